package token

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/asn1"
	"encoding/base64"
	"math/big"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

const (
	keyPairPurpose = "signing-key"
	coordinateSize = 32
)

// JWK is a public key as RFC 7517 writes it.
type JWK struct {
	Type      string `json:"kty"`
	Curve     string `json:"crv"`
	Algorithm string `json:"alg"`
	Use       string `json:"use"`
	ID        string `json:"kid"`
	X         string `json:"x"`
	Y         string `json:"y"`
}

// KeyPair signs JWTs with ES256.
type KeyPair struct {
	Public  JWK
	private *ecdsa.PrivateKey
}

// NewKeyPair returns a new private key, sealed for storing.
func (k *Keyring) NewKeyPair() ([]byte, error) {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	raw, err := private.Bytes()
	return k.Seal(keyPairPurpose, raw), err
}

// OpenKeyPair unseals what NewKeyPair made.
func (k *Keyring) OpenKeyPair(sealed []byte) (*KeyPair, error) {
	raw, err := k.Open(keyPairPurpose, sealed)
	if err != nil {
		return nil, err
	}
	private, err := ecdsa.ParseRawPrivateKey(elliptic.P256(), raw)
	if err != nil {
		return nil, err
	}
	point, err := private.PublicKey.Bytes() // a tag byte, x and y
	if err != nil {
		return nil, err
	}
	id, encode := sha256.Sum256(point), base64.RawURLEncoding.EncodeToString
	return &KeyPair{private: private, Public: JWK{
		Type: "EC", Curve: "P-256", Algorithm: "ES256", Use: "sig",
		ID: encode(id[:12]), X: encode(point[1 : 1+coordinateSize]), Y: encode(point[1+coordinateSize:]),
	}}, nil
}

// Sign returns the JWT of claims. The same claims always give the same token.
func (p *KeyPair) Sign(audience string, claims Claims) (string, error) {
	claims.Audience = audience
	t := jwt.NewWithClaims(repeatable{jwt.SigningMethodES256}, payload{Claims: &claims})
	t.Header["kid"] = p.Public.ID
	return t.SignedString(p.private)
}

// repeatable is ES256 with the standard library's deterministic signatures
// (RFC 6979), so that a retried refresh gets the very same successor.
type repeatable struct{ jwt.SigningMethod }

func (repeatable) Sign(text string, key any) ([]byte, error) {
	digest := sha256.Sum256([]byte(text))
	der, err := key.(*ecdsa.PrivateKey).Sign(nil, digest[:], crypto.SHA256)
	if err != nil {
		return nil, err
	}
	var parts struct{ R, S *big.Int }
	if _, err := asn1.Unmarshal(der, &parts); err != nil {
		return nil, err
	}
	signature := make([]byte, 2*coordinateSize)
	parts.R.FillBytes(signature[:coordinateSize])
	parts.S.FillBytes(signature[coordinateSize:])
	return signature, nil
}

var es256 = newParser("ES256")

// VerifyES256 is Signer.Verify for a JWT that names its key. find gives that
// key, or ErrInvalid; any other error of find is returned as it is.
func VerifyES256(audience, text string, now time.Time, find func(id string) (*KeyPair, error)) (*Claims, error) {
	var findErr error
	claims, err := verify(es256, audience, text, now, func(t *jwt.Token) (any, error) {
		id, _ := t.Header["kid"].(string)
		var pair *KeyPair
		if pair, findErr = find(id); findErr != nil {
			return nil, findErr
		}
		return &pair.private.PublicKey, nil
	})
	if findErr != nil {
		return nil, findErr
	}
	return claims, err
}
