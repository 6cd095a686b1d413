package auth

import (
	"context"
	"time"

	"github.com/postern-auth/postern/internal/store"
)

// recentSignIn is how long after signing in a person may make a sensitive change without their password.
const recentSignIn = 15 * time.Minute

// CheckPassword says whether plain is the caller's password: if not,
// ErrWrongPassword or ErrNoPassword. Wrong guesses count as they do at sign-in.
func (s *Service) CheckPassword(ctx context.Context, c *Caller, plain string) error {
	if c.User.PasswordHash == "" {
		return ErrNoPassword
	}
	a, err := s.tryPassword(ctx, c.User, "", plain)
	if err != nil {
		return err
	}
	return s.db.Write(ctx, func(tx *store.Tx) error {
		_, err := s.judge(ctx, tx, a, ErrWrongPassword)
		return err
	})
}

// SignedInRecently reports whether the caller may make a sensitive change without their password.
func (s *Service) SignedInRecently(c *Caller) bool {
	return s.now().Sub(c.Session.AuthenticatedAt) < recentSignIn
}

// confirm lets a sensitive change go ahead on the current password, or if none
// is given, on a recent sign-in.
func (s *Service) confirm(ctx context.Context, c *Caller, currentPassword string) error {
	switch {
	case currentPassword != "":
		return s.CheckPassword(ctx, c, currentPassword)
	case s.SignedInRecently(c):
		return nil
	}
	return ErrNotRecent
}

// PasswordChange is a request to replace the caller's password.
type PasswordChange struct {
	Current string // may be empty after a recent sign-in
	New     string

	// Lax lets the literal behaviour "password-change" waive both.
	Lax bool
}

// ChangePassword sets the caller's password and ends their other sessions.
func (s *Service) ChangePassword(ctx context.Context, c *Caller, change PasswordChange) error {
	if err := s.checkNewPassword(change.New, PasswordRule{}); err != nil {
		return err
	}
	if waived := change.Lax && s.cfg.Literal.PasswordChange && change.Current == ""; !waived {
		if err := s.confirm(ctx, c, change.Current); err != nil {
			return err
		}
	}
	hash, err := s.hasher.Hash(ctx, change.New)
	if err != nil {
		return err
	}
	_, err = s.editOwn(ctx, c, func(tx *store.Tx, u *User) error {
		u.PasswordHash = hash
		if _, err := s.endSessions(tx, u, c.Session.ID); err != nil {
			return err
		}
		// Until the address is proved, its codes and links are for its owner, who may not be the caller.
		if !unproved(u) {
			if err := tx.EndChallenges(u); err != nil {
				return err
			}
		}
		if err := s.notify(ctx, tx, u, "Your password was changed."); err != nil {
			return err
		}
		return s.audit(ctx, tx, ActionPasswordChanged, u, "")
	})
	return err
}
