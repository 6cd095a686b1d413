package otp

import (
	"errors"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
)

type newPassword struct {
	Password        string `json:"password"`
	ConfirmPassword string `json:"confirmPassword"`
}

func (p newPassword) check() error {
	if err := edge.Require("password", p.Password, "confirmPassword", p.ConfirmPassword); err != nil {
		return err
	}
	if p.Password != p.ConfirmPassword {
		return fault.Validation("confirmPassword", "Passwords do not match.")
	}
	return nil
}

type emailRequest struct {
	Email string `json:"email"`
}

type codeRequest struct {
	Email string `json:"email"`
	OTP   string `json:"otp"`
}

type registerRequest struct {
	Username string `json:"username"`
	Email    string `json:"email"`
	newPassword
}

type registered struct {
	RequiresVerification bool   `json:"requiresVerification"`
	Email                string `json:"email"`
}

func (s *style) register(c *edge.Call, r registerRequest) (none reply[registered], err error) {
	if err := errors.Join(edge.Require("username", r.Username, "email", r.Email), r.check()); err != nil {
		return none, err
	}
	u, err := s.auth.Register(c.Context(), s.policy, auth.Registration{Username: r.Username, Email: r.Email, Password: r.Password})
	if err != nil {
		return none, err
	}
	return succeed("Account created. Please check your email for a verification code.", registered{!s.cfg.SkipEmailVerification, u.Email}), nil
}

func (s *style) verifyEmail(c *edge.Call, r codeRequest) (none reply[sessionData], err error) {
	grant, err := s.auth.VerifyCodeAndSignIn(c.Context(), s.policy, r.Email, r.OTP)
	if err != nil {
		return none, err
	}
	return s.signedIn(c, "Email verified successfully. You are now logged in.", grant), nil
}

func (s *style) resendOTP(c *edge.Call, r emailRequest) (notice, error) {
	return notice{true, "If an account with that email exists, a new code has been sent."},
		s.auth.ResendVerification(c.Context(), s.policy, r.Email)
}
