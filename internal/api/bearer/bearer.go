// Package bearer is the API style for plain token clients: a JWT in the
// Authorization header, a refresh token that rotates, and no cookies.
package bearer

import (
	"net/http"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
)

type style struct {
	auth     *auth.Service
	policy   *auth.Policy
	perEmail config.Limit // on requests for a reset
}

// New returns the style, to be served under prefix.
func New(service *auth.Service, cfg *config.Config, prefix string) *edge.Style {
	settings := cfg.Styles[config.Bearer]
	s := &style{auth: service, perEmail: settings.Limit("forgot-password-email"), policy: &auth.Policy{
		Style: config.Bearer, AccessTTL: settings.AccessTTL, Refresh: auth.RotatingRefresh, RefreshTTL: settings.RefreshTTL, Sliding: true,
		Proof: auth.ByLink, RequireVerified: cfg.BearerRequireVerified, ResendOnSignIn: true, RevealAccounts: cfg.Literal.RevealAccounts,
	}}
	const ok, created = http.StatusOK, http.StatusCreated
	limit, public := settings.Limit, edge.Public
	byBearer, hasHeader := edge.SignedIn(config.Bearer, edge.FromBearer), edge.Guard{Check: requireHeader}
	signedIn := byBearer.Refusing(errNotSignedIn)

	routes := []edge.Route{
		{Pattern: "POST /register", Guard: public, Limit: limit("register"), Handle: edge.JSON(created, s.register), Doc: "Make an account and mail it a link"},
		{Pattern: "POST /login", Guard: public, Limit: limit("login"), Handle: edge.JSON(ok, s.login), Doc: "Sign in with a password"},
		{Pattern: "POST /verify", Guard: hasHeader.And(byBearer.Refusing(errToken)), Handle: edge.JSON(ok, s.verify), Doc: "Check an access token"},
		{Pattern: "POST /refresh", Guard: public, Handle: edge.JSON(ok, s.refresh), Doc: "Trade the refresh token for new tokens"},
		{Pattern: "POST /logout", Guard: hasHeader, Handle: edge.JSON(ok, s.logout), Doc: "End the session"},

		{Pattern: "GET /profile/{userId}", Guard: signedIn, Handle: edge.JSON(ok, s.profile), Doc: "Get a profile"},
		{Pattern: "PUT /profile/{userId}", Guard: signedIn, Handle: edge.JSON(ok, s.updateProfile), Doc: "Change a profile's name"},

		{Pattern: "POST /change-password/{userId}", Guard: signedIn, Limit: limit("change-password"), Handle: edge.JSON(ok, s.changePassword), Doc: "Change the signed-in user's password"},
		{Pattern: "POST /forgot-password", Guard: public, Limit: limit("forgot-password"), Handle: edge.JSON(ok, s.forgotPassword), Doc: "Mail a reset link"},
		{Pattern: "POST /reset-password", Guard: public, Limit: limit("reset-password"), Handle: edge.JSON(ok, s.resetPassword), Doc: "Set a new password, with the link's token as the Bearer token"},
	}
	routes = append(routes, withoutID("GET /profile", errNoID)...)
	routes = append(routes, withoutID("PUT /profile", errNoID)...)
	routes = append(routes, withoutID("POST /change-password", errChangeFields)...)
	return &edge.Style{
		API:    edge.API{Name: config.Bearer, Prefix: prefix, Routes: routes, Fail: edge.Errors(render)},
		Policy: s.policy, Settings: settings, CSRF: public, Login: edge.LoginReply(s.loggedIn),
	}
}

// withoutID answers a route that is called with its user id left off.
func withoutID(pattern string, refusal error) []edge.Route {
	refuse := edge.Raw(func(*edge.Call) error { return refusal })
	return []edge.Route{{Pattern: pattern, Guard: edge.Public, Handle: refuse}, {Pattern: pattern + "/{$}", Guard: edge.Public, Handle: refuse}}
}

// notice is a success with nothing to give.
type notice struct {
	Success bool   `json:"success"`
	Message string `json:"message"`
}
