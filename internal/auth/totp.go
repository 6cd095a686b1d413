package auth

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"time"

	"github.com/pquerna/otp/totp"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/token"
)

// Actions in the audit log.
const (
	ActionTOTPEnabled     = "totp.enabled"
	ActionTOTPDisabled    = "totp.disabled"
	ActionRecoveryRenewed = "totp.recovery_codes_renewed"
)

// Refusals to change a second factor.
var (
	ErrTOTPNotOffered = fault.New(fault.Forbidden, "TOTP_NOT_OFFERED", "Two-step verification is not offered here.")
	ErrTOTPOn         = fault.New(fault.Conflict, "TOTP_ALREADY_ON", "Two-step verification is on already. Turn it off first to use another app.")
	ErrTOTPOff        = fault.New(fault.Conflict, "TOTP_NOT_ON", "Two-step verification is not on.")
	ErrNoEnrolment    = fault.New(fault.Invalid, "TOTP_NOT_STARTED", "The set-up has expired, had too many incorrect codes, or was never started. Please start again.")
)

const (
	sealTOTP       = "totp"
	enrolmentTTL   = 30 * time.Minute
	enrolmentTries = 10

	recoveryCodes      = 10
	recoveryCodeLength = 12 // of token.Legible: 55 bits
)

// Enrolment is a new TOTP secret, in base32 and as the URI for a QR code.
type Enrolment struct{ Secret, URI string }

// TOTPOffered reports whether people may enrol. A factor that is on is asked for regardless.
func (s *Service) TOTPOffered() bool { return s.cfg.TOTP }

// RecoveryCodesLeft counts the caller's unspent recovery codes.
func (s *Service) RecoveryCodesLeft(ctx context.Context, c *Caller) (int, error) {
	return s.db.Read(ctx).RecoveryCodesLeft(c.User.ID)
}

// StartTOTP makes a secret for the caller's authenticator app. Nothing is asked for at sign-in until ConfirmTOTP.
func (s *Service) StartTOTP(ctx context.Context, c *Caller, currentPassword string) (*Enrolment, error) {
	if !s.cfg.TOTP {
		return nil, ErrTOTPNotOffered
	}
	if err := s.confirmOwner(ctx, c, currentPassword); err != nil {
		return nil, err
	}
	// Apps take the first colon to end the issuer.
	key, err := totp.Generate(totp.GenerateOpts{Issuer: strings.ReplaceAll(s.cfg.Brand.Name, ":", ""), AccountName: c.User.Email})
	if err != nil {
		return nil, err
	}
	_, err = s.editOwn(ctx, c, func(tx *store.Tx, u *User) error {
		if len(u.TOTPSecret) > 0 {
			return ErrTOTPOn
		}
		return tx.StartEnrolment(u.ID, SealTOTP(s.keys, key.Secret()), enrolmentTries, s.now().Add(enrolmentTTL))
	})
	if err != nil {
		return nil, err
	}
	return &Enrolment{Secret: key.Secret(), URI: key.URL()}, nil
}

// ConfirmTOTP turns the second factor on, given a code made from the secret of
// StartTOTP. It returns the recovery codes, which cannot be read again.
func (s *Service) ConfirmTOTP(ctx context.Context, c *Caller, code string) (recovery []string, err error) {
	if !s.cfg.TOTP {
		return nil, ErrTOTPNotOffered
	}
	if code = tidyCode(code); !isDigitCode(code) {
		return nil, errCodeForm
	}
	_, err = s.editOwn(ctx, c, func(tx *store.Tx, u *User) (err error) {
		if len(u.TOTPSecret) > 0 {
			return ErrTOTPOn
		}
		if err := s.finishEnrolment(tx, u, code); err != nil {
			return err
		}
		if recovery, err = s.newRecoveryCodes(tx, u); err != nil {
			return err
		}
		return s.announce(ctx, tx, ActionTOTPEnabled, u, "", "Two-step verification was turned on.")
	})
	if err != nil {
		return nil, err
	}
	return recovery, nil
}

