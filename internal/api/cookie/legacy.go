package cookie

import (
	"net/http"
	"slices"
	"strings"

	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
)

const legacyPrefix = "/api/auth"

// Legacy returns the redirect from the style's former prefix. It has no routes
// if the style is not mounted, or if a style is mounted there.
func Legacy(mounts []config.Mount) *edge.API {
	api := &edge.API{Name: config.Cookie, Fail: edge.Errors(render), Before: offerCSRF}
	at := slices.IndexFunc(mounts, func(m config.Mount) bool { return m.Style == config.Cookie })
	if at < 0 || slices.ContainsFunc(mounts, func(m config.Mount) bool { return m.Prefix == legacyPrefix }) {
		return api
	}
	redirect := edge.Raw(func(c *edge.Call) error {
		return c.Redirect(http.StatusPermanentRedirect, mounts[at].Prefix+strings.TrimPrefix(c.Request.URL.RequestURI(), legacyPrefix))
	})
	for _, pattern := range []string{legacyPrefix, legacyPrefix + "/"} {
		// It changes nothing, and the route that it leads to checks the origin.
		api.Routes = append(api.Routes, edge.Route{Pattern: pattern, Guard: edge.Public, AnyOrigin: true, Handle: redirect})
	}
	return api
}
