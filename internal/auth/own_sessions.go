package auth

import (
	"context"
	"errors"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/store"
)

// Actions in the audit log.
const (
	ActionSessionEnded    = "session.ended"
	ActionOthersEnded     = "session.others_ended"
	ActionReauthenticated = "session.reauthenticated"
)

// ErrUnknownSession means that the caller has no live session with that id.
var ErrUnknownSession = fault.New(fault.NotFound, "UNKNOWN_SESSION", "You have no such session. It may have ended already.")

// OwnSessions lists the caller's live sessions in every style, the last used first.
func (s *Service) OwnSessions(ctx context.Context, c *Caller) ([]*Session, error) {
	return s.db.Read(ctx).LiveSessions(c.User.ID, s.now())
}

// EndOwnSession ends one of the caller's sessions, which may be the calling one.
func (s *Service) EndOwnSession(ctx context.Context, c *Caller, sessionID string) error {
	_, err := s.editOwn(ctx, c, func(tx *store.Tx, u *User) error {
		if err := s.endOneSession(tx, u, sessionID, ErrUnknownSession); err != nil {
			return err
		}
		return s.audit(ctx, tx, ActionSessionEnded, u, "")
	})
	return err
}

// endOneSession ends a live session of a locked account, or gives refusal. A change
// of address ends too, since that session may have asked for it.
func (s *Service) endOneSession(tx *store.Tx, u *User, sessionID string, refusal error) error {
	err := tx.EndSession(u.ID, sessionID, s.now())
	if errors.Is(err, store.ErrNotFound) {
		return refusal
	}
	if err != nil {
		return err
	}
	return cancelEmailChange(tx, u)
}

// EndOtherSessions ends the caller's other sessions and counts them. Sign-ins
// under way and a pending change of address end with them.
func (s *Service) EndOtherSessions(ctx context.Context, c *Caller) (ended int64, err error) {
	_, err = s.editOwn(ctx, c, func(tx *store.Tx, u *User) (err error) {
		if ended, err = s.endSessions(tx, u, c.Session.ID); err != nil || ended == 0 {
			return err
		}
		return s.audit(ctx, tx, ActionOthersEnded, u, count(int(ended), "session"))
	})
	return ended, err
}

// Reauthenticate checks the caller's password, and then treats their session as a recent sign-in.
func (s *Service) Reauthenticate(ctx context.Context, c *Caller, currentPassword string) error {
	if err := s.CheckPassword(ctx, c, currentPassword); err != nil {
		return err
	}
	_, err := s.editOwn(ctx, c, func(tx *store.Tx, u *User) error {
		if err := tx.Reauthenticate(c.Session.ID, s.now()); err != nil {
			return err
		}
		return s.audit(ctx, tx, ActionReauthenticated, u, "")
	})
	return err
}
