package account

import (
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
)

type reauthentication struct {
	CurrentPassword string `json:"currentPassword"`
}

func (a api) reauthenticate(c *edge.Call, r reauthentication) (none edge.None, err error) {
	if err := edge.Require("currentPassword", r.CurrentPassword); err != nil {
		return none, err
	}
	return none, a.auth.Reauthenticate(c.Context(), c.Caller, r.CurrentPassword)
}

type passwordChange struct {
	NewPassword string `json:"newPassword"`
	proof
}

func (a api) changePassword(c *edge.Call, r passwordChange) (none edge.None, err error) {
	if err := edge.Require("newPassword", r.NewPassword); err != nil {
		return none, err
	}
	err = a.auth.ChangePassword(c.Context(), c.Caller, auth.PasswordChange{Current: r.CurrentPassword, New: r.NewPassword})
	return none, edge.RenameField(err, "password", "newPassword")
}

type emailChange struct {
	Email string `json:"email"`
	proof
}

type notice struct {
	Message string `json:"message"`
}

func (a api) changeEmail(c *edge.Call, r emailChange) (notice, error) {
	return notice{"Follow the link that was mailed to the new address. Nothing changes until then."},
		a.auth.RequestEmailChange(c.Context(), c.Caller, r.Email, r.CurrentPassword)
}

type linkToken struct {
	Token string `json:"token"`
}

func (a api) confirmEmail(c *edge.Call, r linkToken) (none edge.None, err error) {
	if err := edge.Require("token", r.Token); err != nil {
		return none, err
	}
	return none, a.auth.ConfirmEmailChange(c.Context(), r.Token)
}
