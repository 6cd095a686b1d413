package web

import (
	"errors"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/web/view"
)

// The core lets a sensitive change through on a recent sign-in or the password.
// These only choose what to ask for, so that it will.

// What the account page asks before each change that cannot be taken back.
var (
	askDelete = view.Confirm{
		Title: "Delete your account?", Text: "Your profile and every way of signing in will be gone for good.", Button: "Delete my account", Danger: true}
	askDisconnect = view.Confirm{
		Title: "Disconnect this account?", Text: "You will no longer be able to sign in with it.", Button: "Disconnect", Danger: true}
	askRemovePasskey = view.Confirm{
		Title: "Remove this passkey?", Text: "You will no longer be able to sign in with it.", Button: "Remove passkey", Danger: true}
	askRemoveTOTP = view.Confirm{
		Title: "Turn off two-step verification?", Text: "Signing in will no longer ask for a code, and your recovery codes will stop working.", Button: "Turn off", Danger: true}
	askRenewCodes = view.Confirm{
		Title: "Make new recovery codes?", Text: "The ones that you have now will stop working.", Button: "Make new codes"}
	askIdentity = view.Confirm{
		Title: "Confirm that it’s you", Text: "You signed in a while ago, and this is a sensitive change.", Button: "Continue"}
)

// sensitive tells a page whether to ask for the password. Someone who has none is asked to sign in again.
func (p *pages) sensitive(page func(v *visit, askPassword bool) error) handler {
	return func(v *visit) error {
		stale := !p.Auth.SignedInRecently(v.Caller)
		if !stale || v.Caller.User.PasswordHash != "" {
			return page(v, stale)
		}
		again := view.Link{Label: "Sign in again", URL: p.Config.AppOrigin}
		if p.Config.SignInPage {
			again.URL = view.ReturningTo("/login?again=1", v.resumeAt())
		}
		return v.show(view.Message{Icon: "lock", Title: askIdentity.Title, Text: askIdentity.Text, Next: again})
	}
}

// ask is a page that asks a question and posts the answer to its own path.
func (p *pages) ask(question view.Confirm) handler {
	return p.sensitive(func(v *visit, askPassword bool) error {
		q := question
		q.Action, q.Cancel, q.AskPassword = v.Request.URL.EscapedPath(), "/account", askPassword
		return v.show(q)
	})
}

// askIdentityIfNeeded shows why a button of the account page did not work at one press.
func (p *pages) askIdentityIfNeeded(v *visit) error {
	if errors.Is(v.refusal, auth.ErrNotRecent) {
		v.refusal = nil // nobody has made a mistake yet
	} else if v.currentPassword() == "" {
		return p.accountPage(v)
	}
	return p.ask(askIdentity)(v)
}
