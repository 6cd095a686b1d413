package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/store"
)

// Passkey is a WebAuthn credential of an account.
type Passkey = store.Passkey

// Actions in the audit log. Their detail is the passkey's name.
const (
	ActionPasskeyAdded   = "passkey.added"
	ActionPasskeyRenamed = "passkey.renamed"
	ActionPasskeyRemoved = "passkey.removed"
)

const maxPasskeys = 20

// Refusals to change an account's passkeys.
var (
	ErrNoPasskey       = fault.New(fault.NotFound, "PASSKEY_NOT_FOUND", "You have no such passkey.")
	ErrPasskeyTaken    = fault.New(fault.Conflict, "PASSKEY_EXISTS", "This passkey is registered already.")
	ErrTooManyPasskeys = fault.New(fault.Conflict, "TOO_MANY_PASSKEYS", fmt.Sprintf("An account can have %d passkeys. Remove one first.", maxPasskeys))
)

// OwnPasskeys lists the caller's passkeys, oldest first.
func (s *Service) OwnPasskeys(ctx context.Context, c *Caller) ([]*Passkey, error) {
	return s.db.Read(ctx).Passkeys(c.User.ID)
}

// StartPasskey begins adding a passkey, which the same session finishes with AddPasskey.
func (s *Service) StartPasskey(ctx context.Context, c *Caller, currentPassword string) (*PasskeyChallenge, error) {
	rp, err := s.relyingParty()
	if err != nil {
		return nil, err
	}
	if err := s.confirmOwner(ctx, c, currentPassword); err != nil {
		return nil, err
	}
	holder, err := withRoomForPasskey(s.db.Read(ctx), c.User)
	if err != nil {
		return nil, err
	}
	held := webauthn.Credentials(holder.WebAuthnCredentials()).CredentialDescriptors()
	options, state, err := rp.BeginRegistration(holder, webauthn.WithExclusions(held))
	if err != nil {
		return nil, err
	}
	return s.beginCeremony(addScope(c), options.Response, state)
}

func addScope(c *Caller) string { return "add " + c.Session.ID }

func withRoomForPasskey(r store.Reader, u *User) (passkeyHolder, error) {
	keys, err := r.Passkeys(u.ID)
	if err == nil && len(keys) >= maxPasskeys {
		err = ErrTooManyPasskeys
	}
	return passkeyHolder{u, keys}, err
}

// AddPasskey stores the credential, in its JSON form, that answers StartPasskey.
// With no name it is named after the device.
func (s *Service) AddPasskey(ctx context.Context, c *Caller, name, ceremony string, credential []byte) (*Passkey, error) {
	name, err := CleanName("name", name)
	if err != nil {
		return nil, err
	}
	rp, state, err := s.resumeCeremony(addScope(c), ceremony)
	if err != nil {
		return nil, err
	}
	answer, err := protocol.ParseCredentialCreationResponseBytes(credential)
	if err != nil {
		return nil, errCredentialForm.Because(err)
	}
	made, err := rp.CreateCredential(passkeyHolder{user: c.User}, state, answer)
	if err != nil {
		return nil, invalidPasskey(err)
	}
	key := &Passkey{
		ID: newID(), UserID: c.User.ID, Name: cmp.Or(name, Device(clientOf(ctx).UserAgent)),
		CredentialID: made.ID, PublicKey: made.PublicKey, Transports: transports(made), SignCount: int64(made.Authenticator.SignCount),
		BackupEligible: made.Flags.BackupEligible, BackedUp: made.Flags.BackupState, CreatedAt: s.now(),
	}
	_, err = s.editOwn(ctx, c, func(tx *store.Tx, u *User) error {
		if err := s.useTicket(tx, state.Challenge, ErrCeremony); err != nil {
			return err
		}
		if _, err := withRoomForPasskey(tx.Reader, u); err != nil {
			return err
		}
		if err := tx.CreatePasskey(key); store.IsDuplicate(err, "credential_id") {
			return ErrPasskeyTaken
		} else if err != nil {
			return err
		}
		return s.announce(ctx, tx, ActionPasskeyAdded, u, key.Name, "A passkey was added to your account."+outlastsReset)
	})
	if err != nil {
		return nil, err
	}
	return key, nil
}

// transports keeps the client's hints, which may be any text, if they are few and plain.
func transports(made *webauthn.Credential) string {
	var names []string
	for _, t := range made.Transport {
		if name := string(t); len(names) < 8 && len(name) <= 32 && strings.Trim(name, "abcdefghijklmnopqrstuvwxyz-") == "" {
			names = append(names, name)
		}
	}
	return strings.Join(names, " ")
}

// RenamePasskey gives one of the caller's passkeys another name.
func (s *Service) RenamePasskey(ctx context.Context, c *Caller, id, name string) (*Passkey, error) {
	name, err := CleanName("name", name)
	if err != nil {
		return nil, err
	}
	if name == "" {
		return nil, fault.Validation("name", "Name is required.")
	}
	return s.editPasskey(ctx, c, id, func(tx *store.Tx, u *User, key *Passkey) error {
		if _, err := s.charge(tx, edits, u.ID); err != nil {
			return err
		}
		key.Name = name
		if err := tx.SavePasskey(key); err != nil {
			return err
		}
		return s.audit(ctx, tx, ActionPasskeyRenamed, u, name)
	})
}

// RemovePasskey removes one of the caller's passkeys, unless it is their last way in.
func (s *Service) RemovePasskey(ctx context.Context, c *Caller, id, currentPassword string) error {
	if err := s.confirm(ctx, c, currentPassword); err != nil {
		return err
	}
	_, err := s.editPasskey(ctx, c, id, func(tx *store.Tx, u *User, key *Passkey) error {
		u.Epoch++ // it may have begun a sign-in that awaits the second factor
		if err := tx.DeletePasskey(key.ID); err != nil {
			return err
		}
		if err := s.keepAWayIn(tx, u); err != nil {
			return err
		}
		return s.announce(ctx, tx, ActionPasskeyRemoved, u, key.Name, "A passkey was removed from your account.")
	})
	return err
}

func (s *Service) editPasskey(ctx context.Context, c *Caller, id string, change func(*store.Tx, *User, *Passkey) error) (key *Passkey, err error) {
	_, err = s.editOwn(ctx, c, func(tx *store.Tx, u *User) (err error) {
		key, err = tx.Passkey(u.ID, id)
		if errors.Is(err, store.ErrNotFound) {
			return ErrNoPasskey
		}
		if err != nil {
			return err
		}
		return change(tx, u, key)
	})
	if err != nil {
		return nil, err
	}
	return key, nil
}
