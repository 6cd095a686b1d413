package provider

import (
	"context"
	"fmt"
	"strings"

	"golang.org/x/oauth2"
)

// GoogleOptions configures Google. Any one client ID turns it on.
type GoogleOptions struct {
	ClientID        string // the web client
	ClientSecret    string // without it the web client can only be an ID token's audience
	AndroidClientID string
	IOSClientID     string
	Issuer          string // for emulators
}

var googleEndpoints = endpoints{
	Issuer:    GoogleIssuer,
	alias:     "accounts.google.com",
	Authorize: "https://accounts.google.com/o/oauth2/v2/auth",
	Token:     "https://oauth2.googleapis.com/token",
	Keys:      "https://www.googleapis.com/oauth2/v3/certs",
}

type google struct {
	*openID
	options GoogleOptions
}

func (s *Set) addGoogle(all Options, net remote) error {
	o := all.Google
	if o.ClientSecret != "" && o.ClientID == "" {
		return missing("GOOGLE_CLIENT_ID", "GOOGLE_CLIENT_SECRET")
	}
	if o.ClientID != "" || o.AndroidClientID != "" || o.IOSClientID != "" {
		s.google = &google{newOpenID(net.labelled(Label(Google)), o.Issuer, &googleEndpoints), o}
		s.all = append(s.all, s.google)
	}
	return nil
}

func (g *google) Info() Info {
	return Info{Name: Google, Label: g.label, Issuer: GoogleIssuer, Browser: g.options.ClientSecret != ""}
}

func (g *google) AuthURL(ctx context.Context, a Attempt) (string, error) {
	// Without the prompt, someone signed in to several accounts cannot choose.
	return g.authURL(ctx, g.options.ClientID, a, oauth2.SetAuthURLParam("prompt", "select_account"))
}

func (g *google) Redeem(ctx context.Context, c Code) (*Identity, error) {
	clientID, secret, err := g.clientFor(c)
	if err != nil {
		return nil, err
	}
	e, err := g.endpointsFor(ctx, c)
	if err != nil {
		return nil, err
	}
	token, err := g.exchange(ctx, e.config(clientID, secret), c)
	if err != nil {
		return nil, err
	}
	return g.identify(ctx, idTokenOf(token), c.Nonce)
}

func (g *google) verifyToken(ctx context.Context, raw string) (*Identity, error) {
	return g.identify(ctx, raw, "")
}

func (g *google) identify(ctx context.Context, raw, nonce string) (*Identity, error) {
	c, err := g.verify(ctx, raw, nonce, g.options.ClientID, g.options.AndroidClientID, g.options.IOSClientID)
	if err != nil {
		return nil, err
	}
	// Google knows who holds an address today only if it hosts the mailbox.
	hosted := c.HostedDomain != "" || strings.HasSuffix(strings.ToLower(c.Email), "@gmail.com")
	return c.identity(g.Info(), hosted).tidy(), nil
}

// clientFor picks the client that a code belongs to. Native clients have no
// secret, and come back to a scheme that is their ID reversed. With no platform
// named, the redirect URI tells.
func (g *google) clientFor(c Code) (id, secret string, err error) {
	o := g.options
	var native []string
	switch {
	case c.Platform == IOS:
		native = []string{o.IOSClientID}
	case c.Platform == Android:
		native = []string{o.AndroidClientID}
	case c.Platform == "" && !isWebURL(c.RedirectURI):
		native = []string{o.IOSClientID, o.AndroidClientID}
	case !isWebURL(c.RedirectURI):
		return "", "", ErrRedirectURI
	case o.ClientSecret == "":
		return "", "", NotConfigured(Google)
	default:
		return o.ClientID, o.ClientSecret, nil
	}
	for _, id := range native {
		if id != "" && isReversedClientID(c.RedirectURI, id) {
			return id, "", nil
		}
	}
	if c.Platform != "" && native[0] == "" && isReversedClientID(c.RedirectURI, "") {
		return "", "", NotConfigured(Google).Because(fmt.Errorf("set GOOGLE_%s_CLIENT_ID", strings.ToUpper(c.Platform)))
	}
	return "", "", ErrRedirectURI
}

// isReversedClientID reports whether the URI's scheme is the client's. An ID
// that is not in Google's form has no reverse, so any such scheme passes.
func isReversedClientID(uri, clientID string) bool {
	scheme, _, hasScheme := strings.Cut(uri, ":")
	got, reversed := strings.CutPrefix(scheme, "com.googleusercontent.apps.")
	want, usual := strings.CutSuffix(clientID, ".apps.googleusercontent.com")
	return hasScheme && reversed && got != "" && (got == want || !usual)
}
