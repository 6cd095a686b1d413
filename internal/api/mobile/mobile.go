// Package mobile is the API style for native and subscription apps: opaque
// tokens, a CSRF token bound to the session, and a refresh window that slides.
package mobile

import (
	"net/http"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
)

type style struct {
	auth   *auth.Service
	cfg    *config.Config
	policy *auth.Policy
}

// New returns the style, to be served under prefix.
func New(service *auth.Service, cfg *config.Config, prefix string) *edge.Style {
	settings := cfg.Styles[config.Mobile]
	s := &style{auth: service, cfg: cfg, policy: &auth.Policy{
		Style: config.Mobile, Opaque: true, AccessTTL: settings.AccessTTL,
		Refresh: auth.RotatingRefresh, RefreshTTL: settings.RefreshTTL, Sliding: true,
		Proof: auth.ByCode, RequireVerified: true, ResendOnSignIn: true, RevealAccounts: cfg.Literal.RevealAccounts,
	}}
	const ok, created = http.StatusOK, http.StatusCreated
	limit, public, csrf := settings.Limit, edge.Public, edge.Guard{Check: s.checkCSRF}

	routes := []edge.Route{
		{Pattern: "POST /register", Guard: public, Limit: limit("register"), Handle: edge.JSON(created, s.register), Doc: "Make an account, mail it a code and start a session"},
		{Pattern: "POST /verify-registration", Guard: public, Limit: limit("verify-registration"), Handle: edge.JSON(ok, s.verifyRegistration), Doc: "Prove the address with the code"},

		{Pattern: "POST /login", Guard: public, Limit: limit("login"), Handle: edge.JSON(ok, s.login), Doc: "Sign in with a password"},
		{Pattern: "POST /refresh", Guard: public, Handle: edge.JSON(ok, s.refresh), Doc: "Trade a token for new ones"},
		{Pattern: "POST /refresh-token", Guard: public, Handle: edge.JSON(ok, s.refresh), Doc: "The same as /refresh"},
		{Pattern: "POST /logout", Guard: public, Handle: edge.JSON(ok, s.logout), Doc: "End the session, if there is one"},
		{Pattern: "GET /me", Guard: signedIn, Handle: edge.JSON(ok, s.me), Doc: "Get the signed-in user"},

		{Pattern: "POST /verify-password", Guard: active.And(csrf), Limit: limit("verify-password"), Handle: edge.JSON(ok, s.verifyPassword), Doc: "Check the signed-in user's password"},
		{Pattern: "POST /reset-password", Guard: public, Limit: limit("reset-password"), Handle: edge.JSON(ok, s.requestReset), Doc: "Mail a reset code"},
		{Pattern: "POST /verify-reset-password", Guard: public, Limit: limit("verify-reset-password"), Handle: edge.JSON(ok, s.resetPassword), Doc: "Set a new password with the code"},
	}
	routes = append(routes, s.providerRoutes(limit("provider"))...)
	return &edge.Style{
		API:    edge.API{Name: config.Mobile, Prefix: prefix, Routes: routes, Fail: edge.Errors(render)},
		Policy: s.policy, Settings: settings, CSRF: csrf, Login: edge.LoginReply(s.loggedIn),
	}
}

// notice is a success with nothing to give.
type notice struct {
	Message string `json:"message"`
}
