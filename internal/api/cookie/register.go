package cookie

import (
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
)

type registerRequest struct {
	Name     string `json:"name"`
	Email    string `json:"email"`
	Password string `json:"password"`
}

type registered struct {
	Message              string `json:"message"`
	RequiresVerification bool   `json:"requiresVerification,omitempty"`
}

func (s *style) register(c *edge.Call, r registerRequest) (registered, error) {
	if err := edge.Require("name", r.Name, "email", r.Email, "password", r.Password); err != nil {
		return registered{}, err
	}
	_, err := s.auth.Register(c.Context(), s.policy, auth.Registration{Name: r.Name, Email: r.Email, Password: r.Password})
	if s.cfg.SkipEmailVerification {
		return registered{Message: "Account created successfully."}, err
	}
	return registered{"Account created. Please check your email to verify your account.", true}, err
}

type verified struct {
	Message  string `json:"message"`
	Verified bool   `json:"verified"`
}

func (s *style) verify(c *edge.Call, _ edge.None) (verified, error) {
	link := c.Query("token")
	if err := edge.Require("token", link); err != nil {
		return verified{}, err
	}
	return verified{"Email verified successfully. You can now sign in.", true}, s.auth.VerifyLink(c.Context(), link)
}

type emailRequest struct {
	Email string `json:"email"`
}

func (s *style) resendVerification(c *edge.Call, r emailRequest) (notice, error) {
	return notice{"If an unverified account with that email exists, a verification link has been sent."},
		auth.IgnoreCooldown(s.auth.ResendVerification(c.Context(), s.policy, r.Email))
}
