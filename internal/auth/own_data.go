package auth

import (
	"context"
	"errors"
	"time"

	"github.com/postern-auth/postern/internal/store"
)

// ActionExported is the action in the audit log of a person downloading their data.
const ActionExported = "user.exported"

const anonymous = "anonymous" // the name of an actor who has proved nothing

// OwnEvents returns a page of the caller's events, newest first. before is the
// Number of the last event of the page before.
// What an administrator did is shown without who they are, where, or why.
func (s *Service) OwnEvents(ctx context.Context, c *Caller, before int64, limit int) ([]*store.Event, error) {
	events, err := s.db.Read(ctx).Events(store.EventFilter{UserID: c.User.ID, Before: before, Limit: limit})
	for _, e := range events {
		switch {
		case e.ActorID == e.UserID:
		case e.ActorID == "" && (e.ActorName == anonymous || e.Action == ActionDisowned):
			e.ActorName = anonymous
		default:
			e.ActorID, e.ActorName, e.IP, e.UserAgent, e.Detail = "", "administrator", "", "", ""
		}
	}
	return events, err
}

// OwnData is what is kept about a person.
type OwnData struct {
	*Caller
	At                time.Time // when it was read
	Sessions          []*Session
	Identities        []Identity
	Passkeys          []*Passkey
	RecoveryCodesLeft int
	Events            []*store.Event
	Promotions        []*store.Redemption // in an export only; lapsed ones too
}

// Overview returns the caller's data with their latest events.
func (s *Service) Overview(ctx context.Context, c *Caller, events int) (*OwnData, error) {
	d, r := &OwnData{Caller: c, At: s.now()}, s.db.Read(ctx)
	var failed [5]error
	d.Sessions, failed[0] = s.OwnSessions(ctx, c)
	d.Identities, failed[1] = s.Identities(ctx, c.User.ID)
	d.Passkeys, failed[2] = r.Passkeys(c.User.ID)
	d.RecoveryCodesLeft, failed[3] = r.RecoveryCodesLeft(c.User.ID)
	d.Events, failed[4] = s.OwnEvents(ctx, c, 0, events)
	if err := errors.Join(failed[:]...); err != nil {
		return nil, err
	}
	return d, nil
}

// ExportOwnData is Overview with the rest of the caller's data, and records that
// they took it. It asks for no password, since none of it is a way in.
func (s *Service) ExportOwnData(ctx context.Context, c *Caller, events int) (*OwnData, error) {
	if err := s.db.Write(ctx, func(tx *store.Tx) error { return s.audit(ctx, tx, ActionExported, c.User, "") }); err != nil {
		return nil, err
	}
	d, err := s.Overview(ctx, c, events)
	if err == nil && c.User.Verified() { // until then, a promotion's code may be meant for someone else
		d.Promotions, err = s.db.Read(ctx).Redemptions(c.User.ID)
	}
	return d, err
}

// DeleteOwnAccount deletes the caller's account for good.
func (s *Service) DeleteOwnAccount(ctx context.Context, c *Caller, currentPassword string) error {
	if err := s.confirm(ctx, c, currentPassword); err != nil {
		return err
	}
	return s.db.Write(ctx, func(tx *store.Tx) error {
		u, err := found(tx.LockUser(c.User.ID))
		if err != nil {
			return err
		}
		if _, err := s.liveSession(tx.Reader, c.Session.ID); err != nil {
			return err
		}
		if err := s.notifyLast(ctx, tx, u, "Your account was deleted."); err != nil {
			return err
		}
		return s.remove(ctx, tx, u)
	})
}
