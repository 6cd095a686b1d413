package auth

import (
	"context"
	"strings"
	"unicode"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/token"
)

const codeAttempts = 3

// wrongCodes is for one address, over all purposes.
var wrongCodes = budget{"code", 20, ErrCodeBudget}

var errCodeForm = fault.Validation("code", "The code must be exactly %d digits.", codeLength)

// guess is a code that someone has typed for an address.
type guess struct {
	purpose purpose
	email   string
	code    string
	reveal  bool // the answer may tell that the address has no account
}

// newGuess reads a code as people paste it. One of the wrong form costs no attempt.
func newGuess(p purpose, email, code string) (guess, error) {
	email, err := CleanEmail(email)
	if err != nil {
		return guess{}, err
	}
	code = tidyCode(code)
	if p.alphabet == token.Digits && !isDigitCode(code) {
		return guess{}, errCodeForm
	}
	return guess{purpose: p, email: email, code: code}, nil
}

// tidyCode drops the spaces, dashes and invisible marks that come with a pasted code.
func tidyCode(code string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.In(r, unicode.Pd, unicode.Cf, unicode.Cc) {
			return -1
		}
		return unicode.ToUpper(r)
	}, code)
}

func isDigitCode(code string) bool {
	return len(code) == codeLength && strings.Trim(code, token.Digits) == ""
}

// checkCode returns the locked challenge if the guess is right, and spends
// nothing. A wrong guess is counted, alike for addresses with and without an
// account; u is that account, if there is one.
func (s *Service) checkCode(ctx context.Context, tx *store.Tx, g guess, u *User) (*store.Challenge, error) {
	now := s.now()
	c, err := tx.LockChallenge(g.email, g.purpose.name, now.Add(challengeTTL))
	if err != nil {
		return nil, err
	}
	if err := s.checkBudget(tx.Reader, wrongCodes, g.email); err != nil {
		return nil, err
	}
	matches := token.Equal(c.CodeHash, s.hashCode(g.purpose, g.email, g.code))
	spent := c.CodeHash != "" && c.CodeExpiresAt.IsZero()
	discreet := g.purpose.unasked && !g.reveal
	switch {
	case matches && spent, !discreet && (spent || c.AskedAt.IsZero()):
		return nil, ErrNoCode
	case c.WrongCodes >= codeAttempts:
		return nil, ErrCodeExhausted
	case matches && !now.Before(c.CodeExpiresAt):
		return nil, ErrCodeExpired
	case matches:
		return c, nil
	}

	c.WrongCodes++
	if err := tx.SaveChallenge(c); err != nil {
		return nil, err
	}
	if _, err := s.charge(tx, wrongCodes, g.email); err != nil {
		return nil, err
	}
	if u != nil {
		if err := s.auditStranger(ctx, tx, ActionWrongCode, u, g.purpose.name); err != nil {
			return nil, err
		}
	}
	return nil, store.Keep(ErrCodeWrong.Saying("Incorrect code. %s remaining.", count(codeAttempts-c.WrongCodes, "attempt")))
}

// checkAccountCode is checkCode for a code mailed to an account, which it returns locked.
func (s *Service) checkAccountCode(ctx context.Context, tx *store.Tx, g guess) (*User, *store.Challenge, error) {
	u, err := lockByAddress(tx, g.email, g.reveal)
	if err != nil {
		return nil, nil, err
	}
	c, err := s.checkCode(ctx, tx, g, u)
	if err != nil {
		return nil, nil, err
	}
	if u == nil || u.ID != c.UserID {
		return nil, nil, ErrNoCode // the address has changed hands
	}
	return u, c, nil
}

// lockByAddress locks the account of an address that a stranger may have typed.
// If there is none it gives nil, or with reveal, ErrNoAccount.
func lockByAddress(tx *store.Tx, email string, reveal bool) (*User, error) {
	u, err := store.Optional(tx.LockUserByEmail(email))
	if err == nil && u == nil && reveal {
		return nil, ErrNoAccount
	}
	return u, err
}
