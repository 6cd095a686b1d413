package provider

import (
	"cmp"
	"context"
	"crypto/ecdsa"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// AppleOptions configures Sign in with Apple. Either client ID turns it on.
type AppleOptions struct {
	ClientID   string // the Services ID, for the web and Android
	BundleID   string // for native apps
	TeamID     string
	KeyID      string
	PrivateKey string // the text of the .p8 file
	Issuer     string // for emulators
}

var appleEndpoints = endpoints{
	Issuer:    AppleIssuer,
	alias:     "https://account.apple.com",
	Authorize: AppleIssuer + "/auth/authorize",
	Token:     AppleIssuer + "/auth/token",
	Keys:      AppleIssuer + "/auth/keys",
	Revoke:    AppleIssuer + "/auth/revoke",
}

type apple struct {
	*openID
	options AppleOptions
	key     *ecdsa.PrivateKey
}

func (s *Set) addApple(all Options, net remote) error {
	o := all.Apple
	if o == (AppleOptions{Issuer: o.Issuer}) {
		return nil
	}
	for _, setting := range [][2]string{
		{"APPLE_CLIENT_ID (or APPLE_BUNDLE_ID)", cmp.Or(o.ClientID, o.BundleID)},
		{"APPLE_TEAM_ID", o.TeamID},
		{"APPLE_KEY_ID", o.KeyID},
		{"APPLE_PRIVATE_KEY", o.PrivateKey},
	} {
		if setting[1] == "" {
			return missing(setting[0], "any APPLE_ setting")
		}
	}
	key, err := parseAppleKey(o.PrivateKey)
	if err != nil {
		return err
	}
	s.apple = &apple{newOpenID(net.labelled(Label(Apple)), o.Issuer, &appleEndpoints), o, key}
	s.all = append(s.all, s.apple)
	return nil
}

func (a *apple) Info() Info {
	return Info{Name: Apple, Label: a.label, Issuer: AppleIssuer, Browser: a.options.ClientID != "", FormPost: true}
}

func (a *apple) AuthURL(ctx context.Context, at Attempt) (string, error) {
	e, err := a.endpoints(ctx)
	if err != nil {
		return "", err
	}
	query := url.Values{
		"client_id": {a.options.ClientID}, "redirect_uri": {at.RedirectURI},
		"response_type": {"code"}, "response_mode": {"form_post"}, "scope": {"name email"},
		"state": {at.State}, "nonce": {at.Nonce},
	}
	// Apple asks for spaces to be percent-encoded.
	return e.Authorize + "?" + strings.ReplaceAll(query.Encode(), "+", "%20"), nil
}

// Redeem always spends the code, even when the app also sent an ID token: the
// token's holder can read a passing nonce out of it, but the code works once.
func (a *apple) Redeem(ctx context.Context, c Code) (*Identity, error) {
	e, err := a.endpointsFor(ctx, c)
	if err != nil {
		return nil, err
	}
	var presented *claims
	if c.IDToken != "" {
		if presented, err = a.verify(ctx, c.IDToken, "", a.options.ClientID, a.options.BundleID); err != nil {
			return nil, err
		}
		if !appleNonceMatches(presented.Nonce, c.Nonce) {
			return nil, a.badToken(errWrongNonce)
		}
	}

	clientID := a.clientFor(c.Platform, presented)
	if clientID != a.options.ClientID {
		c.RedirectURI = "" // a native authorization has none
	}
	c.Verifier = "" // Apple has no PKCE
	secret, err := a.clientSecret(clientID)
	if err != nil {
		return nil, err
	}
	token, err := a.exchange(ctx, e.config(clientID, secret), c)
	if err != nil {
		return nil, err
	}
	person, err := a.verify(ctx, idTokenOf(token), "", clientID)
	switch {
	case err != nil:
		return nil, err
	case presented != nil && presented.Subject != person.Subject:
		return nil, a.badToken(errors.New("it and the code belong to different people"))
	case (presented == nil || person.Nonce != "") && !appleNonceMatches(person.Nonce, c.Nonce):
		return nil, a.badToken(errWrongNonce)
	}

	id := person.identity(a.Info(), true)
	id.FirstName, id.LastName = appleName(c.User)
	if token.RefreshToken != "" {
		id.Consent = &Consent{ClientID: clientID, RefreshToken: token.RefreshToken}
	}
	return id.tidy(), nil
}

// clientFor says whether a code is the bundle's or the Services ID's. A token's
// audience is surer than the platform, since an iOS app may use the web flow.
func (a *apple) clientFor(platform string, presented *claims) string {
	native := platform == IOS
	if presented != nil {
		native = slices.Contains(presented.Audience, a.options.BundleID)
	}
	if native {
		return cmp.Or(a.options.BundleID, a.options.ClientID)
	}
	return cmp.Or(a.options.ClientID, a.options.BundleID)
}

// appleNonceMatches also accepts the nonce's SHA-256, which is what native
// apps customarily hand to Apple.
func appleNonceMatches(claimed, nonce string) bool {
	sum := sha256.Sum256([]byte(nonce))
	return nonce != "" && (claimed == nonce || strings.EqualFold(claimed, hex.EncodeToString(sum[:])))
}

// appleName reads the name that Apple sends with the first authorization only.
// Nothing signs it, so the address beside it is ignored.
func appleName(user string) (first, last string) {
	var u struct {
		Name struct{ FirstName, LastName string }
	}
	if json.Unmarshal([]byte(user), &u) != nil {
		return "", ""
	}
	return u.Name.FirstName, u.Name.LastName
}

func (a *apple) revoke(ctx context.Context, c Consent) error {
	e, err := a.endpoints(ctx)
	if err != nil {
		return err
	}
	secret, err := a.clientSecret(c.ClientID)
	if err != nil {
		return err
	}
	form := url.Values{
		"client_id": {c.ClientID}, "client_secret": {secret},
		"token": {c.RefreshToken}, "token_type_hint": {"refresh_token"},
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, e.Revoke, strings.NewReader(form.Encode()))
	if err != nil {
		return err
	}
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	if _, _, err := a.do(req); err != nil {
		return a.unavailable(err)
	}
	return nil
}
