package auth

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/token"
)

// Refusals of a passkey ceremony.
var (
	ErrPasskeysNotOffered = fault.New(fault.Forbidden, "PASSKEYS_NOT_OFFERED", "Passkeys need this server to be reached by a domain name, not an IP address.")
	ErrCeremony           = fault.New(fault.Invalid, "PASSKEY_CEREMONY_INVALID", "This passkey request has expired or was already used. Please try again.")
	ErrPasskeyInvalid     = fault.New(fault.Invalid, "PASSKEY_INVALID", "The passkey could not be verified.")

	errCredentialForm = ErrPasskeyInvalid.Saying("The credential could not be read. Send what navigator.credentials returned, as its toJSON() writes it.")
)

const ceremonyTTL = 5 * time.Minute

// PasskeyChallenge begins a WebAuthn ceremony.
type PasskeyChallenge struct {
	Ceremony  string          // to be sent back with the credential; it works once
	PublicKey json.RawMessage // the options for navigator.credentials, in their JSON form
}

// PasskeysOffered reports whether passkeys can work at the public URL.
func (s *Service) PasskeysOffered() bool {
	_, err := s.relyingParty()
	return err == nil
}

// relyingParty demands a credential that needs no username, and a person who
// has unlocked it. It asks for no attestation, so any make of authenticator will do.
func (s *Service) relyingParty() (*webauthn.WebAuthn, error) {
	timeout := webauthn.TimeoutConfig{Timeout: ceremonyTTL}
	rp, err := webauthn.New(&webauthn.Config{
		RPID: s.cfg.PasskeyDomain, RPDisplayName: s.cfg.Brand.Name, RPOrigins: s.passkeyOrigins(), RPOpaqueOrigins: s.cfg.PasskeyAndroidOrigins,
		AttestationPreference: protocol.PreferNoAttestation,
		AuthenticatorSelection: protocol.AuthenticatorSelection{
			ResidentKey: protocol.ResidentKeyRequirementRequired, RequireResidentKey: new(true), UserVerification: protocol.VerificationRequired,
		},
		Timeouts: webauthn.TimeoutsConfig{Login: timeout, Registration: timeout},

		// Password managers report extensions that nobody asked for.
		ExtensionsUnsolicitedOutputPolicy: protocol.UnsolicitedOutputPolicyIgnore,
	})
	if err != nil {
		return nil, ErrPasskeysNotOffered.Because(err)
	}
	return rp, nil
}

// passkeyOrigins are the allowed origins from which browsers let a passkey of our domain be used.
func (s *Service) passkeyOrigins() []string {
	return slices.DeleteFunc(slices.Clone(s.cfg.Origins), func(origin string) bool {
		u, err := url.Parse(origin)
		return err != nil || config.Origin(u) == "" || !strings.HasSuffix("."+u.Hostname(), "."+s.cfg.PasskeyDomain)
	})
}

// A ceremony's state travels sealed through the client, so that asking for a
// challenge writes nothing. Its scope says what it is for, and for whom.
type ceremony struct {
	Scope string
	State webauthn.SessionData
}

const kindCeremony = "passkey"

func (s *Service) beginCeremony(scope string, options any, state *webauthn.SessionData) (*PasskeyChallenge, error) {
	publicKey, err := json.Marshal(options)
	if err != nil {
		return nil, err
	}
	ticket, err := token.SealTicket(s.keys, kindCeremony, ceremony{scope, *state}, s.now().Add(ceremonyTTL))
	if err != nil {
		return nil, err
	}
	return &PasskeyChallenge{Ceremony: ticket, PublicKey: publicKey}, nil
}

func (s *Service) resumeCeremony(scope, ticket string) (*webauthn.WebAuthn, webauthn.SessionData, error) {
	c, err := token.OpenTicket[ceremony](s.keys, kindCeremony, ticket, s.now())
	if err != nil || c.Scope != scope {
		return nil, webauthn.SessionData{}, ErrCeremony
	}
	rp, err := s.relyingParty()
	return rp, c.State, err
}

// invalidPasskey says which check a credential failed, and keeps the particulars for the log.
func invalidPasskey(err error) error {
	failure, ok := errors.AsType[*protocol.Error](err)
	if !ok {
		return ErrPasskeyInvalid.Because(err)
	}
	return ErrPasskeyInvalid.Saying("The passkey could not be verified: %.200s.", failure.Details).Because(errors.New(cmp.Or(failure.DevInfo, failure.Details)))
}

// passkeyHolder is an account as the WebAuthn library sees it.
type passkeyHolder struct {
	user *User
	keys []*Passkey
}

func (h passkeyHolder) WebAuthnID() []byte   { return []byte(h.user.ID) }
func (h passkeyHolder) WebAuthnName() string { return h.user.Email }
func (h passkeyHolder) WebAuthnDisplayName() string {
	return cmp.Or(h.user.DisplayName(), h.user.Email)
}

func (h passkeyHolder) WebAuthnCredentials() []webauthn.Credential {
	credentials := make([]webauthn.Credential, len(h.keys))
	for i, key := range h.keys {
		credentials[i] = webauthn.Credential{
			ID: key.CredentialID, PublicKey: key.PublicKey,
			Flags:         webauthn.CredentialFlags{BackupEligible: key.BackupEligible, BackupState: key.BackedUp},
			Authenticator: webauthn.Authenticator{SignCount: uint32(key.SignCount)},
		}
		for name := range strings.FieldsSeq(key.Transports) {
			credentials[i].Transport = append(credentials[i].Transport, protocol.AuthenticatorTransport(name))
		}
	}
	return credentials
}
