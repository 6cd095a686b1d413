package auth

import (
	"context"

	"github.com/postern-auth/postern/internal/store"
)

func (s *Service) verification(p *Policy, u *User) offer {
	o := offer{purpose: toVerify, email: u.Email, user: u, code: p.Proof == ByCode}
	if !o.code {
		o.link = s.cfg.VerifyURL
	}
	return o
}

// ResendVerification mails an unverified account a new code or link. Every
// other address gets the same answer, ErrCooldown included, and no mail.
func (s *Service) ResendVerification(ctx context.Context, p *Policy, email string) error {
	email, err := CleanEmail(email)
	if err != nil {
		return err
	}
	return s.db.Write(ctx, func(tx *store.Tx) error {
		u, err := store.Optional(tx.LockUserByEmail(email))
		if err != nil {
			return err
		}
		if u == nil || u.Verified() {
			return s.issue(tx, offer{purpose: toVerify, email: email})
		}
		return s.issue(tx, s.verification(p, u))
	})
}

// VerifyCode proves an account's address with the code mailed to it.
func (s *Service) VerifyCode(ctx context.Context, p *Policy, email, code string) error {
	g, err := newGuess(toVerify, email, code)
	if err != nil {
		return err
	}
	g.reveal = p.RevealAccounts
	return s.db.Write(ctx, func(tx *store.Tx) error {
		_, err := s.verifyCode(ctx, tx, g)
		return err
	})
}

// VerifyCodeAndSignIn is VerifyCode for a style in which the code also signs in.
func (s *Service) VerifyCodeAndSignIn(ctx context.Context, p *Policy, email, code string) (*Grant, error) {
	g, err := newGuess(toVerify, email, code)
	if err != nil {
		return nil, err
	}
	return s.signIn(ctx, p, MethodCode, func(tx *store.Tx) (*User, error) { return s.verifyCode(ctx, tx, g) })
}

func (s *Service) verifyCode(ctx context.Context, tx *store.Tx, g guess) (*User, error) {
	u, c, err := s.checkAccountCode(ctx, tx, g)
	if err != nil {
		return nil, err
	}
	if u.Verified() {
		return nil, ErrNoCode // a code is never a way into a verified account
	}
	if err := spend(tx, c); err != nil {
		return nil, err
	}
	if err := s.markVerified(ctx, tx, u); err != nil {
		return nil, err
	}
	return u, s.save(tx, u)
}

// PeekVerifyLink returns the address of a live verification link, and spends nothing.
func (s *Service) PeekVerifyLink(ctx context.Context, link string) (string, error) {
	return s.peekLink(ctx, toVerify, link)
}

// VerifyLink proves an account's address with the token of the link mailed to it.
func (s *Service) VerifyLink(ctx context.Context, link string) error {
	return s.answerVerifyLink(ctx, link, func(tx *store.Tx, u *User) error { return s.markVerified(ctx, tx, u) })
}

// Disown is the answer "this was not me" to a verification link. Whoever
// registered the address loses the account; its owner can claim it by a reset.
func (s *Service) Disown(ctx context.Context, link string) error {
	return s.answerVerifyLink(ctx, link, func(tx *store.Tx, u *User) error {
		if u.Verified() {
			return ErrLink
		}
		if err := s.evict(tx, u); err != nil {
			return err
		}
		return s.audit(WithActor(ctx, Actor{Name: u.Email}), tx, ActionDisowned, u, "")
	})
}

func (s *Service) answerVerifyLink(ctx context.Context, link string, answer func(*store.Tx, *User) error) error {
	return s.db.Write(ctx, func(tx *store.Tx) error {
		u, err := s.spendAccountLink(tx, toVerify, link)
		if err != nil {
			return err
		}
		if err := answer(tx, u); err != nil {
			return err
		}
		return s.save(tx, u)
	})
}

// spendAccountLink is spendLink for a link that is good only while the account has the address it went to.
func (s *Service) spendAccountLink(tx *store.Tx, p purpose, link string) (*User, error) {
	u, email, err := s.spendLink(tx, p, link)
	if err == nil && u.Email != email {
		return nil, ErrLink
	}
	return u, err
}
