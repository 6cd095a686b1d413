package auth

import (
	"context"
	"strings"
	"time"

	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/token"
)

// How a person signed in. A provider's name is a method too.
const (
	MethodPassword = "password"
	MethodCode     = "code"
)

const mfaTTL = 5 * time.Minute

// SignIn signs in with a password. The login is an address or a username.
func (s *Service) SignIn(ctx context.Context, p *Policy, login, password string) (*Grant, error) {
	u, name, err := s.findLogin(ctx, login)
	if err != nil {
		return nil, err
	}
	a, err := s.tryPassword(ctx, u, name, password)
	if err != nil {
		return nil, err
	}
	return s.signIn(ctx, p, MethodPassword, func(tx *store.Tx) (*User, error) {
		return s.judge(ctx, tx, a, s.wrongCredentials(u))
	})
}

// findLogin returns the account, if any, and the login in its stored form.
func (s *Service) findLogin(ctx context.Context, login string) (*User, string, error) {
	var u *User
	var err error
	name := strings.ToLower(strings.TrimSpace(login))
	if email, invalid := CleanEmail(login); invalid == nil {
		name = email
		u, err = store.Optional(s.db.Read(ctx).UserByEmail(email))
	} else if _, invalid := CleanName("", name); invalid == nil { // an imported username may be any text
		u, err = store.Optional(s.db.Read(ctx).UserByUsername(name))
	}
	return u, name, err
}

// wrongCredentials hints only to a legacy user who has yet to sign in, who needs to be sent to a reset.
func (s *Service) wrongCredentials(u *User) error {
	if u == nil {
		return &CredentialsError{}
	}
	truth := &CredentialsError{Legacy: u.LegacyID != "", SignedInBefore: !u.LastLoginAt.IsZero()}
	if s.cfg.Literal.LoginHints || truth.Legacy && !truth.SignedInBefore {
		return truth
	}
	return &CredentialsError{}
}

// signIn is where every way of signing in ends. In one transaction, prove
// checks the first factor and returns the account, locked; then the account's
// status, verification and second factor are applied and the session is made.
// What prove did is kept even if the sign-in is then refused.
func (s *Service) signIn(ctx context.Context, p *Policy, method string, prove func(*store.Tx) (*User, error)) (*Grant, error) {
	return s.finishSignIn(ctx, p, method, false, prove)
}

// finishSignIn is signIn; secondFactor says that prove checks the second factor.
func (s *Service) finishSignIn(ctx context.Context, p *Policy, method string, secondFactor bool, prove func(*store.Tx) (*User, error)) (*Grant, error) {
	var c *Caller
	var firstSync bool
	err := s.db.Write(ctx, func(tx *store.Tx) error {
		u, err := prove(tx)
		if err != nil {
			return err
		}
		if err := s.admit(ctx, tx, p, u); err != nil {
			return err
		}
		if len(u.TOTPSecret) > 0 && !secondFactor {
			return s.askSecondFactor(p, u, method)
		}
		if c, err = s.startSession(ctx, tx, p, u, method); err != nil {
			return err
		}
		firstSync, err = s.startBilling(tx, c)
		return err
	})
	if err != nil {
		return nil, err
	}
	if firstSync {
		s.awaitBilling(ctx, c)
	}
	return s.grant(p, c, c.Session.CreatedAt, c.Session.CreatedAt)
}

// admit refuses an account that may not sign in.
func (s *Service) admit(ctx context.Context, tx *store.Tx, p *Policy, u *User) error {
	var refusal error
	reason := u.Status
	switch {
	case u.Status != store.StatusActive:
		refusal = ErrSuspended
	case p.RequireVerified && !u.Verified() && !s.cfg.SkipEmailVerification:
		refusal, reason = &UnverifiedError{Email: u.Email}, "unverified"
		if p.ResendOnSignIn {
			if err := IgnoreCooldown(s.issue(tx, s.verification(p, u))); err != nil {
				return err
			}
		}
	default:
		return nil
	}
	if err := s.audit(ctx, tx, ActionSignInRefused, u, reason); err != nil {
		return err
	}
	return store.Keep(refusal)
}

// halfSignIn is what an MFAError's token holds: a sign-in whose first factor has passed.
type halfSignIn struct {
	ID     string
	UserID string
	Epoch  int64
	Style  string
	Method string
}

func (s *Service) askSecondFactor(p *Policy, u *User, method string) error {
	half := halfSignIn{ID: newID(), UserID: u.ID, Epoch: u.Epoch, Style: p.Style, Method: method}
	ticket, err := token.SealTicket(s.keys, kindMFA, half, s.now().Add(mfaTTL))
	if err != nil {
		return err
	}
	return store.Keep(&MFAError{Token: ticket})
}

func (s *Service) startSession(ctx context.Context, tx *store.Tx, p *Policy, u *User, method string) (*Caller, error) {
	now, client := s.now(), clientOf(ctx)
	session := &Session{
		ID: newID(), UserID: u.ID, Style: p.Style, Method: method, IP: client.address(), UserAgent: client.UserAgent,
		CreatedAt: now, AuthenticatedAt: now, RotatedAt: now, LastUsedAt: now, ExpiresAt: now.Add(p.sessionTTL()),
	}
	if err := tx.CreateSession(session); err != nil {
		return nil, err
	}
	if !p.registering {
		u.LastLoginAt = now
	}
	if err := tx.SaveUser(u); err != nil {
		return nil, err
	}
	if err := s.rememberNetwork(ctx, tx, u); err != nil {
		return nil, err
	}
	return &Caller{User: u, Session: session}, s.audit(ctx, tx, ActionSignIn, u, p.Style+", "+method)
}
