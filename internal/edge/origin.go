package edge

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"github.com/rs/cors"

	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/fault"
)

// Refusals of a request that another site may have forged.
var (
	ErrOrigin = fault.New(fault.Forbidden, "ORIGIN_NOT_ALLOWED", "This origin is not allowed.")
	ErrCSRF   = fault.New(fault.Forbidden, "CSRF_DETECTED", "CSRF token missing or invalid.")
)

func newCORS(cfg *config.Config) *cors.Cors {
	return cors.New(cors.Options{
		AllowedOrigins:   cfg.Origins,
		AllowedMethods:   []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete},
		AllowedHeaders:   []string{"*"},
		ExposedHeaders:   []string{"Retry-After", "X-RateLimit-Limit", "X-RateLimit-Remaining", "X-Request-Id"},
		AllowCredentials: true,
		MaxAge:           7200,
	})
}

// answerCORS adds the CORS headers, and reports whether that was all the request asked for.
func (e *Edge) answerCORS(c *Call) bool {
	if c.Origin() == "" {
		return false
	}
	e.cors.HandlerFunc(c, c.Request)
	return c.sent != 0
}

// Origin returns the request's Origin header.
func (c *Call) Origin() string { return c.Request.Header.Get("Origin") }

// FromAllowedOrigin reports whether the request names an origin on the allow-list.
func (c *Call) FromAllowedOrigin() bool { return slices.Contains(c.edge.cfg.Origins, c.Origin()) }

// CheckOrigin refuses a request that names an origin outside the allow-list.
func (c *Call) CheckOrigin() error {
	if c.Origin() == "" || c.FromAllowedOrigin() {
		return nil
	}
	return ErrOrigin.Saying("The origin %.200q is not allowed. Add it to APP_ORIGIN or POSTERN_ALLOWED_ORIGINS.", c.Origin())
}

// checkSender refuses what a foreign site has made a browser send: a mutating
// request, or one to a limited route from an image, frame or script.
func (c *Call) checkSender(route *Route) error {
	if !route.AnyOrigin && Mutating(c.Request.Method) {
		return c.CheckOrigin()
	}
	h := c.Request.Header
	if route.Limit.Count == 0 || h.Get("Sec-Fetch-Site") != "cross-site" || c.FromAllowedOrigin() {
		return nil
	}
	if use := h.Get("Sec-Fetch-Dest"); use == "" || use == "document" {
		return nil // the person has followed a link, or comes back from a provider
	}
	return cmp.Or(c.CheckOrigin(), error(ErrOrigin.Saying("Another site may link to this route, but not embed it.")))
}

// AllowedTarget returns the absolute form of a redirect target if it is a path
// on Postern or a URL at an allowed origin, and otherwise "".
func (c *Call) AllowedTarget(target string) string {
	// Browsers read a backslash as a slash and skip control characters; the parser here does neither.
	if strings.ContainsFunc(target, func(r rune) bool { return r == '\\' || unicode.IsControl(r) }) {
		return ""
	}
	if strings.HasPrefix(target, "/") && !strings.HasPrefix(target, "//") {
		target = c.edge.cfg.PublicURL + target
	}
	u, err := url.Parse(target)
	if err != nil || !slices.Contains(c.edge.cfg.Origins, config.Origin(u)) {
		return ""
	}
	return u.String()
}

// AtPublicHost returns this request's URL at the public host if a browser came
// by another of our names, such as 127.0.0.1 for localhost, and otherwise "".
// Passkeys do not work there, and a cookie set there would not reach the public URL.
func (c *Call) AtPublicHost() string {
	const moved = "moved" // ends the loop behind a proxy that rewrites Host
	r, public := c.Request, c.edge.cfg.PublicURL
	scheme, _, _ := strings.Cut(public, ":")
	here := scheme + "://" + r.Host
	if here == public || c.AllowedTarget(here) == "" || r.Header.Get("Sec-Fetch-Mode") != "navigate" || c.Query(moved) != "" {
		return ""
	}
	return withQuery(public+r.URL.RequestURI(), url.Values{moved: {"1"}})
}
