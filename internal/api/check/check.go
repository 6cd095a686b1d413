// Package check decides whether a request may reach an app, for a reverse proxy
// that asks at /api/check and for a Go program that embeds Postern. It also
// publishes the keys with which an app can decide for itself.
package check

import (
	"net/http"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
)

type checker struct {
	auth   *auth.Service
	styles map[string]*edge.Style
}

// New returns the routes. The styles are those mounted, by name.
func New(service *auth.Service, styles map[string]*edge.Style) *edge.API {
	k := &checker{service, styles}
	return &edge.API{Name: "check", Fail: edge.Problems, Routes: []edge.Route{
		{
			Pattern: "/api/check", Guard: edge.Guard{Check: asForwarded}.And(Guard(service, styles)), ForApp: true,
			Handle: edge.Raw(k.vouch, http.StatusOK), Doc: "Check a request for a reverse proxy",
		},
		{Pattern: "GET /.well-known/jwks.json", Guard: edge.Public, Handle: edge.JSON(http.StatusOK, k.keys), Doc: "The public keys of access tokens"},
	}}
}

// Guard demands a session of any style, an account that may use apps, and that
// no other site forged the request.
func Guard(service *auth.Service, styles map[string]*edge.Style) edge.Guard {
	k := &checker{service, styles}
	return edge.Guard{Session: true, Check: func(c *edge.Call) error {
		if err := edge.AnySession.Check(c); err != nil {
			if fault.Of(err).Kind == fault.Unauthenticated {
				c.Header().Set("WWW-Authenticate", "Bearer")
			}
			return err
		}
		if err := k.checkForgery(c); err != nil {
			return err
		}
		return service.MayUseApps(c.Caller.User)
	}}
}

func (k *checker) checkForgery(c *edge.Call) error {
	if !edge.Mutating(c.Request.Method) {
		if c.ByCookie {
			return c.CheckOrigin() // it may open a WebSocket, or come by a proxy that does not say the method
		}
		return nil
	}
	if err := c.CheckOrigin(); err != nil {
		return err
	}
	style, mounted := k.styles[c.Caller.Session.Style]
	if !mounted { // the pages' sessions, above all
		return edge.SharedSession.Check(c)
	}
	if style.CSRF.Check == nil {
		return nil
	}
	return style.CSRF.Check(c)
}

// asForwarded gives the call the method of the request that the proxy holds.
// A proxy sets one of these headers and passes on the others as the client sent
// them, so any one that names a mutating method is believed.
func asForwarded(c *edge.Call) error {
	if c.Request.ContentLength != 0 {
		// A proxy may announce the body and withhold it. To keep the connection,
		// net/http would wait for that body before it sent the reply.
		c.Header().Set("Connection", "close")
	}
	for _, header := range []string{"X-Forwarded-Method", "X-Original-Method"} {
		for _, method := range c.Request.Header[header] {
			if edge.Mutating(method) {
				forwarded := *c.Request
				forwarded.Method = method
				c.Request = &forwarded
			}
		}
	}
	return nil
}

func (k *checker) vouch(c *edge.Call) error {
	email, role := k.auth.Vouch(c.Caller.User)
	h := c.Header()
	h.Set("X-Auth-User-Id", c.Caller.User.ID)
	h.Set("X-Auth-Role", role)
	if email != "" {
		h.Set("X-Auth-Email", email)
	}
	c.WriteHeader(http.StatusOK)
	return nil
}

func (k *checker) keys(*edge.Call, edge.None) (auth.PublicKeys, error) { return k.auth.PublicKeys() }
