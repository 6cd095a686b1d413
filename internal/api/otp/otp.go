// Package otp is the API style for single-page apps: addresses are proved by a
// six-digit code, and the tokens travel in cookies or a Bearer header.
package otp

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
	prefix string
}

// New returns the style, to be served under prefix.
func New(service *auth.Service, cfg *config.Config, prefix string) *edge.Style {
	settings := cfg.Styles[config.OTP]
	s := &style{auth: service, cfg: cfg, prefix: prefix, policy: &auth.Policy{
		Style: config.OTP, AccessTTL: settings.AccessTTL, Refresh: auth.FixedRefresh, RefreshTTL: settings.RefreshTTL,
		Proof: auth.ByCode, RequireVerified: true, ResendOnSignIn: true,
		Password: auth.PasswordRule{Max: 64}, UsernameMax: 20,
	}}
	const ok, created = http.StatusOK, http.StatusCreated
	limit, csrf := settings.Limit, edge.Guard{Check: s.checkCSRF}
	signedIn := edge.SignedIn(config.OTP, edge.FromBearer, edge.FromCookie(accessCookie.Name))

	routes := []edge.Route{
		{Pattern: "GET /csrf-token", Guard: edge.Public, Limit: limit("csrf-token"), Handle: edge.JSON(ok, s.csrfToken), Doc: "Get a CSRF token"},
		{Pattern: "POST /register", Guard: csrf, Limit: limit("register"), Handle: edge.JSON(created, s.register), Doc: "Make an account and mail it a code"},
		{Pattern: "POST /verify-email", Guard: csrf, Limit: limit("verify-email"), Handle: edge.JSON(ok, s.verifyEmail), Doc: "Prove the address and sign in"},
		{Pattern: "POST /resend-otp", Guard: csrf, Limit: limit("resend-otp"), Handle: edge.JSON(ok, s.resendOTP), Doc: "Mail a new verification code"},

		{Pattern: "POST /login", Guard: csrf, Limit: limit("login"), Handle: edge.JSON(ok, s.login), Doc: "Sign in with a password"},
		{Pattern: "POST /refresh", Guard: edge.Public, Limit: limit("refresh"), Handle: edge.JSON(ok, s.refresh), Doc: "Get a new access token"},
		{Pattern: "POST /logout", Guard: csrf, Handle: edge.JSON(ok, s.logout), Doc: "End the session"},
		{Pattern: "GET /me", Guard: signedIn, Handle: edge.JSON(ok, s.me), Doc: "Get the signed-in user"},

		{Pattern: "POST /register/init", Guard: csrf, Limit: limit("register-init"), Handle: edge.JSON(ok, s.startSignup), Doc: "Mail a code before making an account"},
		{Pattern: "POST /register/resend", Guard: csrf, Limit: limit("register-resend"), Handle: edge.JSON(ok, s.startSignup), Doc: "Mail that code again"},
		{Pattern: "POST /register/verify", Guard: csrf, Limit: limit("register-verify"), Handle: edge.JSON(ok, s.verifySignup), Doc: "Trade the code for a registration token"},
		{Pattern: "POST /register/complete", Guard: csrf, Limit: limit("register-complete"), Handle: edge.JSON(created, s.completeSignup), Doc: "Make the account and sign in"},

		{Pattern: "POST /forgot-password", Guard: csrf, Limit: limit("forgot-password"), Handle: edge.JSON(ok, s.forgotPassword), Doc: "Mail a reset code"},
		{Pattern: "POST /reset-password", Guard: csrf, Limit: limit("reset-password"), Handle: edge.JSON(ok, s.resetPassword), Doc: "Set a new password with the code"},
	}
	routes = append(routes, s.providerRoutes()...)
	return &edge.Style{
		API:    edge.API{Name: config.OTP, Prefix: prefix, Routes: routes, Fail: edge.Errors(render)},
		Policy: s.policy, Settings: settings, CSRF: csrf, Login: edge.LoginReply(s.loggedIn),
	}
}

// reply is the envelope of every success.
type reply[Data any] struct {
	Success bool   `json:"success"`
	Message string `json:"message,omitempty"`
	Data    Data   `json:"data"`
}

// notice is a success with nothing to give.
type notice struct {
	Success bool   `json:"success"`
	Message string `json:"message"`
}

func succeed[Data any](message string, data Data) reply[Data] {
	return reply[Data]{true, message, data}
}
