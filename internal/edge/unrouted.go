package edge

import (
	"net/http"
	"net/url"
	"path"
	"strings"

	"github.com/postern-auth/postern/internal/fault"
)

// Refusals of a request that no route takes.
var (
	ErrNoRoute     = fault.New(fault.NotFound, "NOT_FOUND", "There is no such route.")
	ErrWrongMethod = fault.New(fault.WrongMethod, "METHOD_NOT_ALLOWED", "This route does not take that method.")
)

// fallback answers, in an API's shape, for the paths under pattern that have no route.
func (e *Edge) fallback(api *API, pattern string) http.Handler {
	return e.Handler(api, Route{Pattern: pattern, AnyOrigin: true, Handle: Raw(e.unrouted)})
}

// untidy reports whether a path has a doubled slash or a dot segment.
func untidy(p string) bool {
	return strings.Contains(p, "//") || strings.Contains(p, "/.") && path.Clean(p) != strings.TrimSuffix(p, "/")
}

// meantFor returns the API under whose prefix an untidy path would fall, or nil
// for the pages. The mux would redirect it, in no API's shape and with no CORS headers.
func (e *Edge) meantFor(p string) (owner *API) {
	p = path.Clean(p) + "/"
	for _, api := range e.apis {
		if len(api.Prefix) > 1 && strings.HasPrefix(p, api.Prefix+"/") && (owner == nil || len(api.Prefix) > len(owner.Prefix)) {
			owner = api
		}
	}
	return owner
}

// unrouted tells a wrong method from a wrong path, and points out a stray slash.
func (e *Edge) unrouted(c *Call) error {
	r := c.Request
	if allowed := e.methods(r.URL); len(allowed) > 0 {
		c.Header().Set("Allow", strings.Join(allowed, ", "))
		return ErrWrongMethod.Saying("This route takes %s, not %.20s.", strings.Join(allowed, " or "), r.Method)
	}
	missing := ErrNoRoute.Saying("There is no route %.20s %.200s.", r.Method, r.URL.EscapedPath())
	if tidy := (&url.URL{Path: path.Clean(r.URL.Path)}); len(e.methods(tidy)) > 0 {
		return missing.Saying("%s Did you mean %.200s?", missing.Message, tidy.EscapedPath())
	}
	return missing
}

// methods lists those for which a path has a route.
func (e *Edge) methods(u *url.URL) (allowed []string) {
	if untidy(u.Path) {
		return nil
	}
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete} {
		if _, pattern := e.mux.Handler(&http.Request{Method: method, URL: u}); strings.Contains(pattern, " ") {
			allowed = append(allowed, method)
		}
	}
	return allowed
}
