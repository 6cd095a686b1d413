package edge

import (
	"net/http"
	"time"
)

// Cookie describes a cookie as it is over HTTPS. With an http public URL it
// loses Secure and Partitioned, and SameSite=None becomes Lax, so that
// localhost works in every browser.
type Cookie struct {
	Name        string
	SameSite    http.SameSite
	Script      bool // scripts may read it
	Partitioned bool
	HostOnly    bool // never shared through POSTERN_COOKIE_DOMAIN
}

// Set sends the cookie. With a life of zero it lasts until the browser closes.
func (k Cookie) Set(c *Call, value string, life time.Duration) {
	k.send(c, value, int(life.Seconds()))
}

// Clear tells the browser to drop the cookie.
func (k Cookie) Clear(c *Call) { k.send(c, "", -1) }

func (k Cookie) send(c *Call, value string, maxAge int) {
	secure := c.edge.cfg.Secure()
	cookie := &http.Cookie{
		Name: k.Name, Value: value, Path: "/", MaxAge: maxAge,
		HttpOnly: !k.Script, Secure: secure, SameSite: k.SameSite, Partitioned: k.Partitioned && secure,
	}
	if !k.HostOnly {
		cookie.Domain = c.edge.cfg.CookieDomain
	}
	if !secure && k.SameSite == http.SameSiteNoneMode {
		cookie.SameSite = http.SameSiteLaxMode
	}
	http.SetCookie(c, cookie)
}

// Cookie returns the value of the request's cookie of that name, or "".
func (c *Call) Cookie(name string) string {
	cookie, err := c.Request.Cookie(name)
	if err != nil {
		return ""
	}
	return cookie.Value
}
