package provider

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"golang.org/x/oauth2"
)

// endpoints is the part of a discovery document that we use.
type endpoints struct {
	Issuer    string `json:"issuer"`
	Authorize string `json:"authorization_endpoint"`
	Token     string `json:"token_endpoint"`
	Keys      string `json:"jwks_uri"`
	UserInfo  string `json:"userinfo_endpoint"`
	Revoke    string `json:"revocation_endpoint"`

	AuthMethods []string `json:"token_endpoint_auth_methods_supported"`
	// alias is a second spelling of Issuer that tokens may carry.
	alias string
}

func (e *endpoints) issued(iss string) bool {
	return iss != "" && (iss == e.Issuer || iss == e.alias)
}

func (e *endpoints) config(clientID, secret string) oauth2.Config {
	return oauth2.Config{
		ClientID:     clientID,
		ClientSecret: secret,
		Endpoint:     oauth2.Endpoint{AuthURL: e.Authorize, TokenURL: e.Token, AuthStyle: oauth2.AuthStyleInParams},
	}
}

// openID is what all OpenID Connect providers share: endpoints, keys and
// the checking of ID tokens.
type openID struct {
	remote
	discovery cached[endpoints]
	keys      cached[keySet]
}

// newOpenID discovers the issuer's endpoints when they are first needed, unless
// it is the issuer of known, which then saves the call.
func newOpenID(net remote, issuer string, known *endpoints) *openID {
	o := &openID{remote: net}
	o.keys.now, o.keys.fetch = net.now, o.fetchKeys
	o.discovery.now = net.now
	o.discovery.fetch = func(ctx context.Context) (*endpoints, http.Header, error) {
		if known != nil && (issuer == "" || sameIssuer(issuer, known.Issuer)) {
			return known, nil, nil
		}
		return o.discover(ctx, issuer)
	}
	return o
}

func (o *openID) endpoints(ctx context.Context) (*endpoints, error) {
	e, err := o.discovery.get(ctx, nil)
	if err != nil {
		return nil, o.unavailable(err)
	}
	return e, nil
}

func (o *openID) discover(ctx context.Context, issuer string) (*endpoints, http.Header, error) {
	var e endpoints
	header, err := o.getJSON(ctx, strings.TrimSuffix(issuer, "/")+"/.well-known/openid-configuration", "", &e)
	if err != nil {
		return nil, nil, err
	}
	if !sameIssuer(issuer, e.Issuer) {
		return nil, nil, fmt.Errorf("the issuer is set to %q but calls itself %.200q", issuer, e.Issuer)
	}
	if slices.Contains([]string{e.Authorize, e.Token, e.Keys}, "") {
		return nil, nil, errors.New("the discovery document lacks an authorization, token or keys endpoint")
	}
	for _, url := range []string{e.Authorize, e.Token, e.Keys, e.UserInfo, e.Revoke} {
		downgrade := strings.HasPrefix(issuer, "https:") && !strings.HasPrefix(url, "https:")
		if url != "" && (!isWebURL(url) || downgrade) {
			return nil, nil, fmt.Errorf("the discovery document has the unsafe endpoint %.200q", url)
		}
	}
	return &e, header, nil
}

// sameIssuer forgives a trailing slash in a setting. Tokens are still held to
// the provider's own spelling.
func sameIssuer(a, b string) bool {
	return strings.TrimSuffix(a, "/") == strings.TrimSuffix(b, "/")
}

// endpointsFor returns the endpoints at which to spend the code, having checked
// that its callback names no other issuer.
func (o *openID) endpointsFor(ctx context.Context, c Code) (*endpoints, error) {
	e, err := o.endpoints(ctx)
	if err == nil && c.Issuer != "" && !e.issued(c.Issuer) {
		return nil, o.wrongSender()
	}
	return e, err
}

// authURL is the standard request for a code, with PKCE and a nonce.
func (o *openID) authURL(ctx context.Context, clientID string, a Attempt, more ...oauth2.AuthCodeOption) (string, error) {
	e, err := o.endpoints(ctx)
	if err != nil {
		return "", err
	}
	config := e.config(clientID, "")
	config.RedirectURL, config.Scopes = a.RedirectURI, []string{"openid", "email", "profile"}
	more = append(more, oauth2.S256ChallengeOption(a.Verifier), oauth2.SetAuthURLParam("nonce", a.Nonce))
	return config.AuthCodeURL(a.State, more...), nil
}
