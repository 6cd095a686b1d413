package otp

import (
	"net/http"
	"time"

	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/token"
)

var csrfCookie = edge.Cookie{Name: "csrf_token", SameSite: http.SameSiteNoneMode, Script: true, Partitioned: true}

type csrfData struct {
	CSRFToken string `json:"csrfToken"`
}

func (s *style) csrfToken(c *edge.Call, _ edge.None) (reply[csrfData], error) {
	// A second tab gets the same token, or it would void the one that the first holds.
	value := c.Cookie(csrfCookie.Name)
	if !token.IsRandom(value) {
		value = token.Random()
	}
	csrfCookie.Set(c, value, time.Hour)
	return succeed("", csrfData{value}), nil
}

// checkCSRF is the double-submit rule. It spares requests that a browser
// cannot have been tricked into: those with no Origin, or with an Authorization header.
func (s *style) checkCSRF(c *edge.Call) error {
	cookie := c.Cookie(csrfCookie.Name)
	switch {
	case c.Origin() == "" || c.Request.Header.Get("Authorization") != "":
		return nil
	case cookie == "":
		return edge.ErrCSRF.Saying("CSRF token missing. Call GET %s/csrf-token first.", s.prefix)
	case !token.Equal(cookie, c.Request.Header.Get("X-CSRF-Token")):
		return edge.ErrCSRF.Saying("CSRF token invalid. Token in header does not match cookie.")
	}
	return nil
}
