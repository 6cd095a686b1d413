package web

import (
	"net/url"
	"slices"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/web/view"
)

func (p *pages) accountPage(v *visit) error {
	own, err := p.Auth.Overview(v.Context(), v.Caller, recentEvents)
	if err != nil {
		return err
	}
	u, identities := own.User, edge.List(own.Identities, identity)
	for _, offered := range p.providers() {
		if !slices.ContainsFunc(identities, func(i view.Identity) bool { return i.ID == offered.ID }) {
			identities = append(identities, view.Identity{Provider: offered})
		}
	}
	return v.showWith(view.Account{
		HasPassword: u.PasswordHash != "",
		TOTPOffered: p.Config.TOTP, TOTP: len(u.TOTPSecret) > 0, RecoveryCodes: own.RecoveryCodesLeft,
		PasskeysOffered: p.Auth.PasskeysOffered(), Passkeys: edge.List(own.Passkeys, passkey),
		Identities: identities, Sessions: edge.List(own.Sessions, v.session), Events: edge.List(own.Events, p.ownEvent),
		Subscription: subscription(own.Billing),
	}, url.Values{
		"name": {u.Name}, "username": {u.Username}, "firstName": {u.FirstName}, "lastName": {u.LastName},
		"avatar": {u.Avatar}, "language": {u.Language}, "timezone": {u.Timezone},
	})
}

func (p *pages) saveProfile(v *visit) error {
	_, err := p.Auth.UpdateProfile(v.Context(), v.Caller, v.Caller.User.ID, v.profileChange())
	return v.done(err, "/account", profileSaved)
}

func (p *pages) passwordPage(v *visit, askPassword bool) error {
	return v.show(view.ChangePassword{HasPassword: v.Caller.User.PasswordHash != "", AskPassword: askPassword})
}

func (p *pages) changePassword(v *visit) error {
	change := auth.PasswordChange{Current: v.currentPassword(), New: v.form.Get("password")}
	return v.done(p.Auth.ChangePassword(v.Context(), v.Caller, change), "/account", passwordSaved)
}

func (p *pages) emailPage(v *visit, askPassword bool) error {
	return v.showWith(view.ChangeEmail{AskPassword: askPassword}, blank("email"))
}

func (p *pages) changeEmail(v *visit) error {
	return v.done(p.Auth.RequestEmailChange(v.Context(), v.Caller, v.form.Get("email"), v.currentPassword()), "/account", emailLinkSent)
}

func (p *pages) endDevice(v *visit) error {
	return v.done(p.Auth.EndOwnSession(v.Context(), v.Caller, v.param("id")), "/account", sessionEnded)
}

func (p *pages) endOtherDevices(v *visit) error {
	_, err := p.Auth.EndOtherSessions(v.Context(), v.Caller)
	return v.done(err, "/account", sessionsEnded)
}

func (p *pages) export(v *visit) error { return p.Download(v.Call, p.Auth) }

func (p *pages) deletePage(v *visit) error {
	question := askDelete
	if s := v.Caller.Billing.Subscription; s != nil && !s.CancelAtPeriodEnd {
		question.Text += " This does not cancel your subscription, so do that first."
	}
	return p.ask(question)(v)
}

func (p *pages) deleteAccount(v *visit) error {
	if err := p.Auth.DeleteOwnAccount(v.Context(), v.Caller, v.currentPassword()); err != nil {
		return err
	}
	sessionCookie.Clear(v.Call)
	return v.goTo(accountDeleted.on(p.entrance()))
}
