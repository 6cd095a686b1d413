package web

import (
	"errors"
	"net/url"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/web/view"
)

func (p *pages) offersSignUp() bool { return p.Config.SignUpPage && p.Config.SignupOpen }

func (p *pages) signUpPage(v *visit) error {
	return v.show(view.SignUp{Providers: p.providers(), SignIn: p.Config.SignInPage})
}

func (p *pages) startSignUp(v *visit) error {
	email, err := p.Auth.StartSignup(v.Context(), p.style.Policy, v.form.Get("email"))
	if err := auth.IgnoreCooldown(err); err != nil {
		return err
	}
	return v.goTo(v.onward("/signup/finish?email=" + url.QueryEscape(email)))
}

func (p *pages) resendSignUp(v *visit) error {
	email, err := p.Auth.StartSignup(v.Context(), p.style.Policy, v.form.Get("email"))
	if err != nil {
		return err
	}
	return v.goTo(v.onward(codeSent.on("/signup/finish") + "&email=" + url.QueryEscape(email)))
}

func (p *pages) finishSignUpPage(v *visit) error {
	email, err := auth.CleanEmail(v.form.Get("email"))
	if err != nil {
		return v.goTo(v.onward("/signup"))
	}
	return v.show(view.SignUpFinish{Email: email, Proved: v.posted() && v.form.Get("token") != ""})
}

// finishSignUp trades the code for a token first. If the password is then
// refused the form keeps that token, since the code has been spent.
func (p *pages) finishSignUp(v *visit) error {
	if v.form.Get("token") == "" {
		token, err := p.Auth.VerifySignup(v.Context(), v.form.Get("email"), v.form.Get("code"))
		if err != nil {
			return err
		}
		v.form.Set("token", token)
	}
	details := auth.Registration{Name: v.form.Get("name"), Password: v.form.Get("password")}
	grant, err := p.Auth.CompleteSignup(v.Context(), p.style.Policy, v.form.Get("token"), details)
	if errors.Is(err, auth.ErrRegistrationToken) {
		v.form.Del("token")
		return auth.ErrCodeExpired
	}
	return v.enter(grant, err)
}
