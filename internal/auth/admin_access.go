package auth

import (
	"context"
	"strconv"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/store"
)

// How administrators take access away and give it back, in the audit log.
const (
	ActionSuspended       = "user.suspended"
	ActionBanned          = "user.banned"
	ActionRestored        = "user.restored"
	ActionSessionsRevoked = "session.revoked"
)

var errNoSuchSession = fault.New(fault.NotFound, "NO_SUCH_SESSION", "There is no such session.")

var statusActions = map[string]string{
	store.StatusActive:    ActionRestored,
	store.StatusSuspended: ActionSuspended,
	store.StatusBanned:    ActionBanned,
}

func checkStatus(status string) error {
	if statusActions[status] == "" {
		return fault.Validation("status", "The status must be active, suspended or banned.")
	}
	return nil
}

// SetStatus suspends, bans or restores an account, with an optional reason for
// the audit log. Sessions that a suspension ends stay ended.
func (a *Admin) SetStatus(ctx context.Context, userID, status, reason string) (*User, error) {
	if len(reason) > 500 {
		return nil, fault.Validation("reason", "The reason must be at most 500 bytes.")
	}
	return a.s.edit(ctx, userID, func(tx *store.Tx, u *User) error { return a.setStatus(ctx, tx, u, status, reason) })
}

// setStatus works on a locked account, which the caller saves.
func (a *Admin) setStatus(ctx context.Context, tx *store.Tx, u *User, status, reason string) error {
	if err := checkStatus(status); err != nil {
		return err
	}
	if u.Status = status; status != store.StatusActive {
		if u.ID == a.actor.ID {
			return ErrOwnAdmin
		}
		if err := a.s.revoke(tx, u); err != nil {
			return err
		}
	}
	return a.audit(ctx, tx, statusActions[status], u, reason)
}

// Delete removes an account for good.
func (a *Admin) Delete(ctx context.Context, userID string) error {
	if userID == a.actor.ID {
		return ErrOwnAdmin
	}
	return a.on(ctx, userID, func(tx *store.Tx, u *User) error { return a.s.remove(WithActor(ctx, a.actor), tx, u) })
}

// EndSessions signs an account out everywhere, and counts the sessions.
func (a *Admin) EndSessions(ctx context.Context, userID string) (ended int64, err error) {
	_, err = a.s.edit(ctx, userID, func(tx *store.Tx, u *User) (err error) {
		if ended, err = a.s.endSessions(tx, u, ""); err != nil {
			return err
		}
		return a.audit(ctx, tx, ActionSessionsRevoked, u, "all "+strconv.FormatInt(ended, 10))
	})
	return ended, err
}

// EndSession ends one session of an account.
func (a *Admin) EndSession(ctx context.Context, userID, sessionID string) error {
	return a.on(ctx, userID, func(tx *store.Tx, u *User) error {
		if err := a.s.endOneSession(tx, u, sessionID, errNoSuchSession); err != nil {
			return err
		}
		return a.audit(ctx, tx, ActionSessionsRevoked, u, sessionID)
	})
}

// ClearSecondFactor removes a second factor that its owner has lost, and tells them.
func (a *Admin) ClearSecondFactor(ctx context.Context, userID string) (*User, error) {
	if userID == a.actor.ID {
		return nil, errOwnCredentials
	}
	return a.s.edit(ctx, userID, func(tx *store.Tx, u *User) error {
		if len(u.TOTPSecret) == 0 {
			return ErrTOTPOff
		}
		if err := a.s.clearSecondFactor(tx, u); err != nil {
			return err
		}
		if err := a.notify(ctx, tx, u, u, "An administrator turned off two-step verification."); err != nil {
			return err
		}
		return a.audit(ctx, tx, ActionTOTPDisabled, u, "")
	})
}

// on runs act with an account locked.
func (a *Admin) on(ctx context.Context, userID string, act func(*store.Tx, *User) error) error {
	return a.s.db.Write(ctx, func(tx *store.Tx) error {
		u, err := found(tx.LockUser(userID))
		if err != nil {
			return err
		}
		return act(tx, u)
	})
}
