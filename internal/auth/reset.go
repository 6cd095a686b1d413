package auth

import (
	"context"

	"github.com/postern-auth/postern/internal/store"
)

// RequestReset mails an account a way to choose a new password. An unknown
// address gets the same answer, ErrCooldown included, and no mail; it gives
// ErrNoAccount only where the policy allows that to be told.
func (s *Service) RequestReset(ctx context.Context, p *Policy, email string) error {
	email, err := CleanEmail(email)
	if err != nil {
		return err
	}
	return s.db.Write(ctx, func(tx *store.Tx) error {
		u, err := lockByAddress(tx, email, p.RevealAccounts)
		if err != nil {
			return err
		}
		if u == nil {
			return s.issue(tx, offer{purpose: toReset, email: email})
		}
		// The link is always there, because a stranger can use up the budget for codes.
		if err := s.issue(tx, offer{purpose: toReset, email: email, user: u, code: p.Proof == ByCode, link: s.cfg.ResetURL}); err != nil {
			return err
		}
		return s.auditStranger(ctx, tx, ActionResetRequested, u, "")
	})
}

// PeekResetLink returns the address of a live reset link, and spends nothing.
func (s *Service) PeekResetLink(ctx context.Context, link string) (string, error) {
	return s.peekLink(ctx, toReset, link)
}

// ResetByLink sets a new password. A password that is refused spends nothing.
func (s *Service) ResetByLink(ctx context.Context, p *Policy, link, password string) error {
	if err := s.checkNewPassword(password, PasswordRule{Max: p.Password.Max}); err != nil {
		return err
	}
	if _, err := s.peekLink(ctx, toReset, link); err != nil {
		return err // before the cost of a hash
	}
	return s.reset(ctx, password, func(tx *store.Tx) (*User, error) { return s.spendAccountLink(tx, toReset, link) })
}

// ResetByCode is ResetByLink with the mailed code.
func (s *Service) ResetByCode(ctx context.Context, p *Policy, email, code, password string) error {
	if err := s.checkNewPassword(password, PasswordRule{Max: p.Password.Max}); err != nil {
		return err
	}
	g, err := newGuess(toReset, email, code)
	if err != nil {
		return err
	}
	g.reveal = p.RevealAccounts
	return s.reset(ctx, password, func(tx *store.Tx) (*User, error) {
		u, c, err := s.checkAccountCode(ctx, tx, g)
		if err != nil {
			return nil, err
		}
		return u, spend(tx, c)
	})
}

// reset gives the account that prove locks a new password, and ends all else.
func (s *Service) reset(ctx context.Context, password string, prove func(*store.Tx) (*User, error)) error {
	hash, err := s.hasher.Hash(ctx, password)
	if err != nil {
		return err
	}
	return s.db.Write(ctx, func(tx *store.Tx) error {
		u, err := prove(tx)
		if err != nil {
			return err
		}
		if err := s.reclaim(ctx, tx, u); err != nil {
			return err
		}
		if err := s.revoke(tx, u); err != nil {
			return err
		}
		u.PasswordHash = hash
		if err := s.forgiveWrongPasswords(ctx, tx, u); err != nil {
			return err
		}
		if err := s.audit(ctx, tx, ActionPasswordReset, u, ""); err != nil {
			return err
		}
		return s.save(tx, u)
	})
}
