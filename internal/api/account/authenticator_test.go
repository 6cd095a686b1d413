package account_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"net/url"
	"slices"
	"testing"

	"github.com/fxamacker/cbor/v2"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

// The flags of WebAuthn's authenticator data.
const (
	userPresent  = 0x01
	userVerified = 0x04
	synced       = 0x18 // eligible for backup, and backed up
	attested     = 0x40
)

// authenticator is a browser and one ES256 passkey, written from the WebAuthn
// specification so that it shares no code with the server's library.
type authenticator struct {
	origin, domain string
	flags          byte
	counter, step  uint32
	id             []byte
	userHandle     string
	key            *ecdsa.PrivateKey
	t              *testing.T
}

func (w *world) authenticator() *authenticator {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	Check(w.t, err)
	return &authenticator{
		origin: w.Config.PublicURL, domain: w.Config.PasskeyDomain, flags: userPresent | userVerified, step: 1,
		id: []byte(rand.Text()), key: key, t: w.t,
	}
}

var encode = base64.RawURLEncoding.EncodeToString

func digest(b []byte) []byte { sum := sha256.Sum256(b); return sum[:] }

func (a *authenticator) must(b []byte, err error) []byte {
	Check(a.t, err)
	return b
}

func (a *authenticator) clientData(kind string, options *Reply) []byte {
	return a.must(json.Marshal(JSON{"type": kind, "challenge": options.Want(200).Text("publicKey.challenge"), "origin": a.origin}))
}

func (a *authenticator) data(flags byte) []byte {
	a.counter += a.step
	return binary.BigEndian.AppendUint32(append(digest([]byte(a.domain)), flags), a.counter)
}

func (a *authenticator) answer(options *Reply, response JSON) JSON {
	return JSON{"ceremony": options.Text("ceremony"), "credential": JSON{
		"id": encode(a.id), "rawId": encode(a.id), "type": "public-key", "response": response,
		"clientExtensionResults": JSON{"credProps": JSON{"rk": true}}, // unasked, as password managers do
	}}
}

// create returns the request that adds the passkey.
func (a *authenticator) create(options *Reply) JSON {
	a.userHandle = options.Text("publicKey.user.id")
	point := a.must(a.key.PublicKey.Bytes())
	coseKey := a.must(cbor.Marshal(map[int]any{1: 2, 3: -7, -1: 1, -2: point[1:33], -3: point[33:]}))
	data := slices.Concat(a.data(a.flags|attested), make([]byte, 16), []byte{0, byte(len(a.id))}, a.id, coseKey)
	return a.answer(options, JSON{
		"clientDataJSON":    encode(a.clientData("webauthn.create", options)),
		"attestationObject": encode(a.must(cbor.Marshal(JSON{"fmt": "none", "attStmt": JSON{}, "authData": data}))),
		"transports":        []string{"internal", "hybrid"},
	})
}

// get returns the request that signs in with it.
func (a *authenticator) get(options *Reply) JSON {
	client, data := a.clientData("webauthn.get", options), a.data(a.flags)
	signature := a.must(ecdsa.SignASN1(rand.Reader, a.key, digest(slices.Concat(data, digest(client)))))
	return a.answer(options, JSON{
		"clientDataJSON": encode(client), "authenticatorData": encode(data), "signature": encode(signature), "userHandle": a.userHandle,
	})
}

func (a *authenticator) register(account *Client) *Reply {
	a.t.Helper()
	return account.Post("/passkeys", a.create(account.Post("/passkeys/options", nil)))
}

func (a *authenticator) signIn(style *Client) *Reply {
	a.t.Helper()
	return style.Post("/passkey", a.get(style.Post("/passkey/options", nil)))
}

// form returns a request as the pages' script posts it.
func (a *authenticator) form(request JSON) url.Values {
	return url.Values{"ceremony": {request["ceremony"].(string)}, "credential": {string(a.must(json.Marshal(request["credential"])))}}
}
