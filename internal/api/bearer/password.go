package bearer

import (
	"errors"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
)

type changeRequest struct {
	NewPassword     string `json:"newPassword"`
	CurrentPassword string `json:"currentPassword,omitempty"`
}

func (s *style) changePassword(c *edge.Call, r changeRequest) (notice, error) {
	switch {
	case c.Request.PathValue("userId") != c.Caller.User.ID:
		return notice{}, auth.ErrForbidden
	case r.NewPassword == "":
		return notice{}, errChangeFields
	}
	err := s.auth.ChangePassword(c.Context(), c.Caller, auth.PasswordChange{Current: r.CurrentPassword, New: r.NewPassword, Lax: true})
	switch {
	case errors.Is(err, auth.ErrWrongPassword):
		err = errChange.Because(err) // a 401 would tell the client that its session is over
	case !errors.Is(err, auth.ErrPasswordShort):
		err = edge.Replace(err, fault.Invalid, errChange)
	}
	return notice{true, "Password changed successfully"}, err
}

type forgotRequest struct {
	Email string `json:"email"`
}

var forgotWords = map[string]*fault.Error{auth.ErrNoAccount.Code: {Kind: fault.Invalid}}

func (s *style) forgotPassword(c *edge.Call, r forgotRequest) (notice, error) {
	if err := require(errNoEmail, "email", r.Email); err != nil {
		return notice{}, err
	}
	email, err := auth.CleanEmail(r.Email)
	if err != nil {
		return notice{}, errRequestReset.Because(err)
	}
	if err := c.Limit(s.perEmail, email); err != nil {
		return notice{}, err
	}
	err = auth.IgnoreCooldown(s.auth.RequestReset(c.Context(), s.policy, email))
	return notice{true, "Password reset email sent"}, edge.Reword(err, forgotWords)
}

type resetRequest struct {
	NewPassword string `json:"newPassword"`
}

func (s *style) resetPassword(c *edge.Call, r resetRequest) (notice, error) {
	if err := require(errResetFields, "Authorization", c.Request.Header.Get("Authorization"), "newPassword", r.NewPassword); err != nil {
		return notice{}, err
	}
	err := s.auth.ResetByLink(c.Context(), s.policy, c.Bearer(), r.NewPassword)
	if !errors.Is(err, auth.ErrLink) {
		err = edge.Replace(err, fault.Invalid, errReset)
	}
	return notice{true, "Password reset successfully"}, err
}
