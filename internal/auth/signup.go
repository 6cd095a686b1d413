package auth

import (
	"context"
	"time"

	"github.com/postern-auth/postern/internal/mail"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/token"
)

// These ways of signing up prove the address first, so their accounts start verified.

const registrationTTL = 15 * time.Minute

// StartSignup mails a code to an address that has no account, and returns the
// address as stored. A taken one gives ErrEmailTaken, unless the policy is
// quiet: then its owner is told by mail instead.
func (s *Service) StartSignup(ctx context.Context, p *Policy, email string) (string, error) {
	email, err := s.cleanSignupAddress(email)
	if err != nil {
		return "", err
	}
	return email, s.db.Write(ctx, func(tx *store.Tx) error {
		u, err := store.Optional(tx.UserByEmail(email))
		if err != nil {
			return err
		}
		if u != nil && !p.QuietSignup {
			return ErrEmailTaken
		}
		if err := s.issue(tx, offer{purpose: toSignUp, email: email, code: u == nil}); err != nil || u == nil {
			return err
		}
		signIn := s.cfg.AppOrigin
		if s.cfg.SignInPage {
			signIn = s.cfg.PublicURL + "/login"
		}
		return s.send(tx, mail.AccountExists, email, mail.Data{Link: signIn})
	})
}

// VerifySignup spends the code from StartSignup and returns a registration token.
func (s *Service) VerifySignup(ctx context.Context, email, code string) (string, error) {
	g, err := newGuess(toSignUp, email, code)
	if err != nil {
		return "", err
	}
	if err := s.db.Write(ctx, func(tx *store.Tx) error { return s.spendCode(ctx, tx, g) }); err != nil {
		return "", err
	}
	now := s.now()
	return s.keys.Signer(kindRegistration).Sign(token.Claims{
		ID: newID(), Email: g.email, EmailVerified: true, IssuedAt: now.Unix(), ExpiresAt: now.Add(registrationTTL).Unix(),
	})
}

// CompleteSignup makes the account of a registration token and signs it in.
// The address is the token's, not r's. A token makes one account, even if that
// account has since given the address up.
func (s *Service) CompleteSignup(ctx context.Context, p *Policy, registrationToken string, r Registration) (*Grant, error) {
	claims, err := s.keys.Signer(kindRegistration).Verify(registrationToken, s.now())
	if err != nil {
		return nil, ErrRegistrationToken
	}
	r.Email = claims.Email
	u, err := s.draft(ctx, p, r)
	if err != nil {
		return nil, err
	}
	u.VerifiedAt = u.CreatedAt
	return s.signIn(ctx, p, MethodPassword, func(tx *store.Tx) (*User, error) {
		if err := s.signUp(ctx, tx, u); err != nil {
			return nil, err
		}
		return u, s.useTicket(tx, claims.ID, ErrRegistrationToken)
	})
}

// RequestRegistrationCode mails a code for RegisterWithCode to any address, taken or not.
func (s *Service) RequestRegistrationCode(ctx context.Context, email string) error {
	email, err := s.cleanSignupAddress(email)
	if err != nil {
		return err
	}
	return s.db.Write(ctx, func(tx *store.Tx) error {
		return s.issue(tx, offer{purpose: toRegcode, email: email, code: true})
	})
}

// RegisterWithCode makes an account and signs it in. Only success spends the code.
func (s *Service) RegisterWithCode(ctx context.Context, p *Policy, code string, r Registration) (*Grant, error) {
	u, err := s.draft(ctx, p, r)
	if err != nil {
		return nil, err
	}
	g, err := newGuess(toRegcode, u.Email, code)
	if err != nil {
		return nil, err
	}
	u.VerifiedAt = u.CreatedAt
	return s.signIn(ctx, p, MethodPassword, func(tx *store.Tx) (*User, error) {
		if err := s.spendCode(ctx, tx, g); err != nil {
			return nil, err
		}
		return u, s.signUp(ctx, tx, u)
	})
}

func (s *Service) cleanSignupAddress(email string) (string, error) {
	if !s.cfg.SignupOpen {
		return "", ErrSignupClosed
	}
	return CleanEmail(email)
}

// spendCode spends a code that was mailed before there was an account.
func (s *Service) spendCode(ctx context.Context, tx *store.Tx, g guess) error {
	c, err := s.checkCode(ctx, tx, g, nil)
	if err != nil {
		return err
	}
	return spend(tx, c)
}
