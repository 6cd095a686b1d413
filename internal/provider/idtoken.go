package provider

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/oauth2"
)

// clockSkew is how far a provider's clock may be from ours.
const clockSkew = time.Minute

// Only public-key algorithms: never "none", and never a shared secret.
var signingMethods = []string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"}

// claims is the body of an ID token or of a userinfo reply.
type claims struct {
	jwt.RegisteredClaims
	AuthorizedParty string    `json:"azp"`
	Nonce           string    `json:"nonce"`
	Email           string    `json:"email"`
	EmailVerified   looseBool `json:"email_verified"`
	HostedDomain    string    `json:"hd"`
	Name            string    `json:"name"`
	GivenName       string    `json:"given_name"`
	FamilyName      string    `json:"family_name"`
	Username        string    `json:"preferred_username"`
	Picture         string    `json:"picture"`

	raw string
}

// looseBool is true for true and "true", which providers use alike.
type looseBool bool

func (b *looseBool) UnmarshalJSON(data []byte) error {
	*b = looseBool(strings.EqualFold(strings.Trim(string(data), `"`), "true"))
	return nil
}

func (c *claims) identity(info Info, vouched bool) *Identity {
	return &Identity{
		Provider: info.Name, Issuer: info.Issuer, Subject: c.Subject,
		Email: c.Email, Verified: bool(c.EmailVerified), Vouched: vouched,
		Name: c.Name, FirstName: c.GivenName, LastName: c.FamilyName,
		Username: c.Username, Avatar: c.Picture, IDToken: c.raw,
	}
}

// verify checks an ID token's signature, issuer, audience and times, and its
// nonce unless that is empty. Empty client IDs are ignored.
func (o *openID) verify(ctx context.Context, raw, nonce string, clientIDs ...string) (*claims, error) {
	parser := jwt.NewParser(jwt.WithValidMethods(signingMethods), jwt.WithTimeFunc(o.now),
		jwt.WithLeeway(clockSkew), jwt.WithExpirationRequired(), jwt.WithIssuedAt())
	// What is plainly no token is refused without troubling the provider.
	if token, _, err := parser.ParseUnverified(raw, &claims{}); err != nil {
		return nil, o.badToken(errors.New("it is not a JWT"))
	} else if !slices.Contains(signingMethods, token.Method.Alg()) {
		return nil, o.badToken(fmt.Errorf("algorithm %s is not allowed", token.Method.Alg()))
	}
	e, err := o.endpoints(ctx)
	if err != nil {
		return nil, err
	}
	c, err := o.parse(ctx, parser, raw)
	if err != nil {
		return nil, err
	}

	ours := func(id string) bool { return id != "" && slices.Contains(clientIDs, id) }
	switch {
	case !e.issued(c.Issuer):
		return nil, o.badToken(fmt.Errorf("its issuer is %.200q", c.Issuer))
	case !slices.ContainsFunc(c.Audience, ours):
		return nil, o.badToken(fmt.Errorf("its audience %.200q is not a configured client ID", strings.Join(c.Audience, " ")))
	case len(c.Audience) > 1 && c.AuthorizedParty != "" && !ours(c.AuthorizedParty):
		return nil, o.badToken(fmt.Errorf("it was issued to the client %.200q", c.AuthorizedParty))
	case c.Subject == "" || len(c.Subject) > maxSubjectLength || strings.ContainsRune(c.Subject, 0):
		return nil, o.badToken(errors.New("it has no usable subject"))
	case nonce != "" && c.Nonce != nonce:
		return nil, o.badToken(errWrongNonce)
	}
	return c, nil
}

var errWrongNonce = errors.New("its nonce is not this attempt's")

// parse checks the signature and times. If no cached key fits, the provider
// may have rotated its keys, so they are asked for once more.
func (o *openID) parse(ctx context.Context, parser *jwt.Parser, raw string) (*claims, error) {
	var doubted *keySet
	for {
		keys, err := o.keys.get(ctx, doubted)
		if err != nil {
			return nil, o.unavailable(err)
		}
		c := &claims{raw: raw}
		if _, err = parser.ParseWithClaims(raw, c, keys.candidates); err == nil {
			return c, nil
		}
		wrongKey := errors.Is(err, jwt.ErrTokenUnverifiable) || errors.Is(err, jwt.ErrTokenSignatureInvalid)
		if !wrongKey || doubted != nil {
			return nil, o.badToken(err)
		}
		doubted = keys
	}
}

func (o *openID) badToken(cause error) error {
	return ErrToken.Saying("The ID token from %s could not be verified.", o.label).Because(cause)
}

// idTokenOf returns the ID token in a token reply, or "".
func idTokenOf(t *oauth2.Token) string {
	raw, _ := t.Extra("id_token").(string)
	return raw
}
