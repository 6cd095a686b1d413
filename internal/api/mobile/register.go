package mobile

import (
	"errors"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
)

type registerRequest struct {
	Username  string `json:"username"`
	Email     string `json:"email"`
	Password  string `json:"password"`
	FirstName string `json:"firstName,omitempty"`
	LastName  string `json:"lastName,omitempty"`
}

func (s *style) register(c *edge.Call, r registerRequest) (session, error) {
	person := auth.Registration{Name: r.Username, Email: r.Email, Password: r.Password, FirstName: r.FirstName, LastName: r.LastName}
	values := map[string]string{"username": r.Username, "email": r.Email, "firstName": r.FirstName, "lastName": r.LastName}
	if err := missing("username", r.Username, "email", r.Email, "password", r.Password); err != nil {
		return session{}, itemise(errors.Join(err, s.auth.CheckRegistration(s.policy, person)), values)
	}
	grant, err := s.auth.RegisterAndSignIn(c.Context(), s.policy, person)
	if err != nil {
		return session{}, itemise(err, values)
	}
	return s.loggedIn(c, grant)
}

type codeRequest struct {
	Email            string `json:"email"`
	VerificationCode string `json:"verificationCode"`
}

// codeWords are for both routes that take a code.
var codeWords = map[string]*fault.Error{
	auth.ErrEmailInvalid.Code: {Message: "Invalid email address"},
	auth.ErrNoAccount.Code:    {Message: "Invalid email address", Kind: fault.Invalid},
	auth.ErrCodeWrong.Code:    {Message: "Invalid verification code"},
	fault.ErrValidation.Code:  {Message: "Invalid verification code", Code: auth.ErrCodeWrong.Code}, // it is not six digits
}

var verifyWords = map[string]*fault.Error{
	auth.ErrNoCode.Code:        {Message: "No verification request found"},
	auth.ErrCodeExhausted.Code: {Message: "Maximum attempts exceeded"},
	auth.ErrCodeExpired.Code:   {Message: "Verification code has expired"},
}

func (s *style) verifyRegistration(c *edge.Call, r codeRequest) (notice, error) {
	if err := require("email", r.Email, "verificationCode", r.VerificationCode); err != nil {
		return notice{}, err
	}
	err := s.auth.VerifyCode(c.Context(), s.policy, r.Email, r.VerificationCode)
	return notice{"Email verified successfully"}, edge.Reword(edge.Reword(err, codeWords), verifyWords)
}