// finishEnrolment gives a locked account its new secret if the code is right.
// Too many wrong ones only end the enrolment, since nothing is protected yet.
func (s *Service) finishEnrolment(tx *store.Tx, u *User, code string) error {
	secret, err := tx.Enrolment(u.ID, s.now())
	if errors.Is(err, store.ErrNotFound) {
		return ErrNoEnrolment
	}
	if err != nil {
		return err
	}
	step, err := s.stepOf(secret, code)
	if err != nil {
		return err
	}
	if step == 0 {
		return cmp.Or(tx.UseEnrolmentTry(u.ID), store.Keep(ErrFactorWrong))
	}
	u.TOTPSecret, u.TOTPStep = secret, step
	return tx.EndEnrolment(u.ID)
}

// DisableTOTP turns the caller's second factor off.
func (s *Service) DisableTOTP(ctx context.Context, c *Caller, currentPassword string) error {
	return s.editSecondFactor(ctx, c, currentPassword, func(tx *store.Tx, u *User) error {
		if err := s.clearSecondFactor(tx, u); err != nil {
			return err
		}
		return s.announce(ctx, tx, ActionTOTPDisabled, u, "", "Two-step verification was turned off.")
	})
}

// RenewRecoveryCodes replaces the caller's recovery codes and returns the new ones.
func (s *Service) RenewRecoveryCodes(ctx context.Context, c *Caller, currentPassword string) (recovery []string, err error) {
	err = s.editSecondFactor(ctx, c, currentPassword, func(tx *store.Tx, u *User) (err error) {
		if recovery, err = s.newRecoveryCodes(tx, u); err != nil {
			return err
		}
		return s.announce(ctx, tx, ActionRecoveryRenewed, u, "", "New recovery codes were made. The old ones no longer work.")
	})
	if err != nil {
		return nil, err
	}
	return recovery, nil
}

// editSecondFactor is editOwn for a sensitive change to a second factor that is on.
func (s *Service) editSecondFactor(ctx context.Context, c *Caller, currentPassword string, change func(*store.Tx, *User) error) error {
	if err := s.confirm(ctx, c, currentPassword); err != nil {
		return err
	}
	_, err := s.editOwn(ctx, c, func(tx *store.Tx, u *User) error {
		if len(u.TOTPSecret) == 0 {
			return ErrTOTPOff
		}
		return change(tx, u)
	})
	return err
}

// clearSecondFactor removes a locked account's second factor, with its recovery
// codes and the sign-ins that await it. The caller audits, and saves the account.
func (s *Service) clearSecondFactor(tx *store.Tx, u *User) error {
	u.TOTPSecret, u.TOTPStep = nil, 0
	u.Epoch++
	if err := tx.EndEnrolment(u.ID); err != nil {
		return err
	}
	if err := tx.ClearCounters(u.ID, wrongFactors.scope); err != nil {
		return err
	}
	return tx.SetRecoveryCodes(u.ID, nil)
}

func (s *Service) newRecoveryCodes(tx *store.Tx, u *User) ([]string, error) {
	codes, hashes := make([]string, recoveryCodes), make([]string, recoveryCodes)
	for i := range codes {
		code := token.Code(token.Legible, recoveryCodeLength)
		codes[i], hashes[i] = code[:4]+"-"+code[4:8]+"-"+code[8:], s.hashRecoveryCode(u, code)
	}
	return codes, tx.SetRecoveryCodes(u.ID, hashes)
}

func (s *Service) hashRecoveryCode(u *User, code string) string {
	return s.keys.Hash("recovery code", u.ID, code)
}

// SealTOTP returns the stored form of a secret given in upper-case base32 without padding.
func SealTOTP(keys *token.Keyring, secret string) []byte { return keys.Seal(sealTOTP, []byte(secret)) }
