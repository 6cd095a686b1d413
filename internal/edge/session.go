package edge

import (
	"strings"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/fault"
)

// The cookies that can carry an access token.
const (
	AccessCookie = "access_token"    // the otp and cookie styles
	PagesCookie  = "postern_session" // the pages
)

// Source finds an access token in a request, or gives "".
type Source struct {
	Token  func(*Call) string
	Cookie bool // browsers send it unasked
}

// FromBearer is the Authorization header.
var FromBearer = Source{Token: (*Call).Bearer}

// FromCookie is the named cookie.
func FromCookie(name string) Source {
	return Source{Cookie: true, Token: func(c *Call) string { return c.Cookie(name) }}
}

// Bearer returns the token of an "Authorization: Bearer" header, or "".
func (c *Call) Bearer() string {
	scheme, token, _ := strings.Cut(c.Request.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

// SignedIn demands a session of the style, from the first of the sources that
// has a token. A bad token in a header is refused even beside a good cookie:
// sending a header waives CSRF checks, so it must be what signs the request in.
func SignedIn(style string, sources ...Source) Guard {
	return Guard{Session: true, Check: func(c *Call) error {
		var refusal error = auth.ErrNoToken
		for _, source := range sources {
			token := source.Token(c)
			if token == "" {
				continue
			}
			c.Caller, refusal = c.edge.auth.Authenticate(c.Request.Context(), style, token)
			if refusal == nil {
				c.ByCookie = source.Cookie
				return nil
			}
			if !source.Cookie || fault.Of(refusal).Kind != fault.Unauthenticated {
				break
			}
		}
		return refusal
	}}
}

// AnySession demands a session of any style, and applies no CSRF rule.
var AnySession = SignedIn(auth.AnyStyle, FromBearer, FromCookie(AccessCookie), FromCookie(PagesCookie))

// SharedSession guards the routes that serve every style.
var SharedSession = AnySession.And(CookieOrigin)

// CookieOrigin follows a guard that demands a session: a mutating request that
// a cookie signs in must come from an allowed origin.
var CookieOrigin = Guard{Check: func(c *Call) error {
	if c.ByCookie && Mutating(c.Request.Method) && !c.FromAllowedOrigin() {
		return ErrOrigin.Saying("A request that is signed in by cookie needs an allowed Origin header. Other clients should send a Bearer token.")
	}
	return nil
}}
