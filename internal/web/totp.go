package web

import (
	"cmp"
	"errors"
	"net/url"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/web/view"
)

// secondFactorPage serves the pages' own sign-ins and every style's redirect flows.
func (p *pages) secondFactorPage(v *visit) error {
	pending, ok := v.PendingSignIn()
	again := v.afterLink()
	if pending.Style == p.style.Policy.Style {
		again.URL = view.ReturningTo(p.entrance(), pending.Next)
	}
	if ok && !errors.Is(v.refusal, auth.ErrMFAToken) {
		return v.show(view.SecondFactor{Recovery: v.form.Has("recovery"), Back: again.URL})
	}
	again.Label = "Sign in again"
	return v.show(view.Message{Icon: "clock", Failed: true, Title: "This sign-in has expired", Text: "It took too long, or is already complete.", Next: again})
}

func (p *pages) secondFactor(v *visit) error {
	pending, _ := v.PendingSignIn() // without one the core finds no token
	style := cmp.Or(p.Styles[pending.Style], p.style)
	grant, err := p.Auth.SignInWithSecondFactor(v.Context(), style.Policy, pending.Token, v.form.Get("code"))
	if err != nil {
		return err
	}
	if err := style.Login.SetCookies(v.Call, grant); err != nil {
		return err
	}
	v.ClearPendingSignIn()
	return v.goTo(cmp.Or(pending.Next, "/account"))
}

func (p *pages) startTOTP(v *visit) error {
	e, err := p.Auth.StartTOTP(v.Context(), v.Caller, v.currentPassword())
	if err != nil {
		return err
	}
	return v.show(view.TOTPSetup{Secret: e.Secret, URI: e.URI})
}

// totpSetupAgain draws the same secret after a wrong code. The form carries it
// back, since the core shows a secret only once.
func (p *pages) totpSetupAgain(v *visit) error {
	uri, err := url.Parse(v.form.Get("uri"))
	if err != nil || uri.Scheme != "otpauth" || errors.Is(v.refusal, auth.ErrNoEnrolment) || errors.Is(v.refusal, auth.ErrTOTPOn) {
		return p.accountPage(v)
	}
	return v.show(view.TOTPSetup{Secret: uri.Query().Get("secret"), URI: v.form.Get("uri")})
}

func (p *pages) confirmTOTP(v *visit) error {
	return v.showCodes(p.Auth.ConfirmTOTP(v.Context(), v.Caller, v.form.Get("code")))
}

func (p *pages) renewRecoveryCodes(v *visit) error {
	return v.showCodes(p.Auth.RenewRecoveryCodes(v.Context(), v.Caller, v.currentPassword()))
}

func (v *visit) showCodes(codes []string, err error) error {
	if err != nil {
		return err
	}
	return v.show(view.RecoveryCodes{Codes: codes})
}

func (p *pages) removeTOTP(v *visit) error {
	return v.done(p.Auth.DisableTOTP(v.Context(), v.Caller, v.currentPassword()), "/account", totpRemoved)
}
