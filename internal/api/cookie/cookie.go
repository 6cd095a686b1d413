// Package cookie is the API style for same-site apps: one JWT in an HttpOnly
// cookie, replaced at each refresh, and no token in any body.
package cookie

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
	settings := cfg.Styles[config.Cookie]
	s := &style{auth: service, cfg: cfg, policy: &auth.Policy{
		Style: config.Cookie, AccessTTL: settings.AccessTTL, Refresh: auth.RotatingAccess, RefreshTTL: settings.RefreshTTL,
		Proof: auth.ByLink, RequireVerified: true, Password: auth.PasswordRule{Mixed: true},
	}}
	const ok, created = http.StatusOK, http.StatusCreated
	limit, csrf := settings.Limit, edge.Guard{Check: checkCSRF}
	signedIn := edge.SignedIn(config.Cookie, edge.FromCookie(accessCookie.Name), edge.FromBearer, fromQuery).Refusing(auth.ErrNoToken)
	byToken := []string{"token"}

	routes := []edge.Route{
		{Pattern: "POST /register", Guard: csrf, Limit: limit("register"), Handle: edge.JSON(created, s.register), Doc: "Make an account and mail it a link"},
		{Pattern: "GET /verify", Guard: edge.Public, Limit: limit("verify"), Query: byToken, Spends: true, Handle: edge.JSON(ok, s.verify), Doc: "Prove the address with the link's token"},
		{Pattern: "POST /resend-verification", Guard: csrf, Limit: limit("mail"), Handle: edge.JSON(ok, s.resendVerification), Doc: "Mail a new verification link"},

		{Pattern: "POST /login", Guard: csrf, Limit: limit("login"), Handle: edge.JSON(ok, s.login), Doc: "Sign in with a password"},
		{Pattern: "POST /refresh", Guard: csrf, Handle: edge.JSON(ok, s.refresh), Doc: "Replace the session's token"},
		{Pattern: "POST /logout", Guard: csrf, Handle: edge.JSON(ok, s.logout), Doc: "End the session"},
		{Pattern: "GET /me", Guard: signedIn, Query: byToken, Handle: edge.JSON(ok, s.me), Doc: "Get the signed-in user"},

		{Pattern: "POST /forgot-password", Guard: csrf, Limit: limit("mail"), Handle: edge.JSON(ok, s.forgotPassword), Doc: "Mail a reset link"},
		{Pattern: "POST /reset-password", Guard: csrf, Limit: limit("reset-password"), Handle: edge.JSON(ok, s.resetPassword), Doc: "Set a new password with the link's token"},
	}
	routes = append(routes, s.providerRoutes(prefix, limit("provider"))...)
	return &edge.Style{
		API:    edge.API{Name: config.Cookie, Prefix: prefix, Routes: routes, Fail: edge.Errors(render), Before: offerCSRF},
		Policy: s.policy, Settings: settings, CSRF: csrf, Login: edge.LoginReply(s.loggedIn),
	}
}

// notice is a success with nothing to give.
type notice struct {
	Message string `json:"message"`
}

// failure is the body of every error. The core's words are this style's own.
type failure struct {
	Error    string `json:"error"`
	Code     string `json:"code"`
	Email    string `json:"email,omitempty"`
	MFAToken string `json:"mfaToken,omitempty"`
}

func render(_ *edge.Call, f edge.Failure) (int, failure) {
	return f.Status, failure{Error: f.Message, Code: f.Code, Email: f.UnverifiedEmail(), MFAToken: f.MFAToken()}
}
