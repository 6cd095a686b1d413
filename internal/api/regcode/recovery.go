package regcode

import (
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
)

func (s *style) forgotPassword(c *edge.Call, r emailRequest) (notice, error) {
	return notice{"If an account with that email exists, a password reset link has been sent."},
		auth.IgnoreCooldown(s.auth.RequestReset(c.Context(), s.policy, r.Email))
}

type resetRequest struct {
	Token       string `json:"token"`
	NewPassword string `json:"newPassword"`
}

func (s *style) resetPassword(c *edge.Call, r resetRequest) (notice, error) {
	if err := edge.Require("token", r.Token, "newPassword", r.NewPassword); err != nil {
		return notice{}, err
	}
	err := s.auth.ResetByLink(c.Context(), s.policy, r.Token, r.NewPassword)
	return notice{"Password reset successful"}, edge.RenameField(err, "password", "newPassword")
}
