package edge

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/provider"
	"github.com/postern-auth/postern/internal/token"
)

const (
	// linkPrefix is where a browser that is linking comes back: the pages' own flow.
	linkPrefix = "/login"
	// maxNext keeps the state, which carries the target, within what providers take.
	maxNext = 1000
)

// ProviderFlow signs a browser in by sending it to a provider and back.
type ProviderFlow struct {
	Policy *auth.Policy
	Prefix string // callbacks are at Prefix/NAME/callback
	Home   string // where a person lands when the start named no target
	Login  string // where they land, with the reason, when they cancel

	// SignedIn sets the session's cookies. Only Routes needs it.
	SignedIn func(*Call, *auth.Grant)
}

// Routes returns the start and callback of every provider, as patterns under base.
func (f ProviderFlow) Routes(base string, limit config.Limit) []Route {
	var routes []Route
	for _, name := range []string{provider.Google, provider.GitHub, provider.Apple, provider.OIDC} {
		callback := Route{
			Pattern: "GET " + base + "/" + name + "/callback", Guard: Public, Limit: limit, Spends: true, Query: []string{"code", "state"},
			Handle: Raw(func(c *Call) error { return f.callback(c, name) }, http.StatusFound), Doc: "Finish signing in with " + provider.Label(name),
		}
		routes = append(routes, f.StartRoute(base, name, limit), callback)
		if name == provider.Apple {
			// Apple's page posts the result. The state is the defence against forgery.
			callback.Pattern, callback.Query, callback.AnyOrigin = "POST "+base+"/apple/callback", nil, true
			callback.Handle = callback.Handle.Or(http.StatusSeeOther)
			routes = append(routes, callback)
		}
	}
	return routes
}

// StartRoute returns the route that sends a browser to a provider.
func (f ProviderFlow) StartRoute(base, name string, limit config.Limit) Route {
	start := func(c *Call) error {
		if target := c.AtPublicHost(); target != "" {
			return c.Redirect(http.StatusFound, target)
		}
		d, err := c.depart(f.Prefix, name, c.Query("return_to"))
		if err != nil {
			return err
		}
		consent, err := c.edge.auth.StartTrip(c.Context(), d)
		if err != nil {
			return err
		}
		return c.Redirect(http.StatusFound, consent)
	}
	return Route{
		Pattern: "GET " + base + "/" + name, Guard: Public, Limit: limit, Query: []string{"return_to"},
		Handle: Raw(start, http.StatusFound), Doc: "Send the browser to sign in with " + provider.Label(name),
	}
}

// StartLink returns the consent page at which the Caller links a provider, and
// binds the visit to this browser. The browser ends at next, or the account
// page, with linked=NAME or an error in the query.
func (c *Call) StartLink(name, currentPassword, next string) (string, error) {
	d, err := c.depart(linkPrefix, name, cmp.Or(next, "/account"))
	if err != nil {
		return "", err
	}
	return c.edge.auth.StartLink(c.Context(), c.Caller, currentPassword, d)
}

// browserCookie ties trips to a browser. It is SameSite=None for the sake of Apple's post.
func (c *Call) browserCookie() Cookie { return c.flowCookie("postern_provider", http.SameSiteNoneMode) }

// flowCookie is a cookie that, over HTTPS, not even a sibling subdomain can plant.
func (c *Call) flowCookie(name string, sameSite http.SameSite) Cookie {
	if c.edge.cfg.Secure() {
		name = "__Host-" + name
	}
	return Cookie{Name: name, SameSite: sameSite, HostOnly: true}
}

func (c *Call) departure(prefix, name string) auth.Departure {
	return auth.Departure{
		Provider: name, Callback: c.edge.cfg.PublicURL + prefix + "/" + name + "/callback", Browser: c.Cookie(c.browserCookie().Name),
	}
}

