package web

import (
	"slices"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
)

func (p *pages) routes() []route {
	return slices.Concat(p.publicRoutes(), p.accountRoutes(), p.adminRoutes())
}

func (p *pages) publicRoutes() []route {
	limit := p.style.Settings.Limit
	signIn := onlyIf(p.Config.SignInPage, edge.ErrNoRoute)
	signUp := onlyIf(p.Config.SignUpPage, edge.ErrNoRoute).And(onlyIf(p.Config.SignupOpen, auth.ErrSignupClosed))
	return []route{
		{path: "/{$}", guard: edge.Public, page: p.homePage},
		{path: "/dashboard", guard: edge.Public, page: p.homePage}, // where the otp style lands when there is no app yet
		{path: "/login", guard: signIn, limit: limit("login"), page: p.wayIn(afterProvider(p.signInPage)), submit: p.signIn},
		{path: "/login/passkey/options", guard: signIn, limit: limit("passkey"), submit: p.startPasskeySignIn, retry: tellScript},
		{path: "/login/passkey", guard: signIn, limit: limit("passkey"), submit: p.signInWithPasskey, retry: p.signInPage},
		{path: "/login/mfa", guard: edge.Public, limit: limit("mfa"), page: p.secondFactorPage, submit: p.secondFactor},
		{path: "/logout", guard: edge.Public, page: signOutPage, submit: p.signOut},

		{path: "/signup", guard: signUp, limit: limit("signup"), page: p.wayIn(p.signUpPage), submit: p.startSignUp},
		{path: "/signup/resend", guard: signUp, limit: limit("signup"), submit: p.resendSignUp, retry: p.finishSignUpPage},
		{path: "/signup/finish", guard: signUp, limit: limit("verify"), page: p.finishSignUpPage, submit: p.finishSignUp},

		{path: "/forgot-password", guard: edge.Public, limit: limit("forgot-password"), page: p.forgotPage, submit: p.forgot},
		{path: "/reset-password", guard: edge.Public, limit: limit("reset-password"), page: p.resetPage, submit: p.reset},
		{path: "/verify-email", guard: edge.Public, limit: limit("verify"), page: p.verifyPage, submit: p.verify},
		{path: "/verify-email/disown", guard: edge.Public, limit: limit("verify"), submit: p.disown, retry: p.verifyPage},
		{path: "/confirm-email", guard: edge.Public, limit: limit("verify"), page: p.confirmEmailPage, submit: p.confirmEmail},
	}
}

func (p *pages) accountRoutes() []route {
	// The buckets of /api/account, so that the two ways in share one allowance.
	limit := p.Config.Styles[config.Shared].Limit
	password := limit("password")
	return []route{
		{path: "/account", guard: signedIn, page: afterProvider(p.accountPage), submit: p.saveProfile},
		{path: "/account/password", guard: signedIn, limit: password, page: p.sensitive(p.passwordPage), submit: p.changePassword},
		{path: "/account/email", guard: signedIn, limit: limit("email"), page: p.sensitive(p.emailPage), submit: p.changeEmail},
		{path: "/account/export", guard: signedIn, limit: limit("export"), submit: p.export, retry: p.accountPage},
		{path: "/account/delete", guard: signedIn, limit: password, page: p.deletePage, submit: p.deleteAccount},

		{path: "/account/sessions/{id}/end", guard: signedIn, submit: p.endDevice, retry: p.accountPage},
		{path: "/account/sessions/end-others", guard: signedIn, submit: p.endOtherDevices, retry: p.accountPage},

		{path: "/account/connect/{provider}", guard: signedIn, limit: password, submit: p.connect, retry: p.askIdentityIfNeeded},
		{path: "/account/identities/{id}/remove", guard: signedIn, limit: password, page: p.ask(askDisconnect), submit: p.disconnect},

		{path: "/account/totp", guard: signedIn, limit: password, submit: p.startTOTP, retry: p.askIdentityIfNeeded},
		{path: "/account/totp/confirm", guard: signedIn, limit: limit("code"), submit: p.confirmTOTP, retry: p.totpSetupAgain},
		{path: "/account/totp/recovery-codes", guard: signedIn, limit: password, page: p.ask(askRenewCodes), submit: p.renewRecoveryCodes},
		{path: "/account/totp/remove", guard: signedIn, limit: password, page: p.ask(askRemoveTOTP), submit: p.removeTOTP},

		{path: "/account/passkeys/options", guard: signedIn, limit: password, submit: p.startPasskey, retry: tellScript},
		{path: "/account/passkeys/new", guard: signedIn, limit: limit("code"), page: p.sensitive(p.newPasskeyPage), submit: p.addPasskey},
		{path: "/account/passkeys/{id}/name", guard: signedIn, page: p.passkeyNamePage, submit: p.renamePasskey},
		{path: "/account/passkeys/{id}/remove", guard: signedIn, limit: password, page: p.ask(askRemovePasskey), submit: p.removePasskey},
	}
}

func (p *pages) adminRoutes() []route {
	admin := p.asAdmin
	routes := []route{
		{path: "/admin", guard: signedIn, page: admin(p.overviewPage)},
		{path: "/admin/users", guard: signedIn, page: admin(p.usersPage)},
		{path: "/admin/users/new", guard: signedIn, page: admin(p.newUserPage), submit: admin(p.createUser)},
		{path: "/admin/users/{id}", guard: signedIn, page: admin(p.userPage), submit: admin(p.updateUser)},
		{path: "/admin/users/{id}/sign-out", guard: signedIn, submit: admin(p.endUserSessions), retry: admin(p.userPage)},
		{path: "/admin/users/{id}/sessions/{session}/end", guard: signedIn, submit: admin(p.endUserSession), retry: admin(p.userPage)},
		{path: "/admin/audit", guard: signedIn, page: admin(p.auditPage)},
		{path: "/admin/jobs", guard: signedIn, page: admin(p.jobsPage)},
		{path: "/admin/jobs/{id}/retry", guard: signedIn, submit: admin(p.retryJob), retry: admin(p.jobsPage)},
	}
	for _, a := range userActions {
		routes = append(routes, route{path: "/admin/users/{id}/" + a.name, guard: signedIn, page: admin(a.ask), submit: admin(a.submit)})
	}
	return routes
}

// onlyIf guards the routes of something that can be switched off.
func onlyIf(on bool, refusal error) edge.Guard {
	if on {
		return edge.Public
	}
	return edge.Guard{Check: func(*edge.Call) error { return refusal }}
}
