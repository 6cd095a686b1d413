package auth

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/postern-auth/postern/internal/billing"
	"github.com/postern-auth/postern/internal/store"
)

// UserSearch selects accounts. Zero fields select everything.
type UserSearch struct {
	Text   string // part of an address, username or name, or a whole id
	Status string
	Role   string
	Paging
}

// Users returns a page of accounts, newest first.
func (a *Admin) Users(ctx context.Context, q UserSearch) (Page[User], error) {
	before, err := q.number()
	if q.Status != "" {
		err = errors.Join(err, checkStatus(q.Status))
	}
	if q.Role != "" {
		err = errors.Join(err, checkRole(q.Role))
	}
	if err != nil {
		return Page[User]{}, err
	}
	return paged(q.Paging, func(limit int) ([]*User, error) {
		return a.s.db.Read(ctx).Users(store.UserFilter{Search: strings.TrimSpace(q.Text), Status: q.Status, Role: q.Role, Before: before, Limit: limit})
	}, func(u *User) string { return strconv.FormatInt(u.Number, 10) })
}

// Find returns an account by its id or address, by its username, or by its number written as #42.
func (a *Admin) Find(ctx context.Context, name string) (u *User, err error) {
	digits, numbered := strings.CutPrefix(name, "#")
	if number, bad := strconv.ParseInt(digits, 10, 64); numbered && bad == nil {
		u, err = store.Optional(a.s.db.Read(ctx).UserByNumber(number))
	} else if id, bad := uuid.Parse(name); bad == nil {
		u, err = store.Optional(a.s.db.Read(ctx).User(id.String()))
	} else {
		u, _, err = a.s.findLogin(ctx, name)
	}
	if err == nil && u == nil {
		return nil, ErrNoAccount.Saying("There is no account %.100q.", name)
	}
	return u, err
}

// Sessions lists an account's live sessions, the last used first.
func (a *Admin) Sessions(ctx context.Context, userID string) ([]*Session, error) {
	return a.s.db.Read(ctx).LiveSessions(userID, a.s.now())
}

// Identities lists the providers linked to an account.
func (a *Admin) Identities(ctx context.Context, userID string) ([]*store.Identity, error) {
	return a.s.db.Read(ctx).Identities(userID)
}

// Passkeys lists an account's passkeys.
func (a *Admin) Passkeys(ctx context.Context, userID string) ([]*store.Passkey, error) {
	return a.s.db.Read(ctx).Passkeys(userID)
}

// Billing returns what is known of an account's subscription.
func (a *Admin) Billing(ctx context.Context, u *User) (billing.Summary, error) {
	return a.s.billing.Summary(a.s.db.Read(ctx), u)
}

// EventSearch selects from the audit log. Zero fields select everything.
type EventSearch struct {
	UserID string
	Action string
	Paging
}

// Events returns a page of the audit log, newest first.
func (a *Admin) Events(ctx context.Context, q EventSearch) (Page[store.Event], error) {
	before, err := q.number()
	if err != nil {
		return Page[store.Event]{}, err
	}
	return paged(q.Paging, func(limit int) ([]*store.Event, error) {
		return a.s.db.Read(ctx).Events(store.EventFilter{UserID: q.UserID, Action: q.Action, Before: before, Limit: limit})
	}, func(e *store.Event) string { return strconv.FormatInt(e.Number, 10) })
}

// Overview is how the service is doing.
type Overview struct {
	store.Totals
	From    time.Time // the midnight, in UTC, that starts the first day
	SignUps []int     // for each day, today last
	SignIns []int
}

// Overview counts accounts and sessions, and the sign-ups and sign-ins of the last days.
func (a *Admin) Overview(ctx context.Context, days int) (*Overview, error) {
	r, now := a.s.db.Read(ctx), a.s.now()
	o := &Overview{From: now.Truncate(day).AddDate(0, 0, 1-days)}
	var errs [3]error
	o.Totals, errs[0] = r.Totals(now)
	o.SignUps, errs[1] = r.EventsPerDay(ActionSignUp, o.From, days)
	o.SignIns, errs[2] = r.EventsPerDay(ActionSignIn, o.From, days)
	return o, errors.Join(errs[:]...)
}
