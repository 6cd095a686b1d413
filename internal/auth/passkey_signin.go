package auth

import (
	"context"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/store"
)

// MethodPasskey is the method of a session that a passkey began.
const MethodPasskey = "passkey"

// ErrPasskeyRefused is a sign-in with a passkey that is no account's, or is a copy of one.
var ErrPasskeyRefused = fault.New(fault.Unauthenticated, "PASSKEY_REFUSED", "This passkey belongs to no account here. Sign in another way.")

// StartPasskeySignIn begins a sign-in that needs no username, for SignInWithPasskey to finish.
func (s *Service) StartPasskeySignIn(p *Policy) (*PasskeyChallenge, error) {
	rp, err := s.relyingParty()
	if err != nil {
		return nil, err
	}
	options, state, err := rp.BeginDiscoverableLogin()
	if err != nil {
		return nil, err
	}
	return s.beginCeremony(signInScope(p), options.Response, state)
}

func signInScope(p *Policy) string { return "sign in " + p.Style }

// SignInWithPasskey signs in with the credential, in its JSON form, that answers StartPasskeySignIn.
func (s *Service) SignInWithPasskey(ctx context.Context, p *Policy, ceremony string, credential []byte) (*Grant, error) {
	rp, state, err := s.resumeCeremony(signInScope(p), ceremony)
	if err != nil {
		return nil, err
	}
	answer, err := protocol.ParseCredentialRequestResponseBytes(credential)
	if err != nil {
		return nil, errCredentialForm.Because(err)
	}
	seen, err := knownPasskey(s.db.Read(ctx).PasskeyByCredential(answer.RawID))
	if err != nil {
		return nil, err
	}
	holder := func(_, _ []byte) (webauthn.User, error) {
		return passkeyHolder{&User{ID: seen.UserID}, []*Passkey{seen}}, nil
	}
	if _, err := rp.ValidateDiscoverableLogin(holder, state, answer); err != nil {
		return nil, invalidPasskey(err)
	}
	return s.signIn(ctx, p, MethodPasskey, func(tx *store.Tx) (*User, error) {
		if err := s.useTicket(tx, state.Challenge, ErrCeremony); err != nil {
			return nil, err
		}
		return s.usePasskey(ctx, tx, seen, answer.Response.AuthenticatorData)
	})
}

// usePasskey records a use of a passkey whose signature is good, and returns its account, locked.
func (s *Service) usePasskey(ctx context.Context, tx *store.Tx, seen *Passkey, data protocol.AuthenticatorData) (*User, error) {
	u, err := store.Optional(tx.LockUser(seen.UserID))
	if err != nil {
		return nil, err
	}
	key, err := knownPasskey(tx.Passkey(seen.UserID, seen.ID)) // gone if the account is
	if err != nil {
		return nil, err
	}
	// A passkey that syncs is meant to have copies. On any other, a counter that fails to rise betrays one.
	counter := webauthn.Authenticator{SignCount: uint32(key.SignCount)}
	if counter.UpdateCounter(data.Counter); counter.CloneWarning && !key.BackupEligible {
		if err := s.auditStranger(ctx, tx, ActionSignInRefused, u, "copied passkey"); err != nil {
			return nil, err
		}
		return nil, store.Keep(ErrPasskeyRefused.Saying("This passkey seems to have been copied. Sign in another way and replace it."))
	}
	key.SignCount, key.BackedUp, key.LastUsedAt = int64(counter.SignCount), data.Flags.HasBackupState(), s.now()
	return u, tx.SavePasskey(key)
}

func knownPasskey(key *Passkey, err error) (*Passkey, error) {
	if key, err = store.Optional(key, err); key == nil && err == nil {
		return nil, ErrPasskeyRefused
	}
	return key, err
}
