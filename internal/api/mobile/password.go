package mobile

import (
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
)

type emailRequest struct {
	Email string `json:"email"`
}

var requestWords = map[string]*fault.Error{auth.ErrNoAccount.Code: {Message: "Email address not found"}}

func (s *style) requestReset(c *edge.Call, r emailRequest) (notice, error) {
	if err := auth.IgnoreCooldown(s.auth.RequestReset(c.Context(), s.policy, r.Email)); err != nil {
		return notice{}, itemise(edge.Reword(err, requestWords), map[string]string{"email": r.Email})
	}
	return notice{"Password reset code has been sent to your email address"}, nil
}

type resetRequest struct {
	codeRequest
	NewPassword string `json:"newPassword"`
}

var resetWords = map[string]*fault.Error{
	auth.ErrPasswordShort.Code: {Message: "Password must be at least 8 characters long"},
	auth.ErrNoCode.Code:        {Message: "No password reset request found"},
	auth.ErrCodeExhausted.Code: {Message: "Maximum attempts exceeded. Please request a new verification code"},
	auth.ErrCodeExpired.Code:   {Message: "Verification code has expired. Please request a new one"},
}

func (s *style) resetPassword(c *edge.Call, r resetRequest) (notice, error) {
	if err := require("email", r.Email, "verificationCode", r.VerificationCode, "newPassword", r.NewPassword); err != nil {
		return notice{}, err
	}
	err := s.auth.ResetByCode(c.Context(), s.policy, r.Email, r.VerificationCode, r.NewPassword)
	return notice{"Password has been successfully reset"}, edge.Reword(edge.Reword(err, codeWords), resetWords)
}

type passwordRequest struct {
	Password string `json:"password"`
}

var checkWords = map[string]*fault.Error{
	auth.ErrWrongPassword.Code: {Message: "Invalid password"},
	auth.ErrNoPassword.Code:    {Message: "Password verification is not available for Google accounts"},
}

func (s *style) verifyPassword(c *edge.Call, r passwordRequest) (notice, error) {
	if r.Password == "" {
		return notice{}, fault.Validation("", "Password is required")
	}
	return notice{"Password verified successfully"}, edge.Reword(s.auth.CheckPassword(c.Context(), c.Caller, r.Password), checkWords)
}
