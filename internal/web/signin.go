package web

import (
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/web/view"
)

func (p *pages) homePage(v *visit) error {
	if v.hasSession() {
		return v.goTo("/account")
	}
	return v.show(view.Home{SignIn: p.Config.SignInPage, SignUp: p.offersSignUp()})
}

// wayIn is a page that starts a session. It sends on a visitor who has one, unless they came to sign in again.
func (p *pages) wayIn(page handler) handler {
	return func(v *visit) error {
		switch moved := v.AtPublicHost(); {
		case v.posted():
		case moved != "":
			return v.goTo(moved)
		case !v.form.Has("again") && v.hasSession():
			return v.goTo(v.destination())
		}
		return page(v)
	}
}

func (p *pages) signInPage(v *visit) error {
	return v.show(view.SignIn{Passkeys: p.Auth.PasskeysOffered(), Providers: p.providers(), SignUp: p.offersSignUp()})
}

func (p *pages) signIn(v *visit) error {
	return v.enter(p.Auth.SignIn(v.Context(), p.style.Policy, v.form.Get("email"), v.form.Get("password")))
}

// enter takes the outcome of any way of signing in to its next page.
func (v *visit) enter(grant *auth.Grant, err error) error {
	if err == nil {
		v.pages.keepSession(v.Call, grant)
		return v.goTo(v.destination())
	}
	switch stop := edge.Explain(err); {
	case stop.MFAToken() != "":
		return v.AskSecondFactor(edge.PendingSignIn{Token: stop.MFAToken(), Style: v.pages.style.Policy.Style, Next: v.destination()})
	case stop.UnverifiedEmail() != "":
		v.refusal = err
		v.KeepReturn(v.returnTo())
		return v.show(view.Message{
			Icon: "mail", Title: "Confirm your email first", Text: "We sent a message to " + stop.UnverifiedEmail() + ". Confirm the address, then sign in again.",
			Mailed: true, Next: v.backToSignIn(),
		})
	}
	return err
}

func (v *visit) backToSignIn() view.Link {
	return view.Link{Label: "Back to sign in", URL: v.onward("/login")}
}
