package edge

import (
	"net/http"
	"net/url"
	"time"

	"github.com/postern-auth/postern/internal/auth"
)

// pendingLife outlasts the token inside, so that the page can say that it has expired.
const pendingLife = time.Hour

// PendingSignIn is a browser's sign-in that awaits its second factor.
type PendingSignIn struct {
	Token string // from auth.MFAError; it works only with Style's policy
	Style string
	Next  string // where the browser goes afterwards
}

func (c *Call) pendingCookie() Cookie { return c.flowCookie("postern_mfa", http.SameSiteLaxMode) }

// AskSecondFactor sends the browser to the second-factor page. The token goes
// in a cookie, since a URL would leave it in logs and history.
func (c *Call) AskSecondFactor(p PendingSignIn) error {
	c.pendingCookie().Set(c, url.Values{"token": {p.Token}, "style": {p.Style}, "next": {p.Next}}.Encode(), pendingLife)
	status := http.StatusFound
	if Mutating(c.Request.Method) {
		status = http.StatusSeeOther
	}
	return c.Redirect(status, c.edge.cfg.PublicURL+"/login/mfa")
}

// PendingSignIn returns what AskSecondFactor left with this browser. Next is an allowed target, or empty.
func (c *Call) PendingSignIn() (PendingSignIn, bool) {
	values, err := url.ParseQuery(c.Cookie(c.pendingCookie().Name))
	p := PendingSignIn{Token: values.Get("token"), Style: values.Get("style"), Next: c.AllowedTarget(values.Get("next"))}
	return p, err == nil && p.Token != ""
}

// ClearPendingSignIn makes the browser forget it.
func (c *Call) ClearPendingSignIn() { c.pendingCookie().Clear(c) }

// SetCookies sets the cookies of the style's login reply, and drops its body.
func (l Login) SetCookies(c *Call, g *auth.Grant) error {
	_, err := l.render(c, g)
	return err
}

// returnLife gives someone time to find a mail and follow its link.
const returnLife = time.Hour

func (c *Call) returnCookie() Cookie { return c.flowCookie("postern_return", http.SameSiteLaxMode) }

// KeepReturn has the browser remember where it was going while its owner waits
// for a mailed link; "" forgets. The link does not carry it, since then a
// stranger could put words of their own in the mail.
func (c *Call) KeepReturn(target string) {
	switch cookie := c.returnCookie(); {
	case target != "":
		cookie.Set(c, url.QueryEscape(target), returnLife)
	case c.Cookie(cookie.Name) != "":
		cookie.Clear(c)
	}
}

// KeptReturn returns what KeepReturn left with this browser if it is an allowed target, and otherwise "".
func (c *Call) KeptReturn() string {
	target, _ := url.QueryUnescape(c.Cookie(c.returnCookie().Name)) // "" if malformed
	return c.AllowedTarget(target)
}
