package auth

import (
	"context"
	"errors"
	"time"

	"github.com/postern-auth/postern/internal/store"
)

// Registration is what a person gives to make an account. Email and Password
// are required; a style that requires more checks that it is there.
type Registration struct {
	Email     string
	Password  string
	Username  string
	Name      string
	FirstName string
	LastName  string
}

// Register makes an unverified account and mails the proof of its address.
func (s *Service) Register(ctx context.Context, p *Policy, r Registration) (*User, error) {
	u, err := s.draft(ctx, p, r)
	if err != nil {
		return nil, err
	}
	if err := s.db.Write(ctx, func(tx *store.Tx) error { return s.register(ctx, tx, p, u) }); err != nil {
		return nil, err
	}
	return u, nil
}

// RegisterAndSignIn is Register for a style that hands out a session at once.
func (s *Service) RegisterAndSignIn(ctx context.Context, p *Policy, r Registration) (*Grant, error) {
	u, err := s.draft(ctx, p, r)
	if err != nil {
		return nil, err
	}
	return s.signIn(ctx, p.forRegistration(), MethodPassword, func(tx *store.Tx) (*User, error) {
		return u, s.register(ctx, tx, p, u)
	})
}

func (s *Service) register(ctx context.Context, tx *store.Tx, p *Policy, u *User) error {
	if err := s.signUp(ctx, tx, u); err != nil {
		return err
	}
	// A decoy from before the account existed must not hold back its first mail.
	decoy, err := tx.LockChallenge(u.Email, toVerify.name, s.now().Add(challengeTTL))
	if err != nil {
		return err
	}
	decoy.AskedAt = time.Time{}
	if err := tx.SaveChallenge(decoy); err != nil {
		return err
	}
	return s.issue(tx, s.verification(p, u))
}

// draft checks a registration and hashes its password.
func (s *Service) draft(ctx context.Context, p *Policy, r Registration) (*User, error) {
	if !s.cfg.SignupOpen {
		return nil, ErrSignupClosed
	}
	u, err := s.checkRegistration(p, r)
	if err != nil {
		return nil, err
	}
	u.PasswordHash, err = s.hasher.Hash(ctx, r.Password)
	return u, err
}

// CheckRegistration joins one fault for each field of r that is wrong. It lets
// a style that has found a field missing report the others in the same reply.
func (s *Service) CheckRegistration(p *Policy, r Registration) error {
	_, err := s.checkRegistration(p, r)
	return err
}

// checkRegistration returns the account that r describes, less its password.
// Its error joins one fault for each field that is wrong.
func (s *Service) checkRegistration(p *Policy, r Registration) (*User, error) {
	u := NewUser("", s.now())
	var wrong [6]error
	if r.Username != "" {
		u.Username, wrong[0] = CleanUsername(r.Username, p.UsernameMax)
	}
	u.Email, wrong[1] = CleanEmail(r.Email)
	wrong[2] = s.checkNewPassword(r.Password, p.Password)
	u.Name, wrong[3] = CleanName("name", r.Name)
	u.FirstName, wrong[4] = CleanName("firstName", r.FirstName)
	u.LastName, wrong[5] = CleanName("lastName", r.LastName)
	return u, errors.Join(wrong[:]...)
}
