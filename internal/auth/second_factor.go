package auth

import (
	"context"
	"fmt"

	"github.com/pquerna/otp/hotp"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/token"
)

// Actions in the audit log.
const (
	ActionWrongFactor  = "totp.wrong"
	ActionRecoveryUsed = "totp.recovery_code_used"
)

// Refusals of a second factor.
var (
	ErrMFAToken    = fault.New(fault.Unauthenticated, "MFA_TOKEN_INVALID", "This sign-in has expired or is already complete. Please sign in again.")
	ErrFactorWrong = fault.New(fault.Invalid, "MFA_CODE_INVALID", "Incorrect code.")

	ErrFactorBudget = fault.New(fault.Limited, "TOO_MANY_MFA_CODES", "Too many incorrect codes. Use a recovery code, or try again later.")
)

const totpPeriod = 30 // seconds

// wrongFactors counts an account's wrong codes in a row. A reset does not
// refill it, or a mailbox would buy guesses without end.
var wrongFactors = budget{"second factor", 10, ErrFactorBudget}

// SignInWithSecondFactor finishes a sign-in that stopped with an MFAError. The
// code is the authenticator's or a recovery code. Only success spends the token.
func (s *Service) SignInWithSecondFactor(ctx context.Context, p *Policy, mfaToken, code string) (*Grant, error) {
	half, err := token.OpenTicket[halfSignIn](s.keys, kindMFA, mfaToken, s.now())
	if err != nil || half.Style != p.Style {
		return nil, ErrMFAToken
	}
	code, spendCode := tidyCode(code), s.spendTOTPCode
	switch {
	case len(code) == recoveryCodeLength:
		spendCode = s.spendRecoveryCode
	case !isDigitCode(code):
		return nil, ErrFactorWrong.Saying("Enter the %d digits from your authenticator app, or a recovery code.", codeLength)
	}
	return s.finishSignIn(ctx, p, half.Method, true, func(tx *store.Tx) (*User, error) {
		u, err := store.Optional(tx.LockUser(half.UserID))
		if err != nil {
			return nil, err
		}
		if u == nil || u.Epoch != half.Epoch || len(u.TOTPSecret) == 0 {
			return nil, ErrMFAToken
		}
		if err := s.checkTicketUnused(tx.Reader, half.ID, ErrMFAToken); err != nil {
			return nil, err
		}
		if err := spendCode(ctx, tx, u, code); err != nil {
			return nil, err
		}
		if err := s.useTicket(tx, half.ID, ErrMFAToken); err != nil {
			return nil, err
		}
		return u, tx.SaveUser(u)
	})
}

// stepOf returns the time step whose code this is, if that is the present one or one beside it; else zero.
func (s *Service) stepOf(sealedSecret []byte, code string) (int64, error) {
	secret, err := s.keys.Open(sealTOTP, sealedSecret)
	if err != nil {
		return 0, fmt.Errorf("opening a TOTP secret: %w", err)
	}
	now := s.now().Unix() / totpPeriod
	for step := now + 1; step >= now-1; step-- {
		if right, err := hotp.GenerateCode(string(secret), uint64(step)); err != nil || token.Equal(code, right) {
			return step, err
		}
	}
	return 0, nil
}

// spendTOTPCode accepts a code unless its step or a later one has been used. The caller saves the locked account.
func (s *Service) spendTOTPCode(ctx context.Context, tx *store.Tx, u *User, code string) error {
	if err := s.checkBudget(tx.Reader, wrongFactors, u.ID); err != nil {
		return err
	}
	step, err := s.stepOf(u.TOTPSecret, code)
	switch {
	case err != nil:
		return err
	case step == 0:
		return s.countWrongFactor(ctx, tx, u)
	case step <= u.TOTPStep:
		return ErrFactorWrong.Saying("That code has been used. Wait for the next one.")
	}
	u.TOTPStep = step
	return tx.ClearCounters(u.ID, wrongFactors.scope)
}

// spendRecoveryCode accepts a right code whatever the budget: these are too
// long to guess, and whoever has stolen the password must not lock the owner out.
func (s *Service) spendRecoveryCode(ctx context.Context, tx *store.Tx, u *User, code string) error {
	right, err := tx.SpendRecoveryCode(u.ID, s.hashRecoveryCode(u, code))
	if err != nil {
		return err
	}
	if !right {
		return s.countWrongFactor(ctx, tx, u)
	}
	left, err := tx.RecoveryCodesLeft(u.ID)
	if err != nil {
		return err
	}
	if err := tx.ClearCounters(u.ID, wrongFactors.scope); err != nil {
		return err
	}
	return s.announce(ctx, tx, ActionRecoveryUsed, u, "", "A recovery code was used to sign in. You have "+count(left, "code")+" left.")
}

// countWrongFactor gives ErrFactorWrong. The guess that ends the budget is
// reported to the owner, whose password is probably known to the guesser.
func (s *Service) countWrongFactor(ctx context.Context, tx *store.Tx, u *User) error {
	left, err := s.charge(tx, wrongFactors, u.ID)
	if err != nil {
		return err
	}
	if err := s.auditStranger(ctx, tx, ActionWrongFactor, u, ""); err != nil {
		return err
	}
	if left == 0 {
		sentence := "Too many incorrect two-step codes were entered for your account, so only recovery codes will work for up to a day."
		if err := s.notify(ctx, tx, u, sentence); err != nil {
			return err
		}
	}
	return store.Keep(ErrFactorWrong)
}
