package auth

import (
	"context"
	"errors"
	"time"

	"github.com/postern-auth/postern/internal/store"
)

// OriginEmail is the Origin of an account that no provider made.
const OriginEmail = "email"

// NewUser returns an unverified account with every default, not yet stored.
// The address must come from CleanEmail.
func NewUser(email string, now time.Time) *User {
	return &User{
		ID: newID(), Email: email, Language: "en", Timezone: "UTC", Preferences: "{}",
		Role: store.RoleUser, Status: store.StatusActive, TypeCode: "SUBS", Origin: OriginEmail,
		CreatedAt: now, UpdatedAt: now,
	}
}

// signUp stores an account that a person is making for themselves.
func (s *Service) signUp(ctx context.Context, tx *store.Tx, u *User) error {
	if !s.cfg.SignupOpen {
		return ErrSignupClosed
	}
	if err := taken(tx.CreateUser(u)); err != nil {
		return err
	}
	if err := s.billing.Verified(tx, u); err != nil { // some ways of signing up prove the address first
		return err
	}
	return s.audit(ctx, tx, ActionSignUp, u, u.Origin)
}

// taken explains a clash with another account.
func taken(err error) error {
	switch {
	case store.IsDuplicate(err, "username"):
		return ErrUsernameTaken
	case store.IsDuplicate(err, "email"):
		return ErrEmailTaken
	}
	return err
}

// save stores an edit of a locked account.
func (s *Service) save(tx *store.Tx, u *User) error {
	u.UpdatedAt = s.now()
	return taken(tx.SaveUser(u))
}

// edit locks an account, lets change work on it and stores it.
func (s *Service) edit(ctx context.Context, id string, change func(*store.Tx, *User) error) (*User, error) {
	var u *User
	err := s.db.Write(ctx, func(tx *store.Tx) (err error) {
		if u, err = found(tx.LockUser(id)); err != nil {
			return err
		}
		if err := change(tx, u); err != nil {
			return err
		}
		return s.save(tx, u)
	})
	if err != nil {
		return nil, err
	}
	return u, nil
}

// editOwn is edit for the caller's own account. It checks the session again
// under the lock, so that a request under way cannot outrun a reset.
func (s *Service) editOwn(ctx context.Context, c *Caller, change func(*store.Tx, *User) error) (*User, error) {
	return s.edit(ctx, c.User.ID, func(tx *store.Tx, u *User) error {
		if _, err := s.liveSession(tx.Reader, c.Session.ID); err != nil {
			return err
		}
		return change(tx, u)
	})
}

func found(u *User, err error) (*User, error) {
	if errors.Is(err, store.ErrNotFound) {
		return nil, ErrNoAccount
	}
	return u, err
}

// endSessions ends a locked account's sessions but for the one named, and counts
// them. Sign-ins under way end too, and so does a change of address, which any
// of them may have asked for. The caller saves the account.
func (s *Service) endSessions(tx *store.Tx, u *User, keepSessionID string) (int64, error) {
	u.Epoch++
	ended, err := tx.EndSessions(u.ID, keepSessionID, s.now())
	if err != nil {
		return 0, err
	}
	return ended, cancelEmailChange(tx, u)
}

// revoke ends every session, code and link of a locked account. The caller saves the account.
func (s *Service) revoke(tx *store.Tx, u *User) error {
	if _, err := s.endSessions(tx, u, ""); err != nil {
		return err
	}
	return tx.EndChallenges(u)
}

// unproved reports whether an account may have been made by someone other than its address's owner.
func unproved(u *User) bool { return !u.Verified() || u.Unvouched }

// evict drops every way into a locked, unproved account. A second factor stays,
// or a mailbox would be enough to get past it. The caller saves the account.
func (s *Service) evict(tx *store.Tx, u *User) error {
	u.PasswordHash = ""
	if err := s.withdrawConsents(tx, u); err != nil {
		return err
	}
	if err := tx.DeleteIdentities(u.ID); err != nil {
		return err
	}
	if err := tx.DeletePasskeys(u.ID); err != nil {
		return err
	}
	if err := tx.ForgetNetworks(u.ID); err != nil { // each has a budget of guesses at the next password
		return err
	}
	return s.revoke(tx, u)
}

// reclaim hands a locked account to the person who has just proved its address
// by a reset or a provider. It does nothing to one that is proved already.
// The caller saves the account.
func (s *Service) reclaim(ctx context.Context, tx *store.Tx, u *User) error {
	if !unproved(u) {
		return nil
	}
	if err := s.evict(tx, u); err != nil {
		return err
	}
	if u.Unvouched {
		// Most often this is the same person, who must learn why their provider has stopped working.
		sentence := "You have proved your address for the first time, so all earlier ways to sign in to your account were removed. " +
			"If you used " + s.providerLabel(u.Origin) + ", another provider or a passkey, sign in and add it again."
		if err := s.notify(ctx, tx, u, sentence); err != nil {
			return err
		}
		u.Unvouched = false
	}
	if err := s.audit(ctx, tx, ActionReclaimed, u, ""); err != nil {
		return err
	}
	return s.markVerified(ctx, tx, u)
}

// markVerified records that a locked account's address is proved. The caller saves the account.
func (s *Service) markVerified(ctx context.Context, tx *store.Tx, u *User) error {
	if u.Verified() {
		return nil
	}
	u.VerifiedAt = s.now()
	if err := s.billing.Verified(tx, u); err != nil {
		return err
	}
	return s.audit(ctx, tx, ActionEmailVerified, u, "")
}

// remove deletes a locked account. Every deletion goes through here.
func (s *Service) remove(ctx context.Context, tx *store.Tx, u *User) error {
	if err := s.audit(ctx, tx, ActionDeleted, u, ""); err != nil {
		return err
	}
	if err := s.withdrawConsents(tx, u); err != nil {
		return err
	}
	return tx.DeleteUser(u.ID)
}