func (c *Call) depart(prefix, name, next string) (auth.Departure, error) {
	d := c.departure(prefix, name)
	if next != "" {
		if d.Next = c.AllowedTarget(next); d.Next == "" || len(d.Next) > maxNext {
			return d, fault.Validation("return_to", "return_to must be a path, or a URL at an allowed origin, of at most %d characters.", maxNext)
		}
	}
	// A second tab keeps the secret, or it would void the first one's trip.
	if !token.IsRandom(d.Browser) {
		d.Browser = token.Random()
	}
	c.browserCookie().Set(c, d.Browser, auth.TripTTL)
	return d, nil
}

// OpenTrip returns the trip that this browser is back from, or auth.ErrState.
func (f ProviderFlow) OpenTrip(c *Call, name string, params url.Values) (*auth.Trip, error) {
	return c.edge.auth.OpenTrip(params.Get("state"), c.departure(f.Prefix, name))
}

func (f ProviderFlow) callback(c *Call, name string) (err error) {
	params := c.Request.URL.Query()
	if c.Request.Method == http.MethodPost {
		if params, err = c.Form(); err != nil {
			return err
		}
		// Over plain HTTP the cookie is Lax, and so comes only with a GET.
		if !c.edge.cfg.Secure() && c.Request.Header.Get("Sec-Fetch-Site") == "cross-site" {
			return c.Redirect(http.StatusSeeOther, c.departure(f.Prefix, name).Callback+"?"+params.Encode())
		}
	}
	trip, err := f.OpenTrip(c, name, params)
	if err != nil {
		return err
	}
	if trip.SessionID != "" {
		if err := c.edge.auth.FinishLink(c.Context(), trip, arrival(params)); err != nil {
			return c.turnBack(trip.Next, name, err)
		}
		return c.Redirect(http.StatusFound, withQuery(trip.Next, url.Values{"linked": {name}}))
	}
	grant, err := f.Finish(c, name, trip, params)
	if grant == nil {
		return err
	}
	f.SignedIn(c, grant)
	return c.Redirect(http.StatusFound, cmp.Or(trip.Next, f.Home))
}

// Finish signs in a browser that is back from a trip. Without a grant, the
// result is for the handler to return: the browser may have been sent on, to
// the second-factor page or to Login.
func (f ProviderFlow) Finish(c *Call, name string, trip *auth.Trip, params url.Values) (*auth.Grant, error) {
	grant, err := c.edge.auth.FinishTrip(c.Context(), f.Policy, trip, arrival(params))
	if stop, ok := errors.AsType[*auth.MFAError](err); ok {
		return nil, c.AskSecondFactor(PendingSignIn{Token: stop.Token, Style: f.Policy.Style, Next: cmp.Or(trip.Next, f.Home)})
	}
	if errors.Is(err, auth.ErrCancelled) || errors.Is(err, auth.ErrDeclined) {
		login := f.Login
		if trip.Next != "" {
			login = withQuery(login, url.Values{"return_to": {trip.Next}})
		}
		return nil, c.turnBack(login, name, err)
	}
	return grant, err
}

func arrival(params url.Values) auth.Arrival {
	return auth.Arrival{Code: params.Get("code"), Error: params.Get("error"), Issuer: params.Get("iss"), User: params.Get("user")}
}

// turnBack sends the browser to target with the reason. It returns err for the log.
func (c *Call) turnBack(target, name string, err error) error {
	f := fault.Of(err)
	query := url.Values{"provider": {name}, "error": {strings.ToLower(f.Code)}, "error_description": {f.Message}}
	return cmp.Or(c.Redirect(http.StatusFound, withQuery(target, query)), err)
}

// withQuery sets parameters in a URL that is known to parse.
func withQuery(target string, params url.Values) string {
	u, err := url.Parse(target)
	if err != nil {
		return target
	}
	query := u.Query()
	for name, values := range params {
		query[name] = values
	}
	u.RawQuery = query.Encode()
	return u.String()
}
