package cookie

import (
	"net/http"

	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/token"
)

var csrfCookie = edge.Cookie{Name: "_csrf", SameSite: http.SameSiteStrictMode, Script: true}

// offerCSRF gives a token to a client that has none, since no route is there to ask for one.
func offerCSRF(c *edge.Call) {
	if c.Cookie(csrfCookie.Name) == "" {
		csrfCookie.Set(c, token.Random(), 0)
	}
}

// checkCSRF is the double-submit rule. Without the header a request passes if
// it has no session to abuse, or if the browser says that an allowed page sent it.
func checkCSRF(c *edge.Call) error {
	header := c.Request.Header.Get("X-CSRF-Token")
	switch {
	case header != "" && !token.Equal(header, c.Cookie(csrfCookie.Name)):
		return edge.ErrCSRF.Saying("The X-CSRF-Token header does not match the _csrf cookie.")
	case header == "" && c.Cookie(accessCookie.Name) != "" && !c.FromAllowedOrigin():
		return edge.ErrCSRF.Saying("Send the value of the _csrf cookie in the X-CSRF-Token header.")
	}
	return nil
}
