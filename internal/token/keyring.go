// Package token makes and checks everything that Postern signs, hashes or seals.
//
// All keys derive from the master secret, one for each purpose, so a value made
// for one purpose is worthless for any other.
package token

import (
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"sync"

	"golang.org/x/crypto/chacha20poly1305"
)

// Why a token is refused. ErrExpired is only ever said of an authentic one.
var (
	ErrInvalid = errors.New("token: not authentic")
	ErrExpired = errors.New("token: expired")
)

// Keyring derives keys from the master secret. A purpose is part of the stored
// format: renaming one voids whatever was made under it.
type Keyring struct {
	secret []byte
	keys   sync.Map // label → []byte
}

// NewKeyring returns the keyring of a master secret.
func NewKeyring(secret string) *Keyring { return &Keyring{secret: []byte(secret)} }

func (k *Keyring) key(use, purpose string) []byte {
	label := [2]string{use, purpose}
	if key, ok := k.keys.Load(label); ok {
		return key.([]byte)
	}
	key, err := hkdf.Key(sha256.New, k.secret, nil, "postern/"+use+"/"+purpose, 32)
	if err != nil {
		panic(err) // only for a length that HKDF cannot give
	}
	k.keys.Store(label, key)
	return key
}

// Fingerprint identifies the master secret without revealing it.
func (k *Keyring) Fingerprint() string {
	return hex.EncodeToString(k.key("public", "fingerprint")[:16])
}

// JWTSecret is the key of access tokens when the operator has not set one.
func (k *Keyring) JWTSecret() string { return hex.EncodeToString(k.key("shared", "access")) }

// Hash returns a keyed hash, in hex, of parts that hold no NUL.
func (k *Keyring) Hash(purpose string, parts ...string) string {
	mac := hmac.New(sha256.New, k.key("hash", purpose))
	for _, part := range parts {
		mac.Write(append([]byte(part), 0))
	}
	return hex.EncodeToString(mac.Sum(nil))
}

// Equal compares two secrets in constant time.
func Equal(a, b string) bool { return hmac.Equal([]byte(a), []byte(b)) }

// Seal encrypts and authenticates plain.
func (k *Keyring) Seal(purpose string, plain []byte) []byte {
	return k.seal(purpose, randomBytes(chacha20poly1305.NonceSizeX), plain)
}

// sealAlike is Seal with the same result for the same plain. Its nonce is a
// keyed hash of plain, so two different values never share one.
func (k *Keyring) sealAlike(purpose string, plain []byte) []byte {
	mac := hmac.New(sha256.New, k.key("nonce", purpose))
	mac.Write(plain)
	return k.seal(purpose, mac.Sum(nil)[:chacha20poly1305.NonceSizeX], plain)
}

func (k *Keyring) seal(purpose string, nonce, plain []byte) []byte {
	aead, err := chacha20poly1305.NewX(k.key("seal", purpose))
	if err != nil {
		panic(err) // only for a key of the wrong length
	}
	return aead.Seal(nonce, nonce, plain, nil)
}

// Open undoes Seal, or gives ErrInvalid.
func (k *Keyring) Open(purpose string, sealed []byte) ([]byte, error) {
	aead, err := chacha20poly1305.NewX(k.key("seal", purpose))
	if err != nil || len(sealed) < aead.NonceSize() {
		return nil, ErrInvalid
	}
	plain, err := aead.Open(nil, sealed[:aead.NonceSize()], sealed[aead.NonceSize():], nil)
	if err != nil {
		return nil, ErrInvalid
	}
	return plain, nil
}

func randomBytes(n int) []byte {
	b := make([]byte, n)
	_, _ = rand.Read(b) // documented never to fail
	return b
}
