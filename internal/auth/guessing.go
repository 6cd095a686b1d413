package auth

import (
	"context"

	"github.com/postern-auth/postern/internal/store"
)

// An account takes so many wrong passwords a day from strangers, all together.
// Each network from which its owner has signed in has a budget of its own, so
// strangers cannot lock the owner out.
var wrongPasswords = budget{"password", 100, ErrPasswordBudget}

const knownNetworkTTL = 365 * day

// attempt is a password that has been compared, with the verdict not yet applied.
type attempt struct {
	user    *User // as it was read; nil if there is no such account
	subject string
	budget  budget
	right   bool
	rehash  string // a stronger hash of the same password, if one is due
}

// tryPassword does the slow part of checking a password, outside any
// transaction. With no account it takes as long, and has a budget under the
// name that was given, so that neither tells who has an account.
func (s *Service) tryPassword(ctx context.Context, u *User, name, plain string) (*attempt, error) {
	a := &attempt{user: u, budget: wrongPasswords}
	r, stored := s.db.Read(ctx), ""
	if u == nil {
		a.subject = s.keys.Hash("unknown account", name)
	} else {
		a.subject, stored = u.ID, u.PasswordHash
	}
	network := clientOf(ctx).network()
	known, err := r.KnowsNetwork(a.subject, network, s.now())
	if err != nil {
		return nil, err
	}
	if known {
		a.budget.scope += "/" + network
	}
	if err := s.checkBudget(r, a.budget, a.subject); err != nil {
		return nil, err
	}
	var stale bool
	if a.right, stale, err = s.hasher.Verify(ctx, plain, stored); err == nil && a.right && stale {
		a.rehash, err = s.hasher.Hash(ctx, plain)
	}
	return a, err
}

// judge applies an attempt's verdict. It returns the account, locked, or counts
// the guess and gives refusal. The budget is checked again, since any number of
// guesses may have been hashing at once.
func (s *Service) judge(ctx context.Context, tx *store.Tx, a *attempt, refusal error) (*User, error) {
	u, err := store.Optional(tx.LockUser(a.subject))
	if err != nil {
		return nil, err
	}
	if err := s.checkBudget(tx.Reader, a.budget, a.subject); err != nil {
		return nil, err
	}
	if a.right && u != nil && u.Epoch == a.user.Epoch {
		if a.rehash != "" {
			u.PasswordHash = a.rehash
			return u, tx.SaveUser(u)
		}
		return u, nil
	}
	if _, err := s.charge(tx, a.budget, a.subject); err != nil {
		return nil, err
	}
	if u != nil {
		if err := s.auditStranger(ctx, tx, ActionWrongPassword, u, ""); err != nil {
			return nil, err
		}
	}
	return nil, store.Keep(refusal)
}

func (s *Service) rememberNetwork(ctx context.Context, tx *store.Tx, u *User) error {
	return tx.RememberNetwork(u.ID, clientOf(ctx).network(), s.now().Add(knownNetworkTTL))
}

// forgiveWrongPasswords clears the counts after a reset, and trusts the network
// that made it: otherwise strangers could use the budget up again at once.
func (s *Service) forgiveWrongPasswords(ctx context.Context, tx *store.Tx, u *User) error {
	if err := tx.ClearCounters(u.ID, wrongPasswords.scope); err != nil {
		return err
	}
	return s.rememberNetwork(ctx, tx, u)
}
