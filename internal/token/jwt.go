package token

import (
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

// Claims is the payload of every JWT that Postern issues. Each kind of token
// fills in what it needs.
type Claims struct {
	Subject       string `json:"sub,omitempty"`
	SessionID     string `json:"sid,omitempty"`
	Generation    int64  `json:"gen,omitempty"`
	ID            string `json:"jti,omitempty"`
	IssuedAt      int64  `json:"iat"`
	ExpiresAt     int64  `json:"exp"`
	Issuer        string `json:"iss,omitempty"`
	Audience      string `json:"aud"`
	Email         string `json:"email"`
	EmailVerified bool   `json:"email_verified"`
	Name          string `json:"name"`
	Role          string `json:"role"`
}

// Ref returns the session that the claims belong to.
func (c *Claims) Ref() Ref {
	return Ref{SessionID: c.SessionID, Generation: c.Generation, Expires: time.Unix(c.ExpiresAt, 0).UTC()}
}

// payload lets the library carry Claims. Its own validation is switched off, so
// the embedded interface is never called.
type payload struct {
	*Claims
	libraryClaims `json:"-"`
}

type libraryClaims = jwt.Claims

// Signer signs and checks one kind of JWT, named by its audience.
type Signer struct {
	audience string
	key      []byte
}

// NewSigner returns an HS256 Signer whose key is shared with others.
func NewSigner(audience, secret string) *Signer { return &Signer{audience, []byte(secret)} }

// Signer returns an HS256 Signer whose key only Postern has.
func (k *Keyring) Signer(audience string) *Signer { return &Signer{audience, k.key("jwt", audience)} }

// Sign returns the JWT of claims.
func (s *Signer) Sign(claims Claims) (string, error) {
	claims.Audience = s.audience
	return jwt.NewWithClaims(jwt.SigningMethodHS256, payload{Claims: &claims}).SignedString(s.key)
}

var hs256 = newParser("HS256")

// newParser returns a parser that takes one algorithm, whatever a token asks for.
func newParser(algorithm string) *jwt.Parser {
	return jwt.NewParser(jwt.WithValidMethods([]string{algorithm}), jwt.WithoutClaimsValidation(), jwt.WithStrictDecoding())
}

// Verify returns a JWT's claims. With ErrExpired they are still given.
func (s *Signer) Verify(text string, now time.Time) (*Claims, error) {
	return verify(hs256, s.audience, text, now, func(*jwt.Token) (any, error) { return s.key, nil })
}

func verify(parser *jwt.Parser, audience, text string, now time.Time, key jwt.Keyfunc) (*Claims, error) {
	claims := new(Claims)
	if strings.ContainsAny(text, "\r\n") { // base64 decoding would skip them
		return nil, ErrInvalid
	}
	_, err := parser.ParseWithClaims(text, &payload{Claims: claims}, key)
	if err != nil || claims.Audience != audience {
		return nil, ErrInvalid
	}
	return claims, expiry(claims.Ref().Expires, now)
}
