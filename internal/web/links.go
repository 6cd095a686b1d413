package web

import (
	"errors"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/web/view"
)

// These are the pages that mailed links open. Mail scanners open links too, so
// nothing is spent until a button is pressed.

func (p *pages) forgotPage(v *visit) error { return v.show(view.Forgot{SignIn: p.Config.SignInPage}) }

func (p *pages) forgot(v *visit) error {
	err := p.Auth.RequestReset(v.Context(), p.style.Policy, v.form.Get("email"))
	// The pages reveal no account even where a style is allowed to.
	if auth.IgnoreCooldown(err) != nil && !errors.Is(err, auth.ErrNoAccount) {
		return err
	}
	v.KeepReturn(v.returnTo())
	sent := view.Message{
		Icon: "mail", Title: "Check your email", Text: "If that address has an account, a link to reset its password is on its way.", Mailed: true,
	}
	if p.Config.SignInPage {
		sent.Next = v.backToSignIn()
	}
	return v.show(sent)
}

func (p *pages) resetPage(v *visit) error {
	email, err := p.Auth.PeekResetLink(v.Context(), v.form.Get("token"))
	return v.showLink(view.Reset{Email: email}, err, view.Link{Label: "Get a new link", URL: view.ReturningTo("/forgot-password", v.KeptReturn())})
}

func (p *pages) reset(v *visit) error {
	if err := p.Auth.ResetByLink(v.Context(), p.style.Policy, v.form.Get("token"), v.form.Get("password")); err != nil {
		return err
	}
	return v.show(view.Message{Icon: "check", Title: "Password changed", Text: "Sign in with your new password.", Next: v.afterLink()})
}

func (p *pages) verifyPage(v *visit) error {
	email, err := p.Auth.PeekVerifyLink(v.Context(), v.form.Get("token"))
	return v.showLink(view.Verify{Email: email}, err, v.afterLink())
}

func (p *pages) verify(v *visit) error {
	if err := p.Auth.VerifyLink(v.Context(), v.form.Get("token")); err != nil {
		return err
	}
	return v.show(view.Message{Icon: "check", Title: "Email confirmed", Text: "Thank you. Your account is ready.", Next: v.afterLink()})
}

func (p *pages) disown(v *visit) error {
	if err := p.Auth.Disown(v.Context(), v.form.Get("token")); err != nil {
		return err
	}
	return v.show(view.Message{
		Icon: "shield", Title: "Thanks for telling us",
		Text: "Whoever used your address can no longer sign in. If you ever want the account yourself, reset its password.",
	})
}

func (p *pages) confirmEmailPage(v *visit) error {
	email, err := p.Auth.PeekEmailChangeLink(v.Context(), v.form.Get("token"))
	return v.showLink(view.ConfirmEmail{Email: email}, err, v.afterLink())
}

func (p *pages) confirmEmail(v *visit) error {
	if err := p.Auth.ConfirmEmailChange(v.Context(), v.form.Get("token")); err != nil {
		return err
	}
	return v.show(view.Message{Icon: "check", Title: "Email changed", Text: "Use your new address the next time that you sign in.", Next: v.afterLink()})
}

// showLink draws the page of a link that was looked up with the result err.
func (v *visit) showLink(content view.Content, err error, instead view.Link) error {
	if errors.Is(err, auth.ErrLink) {
		v.refusal = err
		content = view.Message{
			Icon: "clock", Failed: true, Title: "This link no longer works", Next: instead,
			Text: "It has expired, was already used, or a newer one has replaced it.",
		}
	} else if err != nil {
		return err
	}
	return v.show(content)
}

// afterLink resumes the sign-in that sent this browser to its mail. Otherwise it
// leads to the app if there is one, since its mail brought the visitor here.
func (v *visit) afterLink() view.Link {
	p := v.pages
	next := view.Link{Label: "Continue to " + p.Config.Brand.Name, URL: p.Config.AppOrigin}
	switch target := v.KeptReturn(); {
	case target != "" && p.Config.SignInPage:
		next.URL = view.ReturningTo("/login", target)
	case target != "":
		next.URL = target
	case next.URL == p.Config.PublicURL:
		next.URL = p.entrance()
	}
	return next
}
