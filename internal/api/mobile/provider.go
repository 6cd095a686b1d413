package mobile

import (
	"net/http"
	"slices"
	"strings"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/provider"
)

func (s *style) providerRoutes(limit config.Limit) []edge.Route {
	const ok, created = http.StatusOK, http.StatusCreated
	public := edge.Public
	return []edge.Route{
		{Pattern: "POST /google/callback", Guard: public, Limit: limit, Handle: edge.JSON(ok, s.googleCallback), Doc: "Trade a code from Google for its ID token"},
		{Pattern: "POST /google/callback-pkce", Guard: public, Limit: limit, Handle: edge.JSON(ok, s.googlePKCE).Or(created), Doc: "Sign in or register with a code from Google and its verifier"},
		{Pattern: "POST /google/login", Guard: public, Limit: limit, Handle: edge.JSON(ok, s.googleLogin), Doc: "Sign in with an ID token from Google"},
		{Pattern: "POST /google/register", Guard: public, Limit: limit, Handle: edge.JSON(created, s.googleRegister), Doc: "Register with an ID token from Google"},
		{Pattern: "POST /apple/callback", Guard: public, Limit: limit, Handle: edge.JSON(ok, s.appleCallback).Or(created), Doc: "Sign in or register with a code from Apple"},
		// It only passes Apple's post on to the app, so it changes nothing here.
		{Pattern: "POST /apple/form-post", Guard: public, Limit: limit, AnyOrigin: true, Handle: edge.Raw(s.appleFormPost, ok, http.StatusBadRequest), Doc: "Pass Apple's form post on to the app"},
	}
}

// titled makes an error whose body has a title in its "error" field.
func titled(kind fault.Kind, code, title, message string) *refusal {
	return &refusal{error: fault.New(kind, code, message), title: title}
}

// retitle applies a route's table of its own errors, by the code of the core's.
func retitle(err error, table map[string]*refusal) error {
	core := fault.Of(err)
	own, ok := table[core.Code]
	if !ok {
		return err
	}
	return &refusal{error: fault.Of(own).Because(core.Cause), title: own.title}
}

var errProviderLimit = titled(fault.Limited, rateLimited, "Too many OAuth attempts", "Too many OAuth attempts from this IP, please try again later.")

// withProviderLimit gives the provider routes their own words for a spent limit.
func withProviderLimit(c *edge.Call, f edge.Failure) edge.Failure {
	if route := c.Request.Pattern; f.Kind == fault.Limited && (strings.Contains(route, "/google/") || strings.Contains(route, "/apple/")) {
		return edge.Explain(errProviderLimit)
	}
	return f
}

var modes = map[string]auth.Intent{"login": auth.SignInOnly, "register": auth.SignUpOnly}

// checkParams refuses a request that lacks its mode or a required value. The
// codes of its errors start with family.
func checkParams(family, names, mode string, required ...string) error {
	if mode == "" || slices.Contains(required, "") {
		return titled(fault.Invalid, family+"_MISSING_PARAMS", "Missing required parameters", names+" are required")
	}
	if _, ok := modes[mode]; !ok {
		return titled(fault.Invalid, family+"_INVALID_MODE", "Invalid mode", "mode must be 'login' or 'register'")
	}
	return nil
}

// byProvider signs in or registers, as the mode says, and answers in the route's own words.
func (s *style) byProvider(c *edge.Call, name, mode string, code provider.Code, words map[string]*refusal) (session, error) {
	if !slices.Contains([]string{"", provider.Web, provider.Android, provider.IOS}, code.Platform) {
		return session{}, itemise(fault.Validation("platform", "platform must be 'web', 'android' or 'ios'"), map[string]string{"platform": code.Platform})
	}
	grant, err := s.auth.SignInWithProvider(c.Context(), s.policy, name, code, modes[mode])
	if err != nil {
		return session{}, retitle(err, words)
	}
	if modes[mode] == auth.SignUpOnly {
		c.Status = http.StatusCreated
	}
	return s.loggedIn(c, grant)
}
