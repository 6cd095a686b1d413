package auth

import (
	"context"
	"errors"
	"math"
	"strings"
	"time"

	"github.com/postern-auth/postern/internal/mail"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/token"
)

// A challenge is a code, a link or both, mailed to prove an address. To avoid
// deadlock, a transaction locks the account before the challenge.

const (
	codeLength   = 6
	codeTTL      = 10 * time.Minute
	challengeTTL = 48 * time.Hour // outlasts every code and link
)

// purpose is what a challenge is good for.
type purpose struct {
	name     string // stored
	template string
	alphabet string
	codeTTL  time.Duration
	linkTTL  time.Duration

	// unasked says that one is mailed without being asked for by address, so
	// that whether one is waiting would tell who has an account.
	unasked bool
}

var (
	toVerify  = purpose{name: "verify", template: mail.Verify, alphabet: token.Digits, codeTTL: codeTTL, linkTTL: 24 * time.Hour, unasked: true}
	toReset   = purpose{name: "reset", template: mail.Reset, alphabet: token.Digits, codeTTL: codeTTL, linkTTL: 30 * time.Minute}
	toSignUp  = purpose{name: "signup", template: mail.Signup, alphabet: token.Digits, codeTTL: codeTTL}
	toRegcode = purpose{name: "regcode", template: mail.Signup, alphabet: token.Legible, codeTTL: 24 * time.Hour}
)

// offer is a request to mail a challenge. One with neither code nor link is a
// decoy: nothing is mailed, but the address behaves as though something was.
type offer struct {
	purpose purpose
	email   string
	user    *User // nil if there is no account yet
	code    bool
	link    string // a URL with {token} in it
}

// issue replaces an address's challenge and mails the new one. Within the
// cooldown it changes nothing and gives ErrCooldown.
func (s *Service) issue(tx *store.Tx, o offer) error {
	now := s.now()
	old, err := tx.LockChallenge(o.email, o.purpose.name, now.Add(challengeTTL))
	if err != nil {
		return err
	}
	if wait := old.AskedAt.Add(s.cfg.MailCooldown).Sub(now); wait > 0 {
		seconds := int(math.Ceil(wait.Seconds()))
		return ErrCooldown.Saying("Please wait %s before requesting a new code.", count(seconds, "second")).After(wait)
	}
	c := &store.Challenge{Email: o.email, Purpose: o.purpose.name, AskedAt: now, ExpiresAt: now.Add(challengeTTL)}
	var data mail.Data
	if o.user != nil {
		c.UserID = o.user.ID
		data.Name = greeting(o.user)
	}
	if o.link != "" {
		secret := token.Random()
		c.LinkHash, c.LinkExpiresAt = s.hashLink(o.purpose, secret), now.Add(o.purpose.linkTTL)
		data.Link, data.Expires = strings.ReplaceAll(o.link, "{token}", secret), o.purpose.linkTTL
	}
	if o.code {
		data.Code, data.Expires = token.Code(o.purpose.alphabet, codeLength), o.purpose.codeTTL
		c.CodeHash, c.CodeExpiresAt = s.hashCode(o.purpose, o.email, data.Code), now.Add(o.purpose.codeTTL)
	}
	if err := tx.SaveChallenge(c); err != nil || !o.code && o.link == "" {
		return err
	}
	return s.send(tx, o.purpose.template, o.email, data)
}

// IgnoreCooldown hides ErrCooldown, for a route that always answers that mail is on its way.
func IgnoreCooldown(err error) error {
	if errors.Is(err, ErrCooldown) {
		return nil
	}
	return err
}

func (s *Service) hashCode(p purpose, email, code string) string {
	return s.keys.Hash("code", p.name, email, code)
}

func (s *Service) hashLink(p purpose, secret string) string {
	return s.keys.Hash("link", p.name, secret)
}

// spend ends a locked challenge's code and link together.
func spend(tx *store.Tx, c *store.Challenge) error {
	c.CodeExpiresAt, c.LinkExpiresAt, c.WrongCodes = time.Time{}, time.Time{}, 0
	return tx.SaveChallenge(c)
}

// findLink returns the live challenge of a link, or ErrLink. It spends nothing.
func (s *Service) findLink(r store.Reader, p purpose, secret string) (*store.Challenge, error) {
	c, err := r.ChallengeByLink(s.hashLink(p, strings.TrimSpace(secret)))
	if errors.Is(err, store.ErrNotFound) || err == nil && !s.now().Before(c.LinkExpiresAt) {
		return nil, ErrLink
	}
	return c, err
}

// peekLink returns the address that a live link was mailed to.
func (s *Service) peekLink(ctx context.Context, p purpose, secret string) (string, error) {
	c, err := s.findLink(s.db.Read(ctx), p, secret)
	if err != nil {
		return "", err
	}
	return c.Email, nil
}

// spendLink spends a link and returns its account, locked, and the address it was mailed to.
func (s *Service) spendLink(tx *store.Tx, p purpose, secret string) (*User, string, error) {
	seen, err := s.findLink(tx.Reader, p, secret)
	if err != nil {
		return nil, "", err
	}
	u, err := store.Optional(tx.LockUser(seen.UserID))
	if err != nil {
		return nil, "", err
	}
	c, err := tx.LockChallenge(seen.Email, p.name, seen.ExpiresAt)
	if err != nil {
		return nil, "", err
	}
	if u == nil || c.LinkHash != seen.LinkHash || c.LinkExpiresAt.IsZero() {
		return nil, "", ErrLink // another request came first
	}
	return u, c.Email, spend(tx, c)
}
