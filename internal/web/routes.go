package web

import (
	"slices"

	"github.com/postern-auth/postern/internal/edge"
)

func (p *pages) routes() []route {
	return slices.Concat(p.publicRoutes())
}

func (p *pages) publicRoutes() []route {
	limit := p.style.Settings.Limit
	signIn, signUp := onlyIf(p.Config.SignInPage), onlyIf(p.Config.SignUpPage).And(p.signUpOpen())
	return []route{
		{path: "/{$}", guard: edge.Public, page: p.homePage},
		{path: "/login", guard: signIn, limit: limit("login"), page: p.unlessSignedIn(p.signInPage), submit: p.signIn},
		{path: "/logout", guard: edge.Public, submit: p.signOut},

		{path: "/signup", guard: signUp, limit: limit("signup"), page: p.unlessSignedIn(p.signUpPage), submit: p.startSignUp},
		{path: "/signup/resend", guard: signUp, limit: limit("signup"), submit: p.resendSignUp, retry: p.finishSignUpPage},
		{path: "/signup/finish", guard: signUp, limit: limit("verify"), page: p.finishSignUpPage, submit: p.finishSignUp},

		{path: "/forgot-password", guard: edge.Public, limit: limit("forgot-password"), page: p.forgotPage, submit: p.forgot},
		{path: "/reset-password", guard: edge.Public, limit: limit("reset-password"), page: p.resetPage, submit: p.reset},
		{path: "/verify-email", guard: edge.Public, limit: limit("verify"), page: p.verifyPage, submit: p.verify},
		{path: "/verify-email/disown", guard: edge.Public, limit: limit("verify"), submit: p.disown, retry: p.verifyPage},
	}
}

// onlyIf hides the routes of a page that is switched off.
func onlyIf(on bool) edge.Guard {
	if on {
		return edge.Public
	}
	return edge.Guard{Check: func(*edge.Call) error { return edge.ErrNoRoute }}
}
