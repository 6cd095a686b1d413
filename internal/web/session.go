package web

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/web/view"
)

var (
	// Lax, so that it arrives with a link from the app or from a mail.
	sessionCookie = edge.Cookie{Name: edge.PagesCookie, SameSite: http.SameSiteLaxMode}

	// An app's cookie will do too, so that the app can link to the account page.
	anyCookie = edge.SignedIn(auth.AnyStyle, edge.FromCookie(edge.PagesCookie), edge.FromCookie(edge.AccessCookie))

	errSignedOut = fault.New(fault.Unauthenticated, "SIGNED_OUT", "Sign in to the app first, then open this page again.")
)

// signedIn guards a page that needs a session. Without one, fail sends the visitor to sign in.
var signedIn = edge.Guard{Session: true, Check: func(c *edge.Call) error {
	err := anyCookie.Check(c)
	if err != nil && fault.Of(err).Kind == fault.Unauthenticated {
		return errSignedOut
	}
	return err
}}.And(edge.CookieOrigin)

// hasSession is for public pages, on which a failure to tell is as good as none.
func (v *visit) hasSession() bool { return anyCookie.Check(v.Call) == nil }

// resumeAt is the page to come back to after signing in. A form's target may not be one.
func (v *visit) resumeAt() string {
	if !v.posted() {
		return v.Request.URL.RequestURI()
	}
	section, _, _ := strings.Cut(v.Request.URL.Path[1:], "/")
	return "/" + section
}

// keepSession gives the browser a new session, and ends the one that it replaces.
func (p *pages) keepSession(c *edge.Call, g *auth.Grant) {
	_ = p.endSession(c, edge.PagesCookie) // tidying up must not fail a sign-in that has succeeded
	sessionCookie.Set(c, g.AccessToken, g.AccessLife)
	c.KeepReturn("")
}

// endSession ends the session in the named cookie, if there is one.
func (p *pages) endSession(c *edge.Call, cookie string) error {
	err := p.Auth.SignOut(c.Context(), auth.AnyStyle, c.Cookie(cookie))
	if err != nil && fault.Of(err).Kind == fault.Unauthenticated {
		return nil
	}
	return err
}

// signOutPage lets an app sign people out with a plain link.
func signOutPage(v *visit) error {
	return v.show(view.Confirm{
		Title: "Sign out?", Text: "You will stay signed in on your other devices.", Button: "Sign out", Action: "/logout", Cancel: v.destination(),
	})
}

// signOut ends every session that would let this browser back in.
func (p *pages) signOut(v *visit) error {
	for _, cookie := range []string{edge.PagesCookie, edge.AccessCookie} {
		if err := p.endSession(v.Call, cookie); err != nil {
			return err
		}
	}
	sessionCookie.Clear(v.Call)
	return v.goTo(cmp.Or(v.returnTo(), signedOut.on(p.entrance())))
}

// entrance is the page for someone who is not signed in.
func (p *pages) entrance() string {
	if p.Config.SignInPage {
		return "/login"
	}
	return "/"
}
