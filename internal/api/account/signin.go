package account

import (
	"net/http"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
)

type signIn struct {
	auth   *auth.Service
	policy *auth.Policy
}

// SignInRoutes returns the routes that a style gains. They apply its CSRF rule,
// fail in its shape, and end in its login reply.
func SignInRoutes(service *auth.Service, style *edge.Style) []edge.Route {
	s, csrf, limit := signIn{service, style.Policy}, style.CSRF, style.Settings.Limit
	return []edge.Route{
		{Pattern: "POST /mfa", Guard: csrf, Limit: limit("mfa"), Handle: edge.SignIn(style, s.secondFactor), Doc: "Finish signing in with an authenticator or recovery code"},
		{Pattern: "POST /passkey/options", Guard: csrf, Limit: limit("passkey"), Handle: edge.JSON(http.StatusOK, s.options), Doc: "Get the options for signing in with a passkey"},
		{Pattern: "POST /passkey", Guard: csrf, Limit: limit("passkey"), Handle: edge.SignIn(style, s.passkey), Doc: "Sign in with a passkey"},
	}
}

type secondFactor struct {
	MFAToken string `json:"mfaToken"`
	Code     string `json:"code"`
}

func (s signIn) secondFactor(c *edge.Call, r secondFactor) (*auth.Grant, error) {
	if err := edge.Require("mfaToken", r.MFAToken, "code", r.Code); err != nil {
		return nil, err
	}
	return s.auth.SignInWithSecondFactor(c.Context(), s.policy, r.MFAToken, r.Code)
}

func (s signIn) options(*edge.Call, edge.None) (challenge, error) {
	return challengeOf(s.auth.StartPasskeySignIn(s.policy))
}

func (s signIn) passkey(c *edge.Call, r answer) (*auth.Grant, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	return s.auth.SignInWithPasskey(c.Context(), s.policy, r.Ceremony, r.Credential)
}
