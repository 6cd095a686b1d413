package cookie

import (
	"cmp"
	"errors"
	"net/http"
	"strings"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/provider"
)

func (s *style) providerRoutes(prefix string, limit config.Limit) []edge.Route {
	flow := edge.ProviderFlow{Policy: s.policy, Prefix: prefix, Home: s.cfg.AppOrigin + "/", Login: s.cfg.AppOrigin + "/login"}
	var routes []edge.Route
	for _, name := range []string{provider.GitHub, provider.Google} {
		callback := func(c *edge.Call, _ edge.None) (session, error) { return s.callback(c, flow, name) }
		routes = append(routes, flow.StartRoute("", name, limit), edge.Route{
			Pattern: "GET /" + name + "/callback", Guard: edge.Public, Limit: limit, Query: []string{"code", "state"}, Spends: true,
			Handle: edge.JSON(http.StatusOK, callback).Or(http.StatusFound), Doc: "Sign in with a code from " + provider.Label(name),
		})
	}
	return routes
}

// callback takes a code with the state of a start route, or from the app's own
// page, which has checked a state of its own. Any other request could be a
// stranger's link that signs its reader in to the stranger's account.
func (s *style) callback(c *edge.Call, flow edge.ProviderFlow, name string) (session, error) {
	params := c.Request.URL.Query()
	trip, err := flow.OpenTrip(c, name, params)
	var grant *auth.Grant
	switch {
	case err == nil:
		if grant, err = flow.Finish(c, name, trip, params); grant != nil {
			// Unlike a redirect, this starts a same-site navigation, which carries the Strict cookie.
			c.Header().Set("Refresh", "0; url="+cmp.Or(trip.Next, flow.Home))
		}
	case !errors.Is(err, auth.ErrState):
	case c.Query("code") == "":
		err = edge.Require("code", "")
	case fromAppOrServer(c):
		code := provider.Code{Value: c.Query("code"), Issuer: c.Query("iss")}
		if name == provider.Google {
			code.RedirectURI = s.cfg.GoogleRedirectURI
		}
		grant, err = s.auth.SignInWithProvider(c.Context(), s.policy, name, code, auth.SignInOrUp)
	default:
		err = edge.ErrCSRF.Saying("This sign-in was not started in this browser, or has expired. Start again at %s/%s.", flow.Prefix, name)
	}
	if grant == nil {
		return session{}, err
	}
	return s.loggedIn(c, grant)
}

// fromAppOrServer reports whether the request is a script's call from an
// allowed origin, or does not come from a browser at all.
func fromAppOrServer(c *edge.Call) bool {
	h := c.Request.Header
	site, destination := h.Get("Sec-Fetch-Site"), h.Get("Sec-Fetch-Dest")
	switch {
	case h.Get("Sec-Fetch-Mode") == "navigate", destination != "" && destination != "empty":
		return false
	case c.Origin() != "":
		return c.FromAllowedOrigin()
	case site != "":
		return site == "same-origin"
	}
	// Browsers send no Sec-Fetch headers over plain HTTP, but do ask for pages and images by type.
	accept, referer := h.Get("Accept"), c.Request.Referer()
	return !strings.Contains(accept, "text/html") && !strings.HasPrefix(accept, "image/") && (referer == "" || c.AllowedTarget(referer) != "")
}
