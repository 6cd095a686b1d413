package regcode

import (
	"errors"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
)

type emailRequest struct {
	Email string `json:"email"`
}

type codeRequested struct {
	Message       string `json:"message"`
	CodeRequested bool   `json:"codeRequested"`
}

func (s *style) requestCode(c *edge.Call, r emailRequest) (codeRequested, error) {
	return codeRequested{"Registration code sent to your email", true},
		auth.IgnoreCooldown(s.auth.RequestRegistrationCode(c.Context(), r.Email))
}

type registerRequest struct {
	Username         string `json:"username"`
	Email            string `json:"email"`
	Password         string `json:"password"`
	RegistrationCode string `json:"registrationCode"`
	FirstName        string `json:"firstName,omitempty"`
	LastName         string `json:"lastName,omitempty"`
}

func (s *style) register(c *edge.Call, r registerRequest) (session, error) {
	person := auth.Registration{Username: r.Username, Email: r.Email, Password: r.Password, FirstName: r.FirstName, LastName: r.LastName}
	if err := edge.Require("username", r.Username, "email", r.Email, "password", r.Password, "registrationCode", r.RegistrationCode); err != nil {
		return session{}, errors.Join(err, s.auth.CheckRegistration(s.policy, person))
	}
	grant, err := s.auth.RegisterWithCode(c.Context(), s.policy, r.RegistrationCode, person)
	if err != nil {
		return session{}, err
	}
	return sessionOf("User created successfully", grant), nil
}
