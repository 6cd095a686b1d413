package provider

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"regexp"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

// A secret is minted for each call, so it need only outlast clock skew.
const appleSecretLifetime = 10 * time.Minute

// pemWrapping is everything in a .p8 file but its base64, including line
// breaks that a settings form has turned into spaces or into a literal \n.
var pemWrapping = regexp.MustCompile(`-----[A-Z ]+-----|\\[nr]|[\s"'\x{FEFF}]`)

func parseAppleKey(text string) (*ecdsa.PrivateKey, error) {
	unusable := errors.New("APPLE_PRIVATE_KEY must be the text of the .p8 file from Apple (a P-256 key); to give its path, use APPLE_PRIVATE_KEY_FILE")
	der, err := base64.StdEncoding.DecodeString(pemWrapping.ReplaceAllString(text, ""))
	if err != nil {
		return nil, unusable
	}
	parsed, err := x509.ParsePKCS8PrivateKey(der)
	if err != nil {
		parsed, err = x509.ParseECPrivateKey(der)
	}
	key, ok := parsed.(*ecdsa.PrivateKey)
	if err != nil || !ok || key.Curve != elliptic.P256() {
		return nil, unusable
	}
	return key, nil
}

// clientSecret mints the ES256 token that Apple takes in place of a secret.
func (a *apple) clientSecret(clientID string) (string, error) {
	now := a.now()
	token := jwt.NewWithClaims(jwt.SigningMethodES256, jwt.MapClaims{
		"iss": a.options.TeamID,
		"sub": clientID,
		"aud": AppleIssuer,
		"iat": now.Add(-clockSkew).Unix(),
		"exp": now.Add(appleSecretLifetime).Unix(),
	})
	token.Header["kid"] = a.options.KeyID
	return token.SignedString(a.key)
}
