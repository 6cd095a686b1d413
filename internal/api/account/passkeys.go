package account

import (
	"encoding/json"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
)

type passkey struct {
	ID         string    `json:"id"`
	Name       string    `json:"name"`
	BackedUp   bool      `json:"backedUp"`
	CreatedAt  edge.Time `json:"createdAt"`
	LastUsedAt edge.Time `json:"lastUsedAt"`
}

func passkeyOf(p *auth.Passkey) passkey {
	return passkey{p.ID, p.Name, p.BackedUp, edge.Time(p.CreatedAt), edge.Time(p.LastUsedAt)}
}

func onePasskey(p *auth.Passkey, err error) (passkey, error) {
	if err != nil {
		return passkey{}, err
	}
	return passkeyOf(p), nil
}

type passkeyList struct {
	Offered  bool      `json:"offered"`
	Passkeys []passkey `json:"passkeys"`
}

func (a api) passkeys(c *edge.Call, _ edge.None) (passkeyList, error) {
	keys, err := a.auth.OwnPasskeys(c.Context(), c.Caller)
	return passkeyList{a.auth.PasskeysOffered(), edge.List(keys, passkeyOf)}, err
}

type challenge struct {
	Ceremony  string          `json:"ceremony"`
	PublicKey json.RawMessage `json:"publicKey"`
}

func challengeOf(c *auth.PasskeyChallenge, err error) (challenge, error) {
	if err != nil {
		return challenge{}, err
	}
	return challenge(*c), nil
}

func (a api) startPasskey(c *edge.Call, r proof) (challenge, error) {
	return challengeOf(a.auth.StartPasskey(c.Context(), c.Caller, r.CurrentPassword))
}

// answer is what an authenticator made of a challenge.
type answer struct {
	Ceremony   string          `json:"ceremony"`
	Credential json.RawMessage `json:"credential"`
}

func (r answer) check() error {
	return edge.Require("ceremony", r.Ceremony, "credential", string(r.Credential))
}

type newPasskey struct {
	answer
	Name string `json:"name,omitempty"`
}

func (a api) addPasskey(c *edge.Call, r newPasskey) (passkey, error) {
	if err := r.check(); err != nil {
		return passkey{}, err
	}
	return onePasskey(a.auth.AddPasskey(c.Context(), c.Caller, r.Name, r.Ceremony, r.Credential))
}

type passkeyName struct {
	Name string `json:"name"`
}

func (a api) renamePasskey(c *edge.Call, r passkeyName) (passkey, error) {
	return onePasskey(a.auth.RenamePasskey(c.Context(), c.Caller, c.Request.PathValue("id"), r.Name))
}

func (a api) removePasskey(c *edge.Call, r proof) (edge.None, error) {
	return edge.None{}, a.auth.RemovePasskey(c.Context(), c.Caller, c.Request.PathValue("id"), r.CurrentPassword)
}
