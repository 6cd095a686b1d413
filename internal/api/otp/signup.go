package otp

import (
	"errors"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
)

func (s *style) startSignup(c *edge.Call, r emailRequest) (notice, error) {
	email, err := s.auth.StartSignup(c.Context(), s.policy, r.Email)
	return notice{true, "Verification code sent to " + email + ". It expires in 10 minutes."}, err
}

type registrationData struct {
	RegistrationToken string `json:"registrationToken"`
}

func (s *style) verifySignup(c *edge.Call, r codeRequest) (reply[registrationData], error) {
	token, err := s.auth.VerifySignup(c.Context(), r.Email, r.OTP)
	return succeed("", registrationData{token}), err
}

type completeRequest struct {
	RegistrationToken string `json:"registrationToken"`
	Username          string `json:"username"`
	Name              string `json:"name,omitempty"`
	newPassword
}

func (s *style) completeSignup(c *edge.Call, r completeRequest) (none reply[sessionData], err error) {
	if err := errors.Join(edge.Require("registrationToken", r.RegistrationToken, "username", r.Username), r.check()); err != nil {
		return none, err
	}
	grant, err := s.auth.CompleteSignup(c.Context(), s.policy, r.RegistrationToken,
		auth.Registration{Username: r.Username, Name: r.Name, Password: r.Password})
	if err != nil {
		return none, err
	}
	return s.signedIn(c, "Account created successfully. You are now logged in.", grant), nil
}
