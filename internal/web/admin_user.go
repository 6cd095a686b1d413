package web

import (
	"errors"
	"net/url"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/web/view"
)

// recentEvents is how many events an account's page lists.
const recentEvents = 10

func userPath(id string) string { return "/admin/users/" + url.PathEscape(id) }

func (p *pages) userPage(v *visit, admin *auth.Admin) error {
	ctx := v.Context()
	u, err := admin.Find(ctx, v.param("id"))
	if err != nil {
		return err
	}
	sessions, noSessions := admin.Sessions(ctx, u.ID)
	identities, noIdentities := p.Auth.Identities(ctx, u.ID)
	events, noEvents := admin.Events(ctx, auth.EventSearch{UserID: u.ID, Paging: auth.Paging{Limit: recentEvents}})
	passkeys, noPasskeys := admin.Passkeys(ctx, u.ID)
	billing, noBilling := admin.Billing(ctx, u)
	if err := errors.Join(noSessions, noIdentities, noEvents, noPasskeys, noBilling); err != nil {
		return err
	}
	details := url.Values{"name": {u.Name}, "username": {u.Username}, "email": {u.Email}, "verified": {""}}
	if u.Verified() && v.given("email") == nil { // a box that is not ticked is not posted
		details.Set("verified", "on")
	}
	return v.showWith(view.User{
		Person: person(u), Self: u.ID == v.Caller.User.ID, HasPassword: u.PasswordHash != "", TOTP: len(u.TOTPSecret) > 0,
		Sessions: edge.List(sessions, v.session), Identities: edge.List(identities, identity), Events: edge.List(events.Items, event),
		Passkeys: len(passkeys), Subscription: subscription(billing),
	}, details)
}

func (p *pages) newUserPage(v *visit, _ *auth.Admin) error {
	return v.showWith(view.NewUser{}, blank("email", "name", "username", "verified"))
}

func (p *pages) createUser(v *visit, admin *auth.Admin) error {
	u, err := admin.Create(v.Context(), v.form.Get("email"), v.accountChange())
	if err != nil {
		return err
	}
	return v.goTo(userCreated.on(userPath(u.ID)))
}

func (p *pages) updateUser(v *visit, admin *auth.Admin) error {
	_, err := admin.Update(v.Context(), v.param("id"), v.accountChange())
	return v.done(err, userPath(v.param("id")), userUpdated)
}

func (v *visit) accountChange() auth.AccountChange {
	change := auth.AccountChange{ProfileChange: v.profileChange(), Email: v.given("email")}
	if change.Email != nil { // the box goes with the address
		change.Verified = new(v.form.Get("verified") != "")
	}
	if password := v.form.Get("password"); password != "" {
		change.Password = &password
	}
	return change
}

func (p *pages) endUserSessions(v *visit, admin *auth.Admin) error {
	_, err := admin.EndSessions(v.Context(), v.param("id"))
	return v.done(err, userPath(v.param("id")), sessionsEnded)
}

func (p *pages) endUserSession(v *visit, admin *auth.Admin) error {
	return v.done(admin.EndSession(v.Context(), v.param("id"), v.param("session")), userPath(v.param("id")), sessionEnded)
}
