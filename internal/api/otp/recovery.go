package otp

import (
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
)

func (s *style) forgotPassword(c *edge.Call, r emailRequest) (notice, error) {
	return notice{true, "If an account with that email exists, a reset code has been sent."},
		auth.IgnoreCooldown(s.auth.RequestReset(c.Context(), s.policy, r.Email))
}

type resetRequest struct {
	codeRequest
	newPassword
}

func (s *style) resetPassword(c *edge.Call, r resetRequest) (notice, error) {
	if err := r.check(); err != nil {
		return notice{}, err
	}
	return notice{true, "Password has been reset. You can now log in."},
		s.auth.ResetByCode(c.Context(), s.policy, r.Email, r.OTP, r.Password)
}
