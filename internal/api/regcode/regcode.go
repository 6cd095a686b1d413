// Package regcode is the API style for code-gated sign-up: a mailed code admits
// a registration, and one long-lived JWT is the whole session.
package regcode

import (
	"net/http"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
)

type style struct {
	auth   *auth.Service
	policy *auth.Policy
}

// New returns the style, to be served under prefix.
func New(service *auth.Service, cfg *config.Config, prefix string) *edge.Style {
	settings := cfg.Styles[config.Regcode]
	s := &style{auth: service, policy: &auth.Policy{
		Style: config.Regcode, AccessTTL: settings.AccessTTL, Refresh: auth.NoRefresh,
		Proof: auth.ByLink, RequireVerified: true, ResendOnSignIn: true,
	}}
	const ok, created = http.StatusOK, http.StatusCreated
	limit, public := settings.Limit, edge.Public
	signedIn := edge.SignedIn(config.Regcode, edge.FromBearer).Refusing(errToken)

	routes := []edge.Route{
		{Pattern: "POST /request-code", Guard: public, Limit: limit("auth"), Handle: edge.JSON(ok, s.requestCode), Doc: "Mail a registration code"},
		{Pattern: "POST /register", Guard: public, Limit: limit("auth"), Handle: edge.JSON(created, s.register), Doc: "Make an account with the code and sign in"},

		{Pattern: "POST /login", Guard: public, Limit: limit("auth"), Handle: edge.JSON(ok, s.login), Doc: "Sign in with a password"},
		{Pattern: "GET /verify-token", Guard: signedIn, Handle: edge.JSON(ok, s.verifyToken), Doc: "Check a token"},
		{Pattern: "POST /logout", Guard: public, Handle: edge.JSON(ok, s.logout), Doc: "End the session, if there is one"},

		{Pattern: "POST /forgot-password", Guard: public, Limit: limit("forgot-password"), Handle: edge.JSON(ok, s.forgotPassword), Doc: "Mail a reset link"},
		{Pattern: "POST /reset-password", Guard: public, Limit: limit("reset-password"), Handle: edge.JSON(ok, s.resetPassword), Doc: "Set a new password with the link's token"},
	}
	return &edge.Style{
		API:    edge.API{Name: config.Regcode, Prefix: prefix, Routes: routes, Fail: edge.Errors(render)},
		Policy: s.policy, Settings: settings, CSRF: public, Login: edge.LoginReply(s.loggedIn),
	}
}

// notice is a success with nothing to give.
type notice struct {
	Message string `json:"message"`
}
