package provider

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/postern-auth/postern/internal/fault"
)

// Options configures the providers. One with no client ID is off.
type Options struct {
	Google GoogleOptions
	GitHub GitHubOptions
	Apple  AppleOptions
	OIDC   OIDCOptions

	Now     func() time.Time // time.Now when nil
	Timeout time.Duration    // for each outside call; 8 seconds when zero
}

// Set is the configured providers.
type Set struct {
	all    []Provider
	google *google
	apple  *apple
}

// New checks the options and builds the providers without contacting any. Its
// errors start with the name of the setting to mend.
func New(o Options) (*Set, error) {
	for _, setting := range [][2]string{
		{"POSTERN_GOOGLE_ISSUER", o.Google.Issuer},
		{"POSTERN_GITHUB_URL", o.GitHub.URL},
		{"POSTERN_GITHUB_API_URL", o.GitHub.APIURL},
		{"POSTERN_APPLE_ISSUER", o.Apple.Issuer},
		{"OIDC_ISSUER", o.OIDC.Issuer},
	} {
		if setting[1] != "" && !isWebURL(setting[1]) {
			return nil, fmt.Errorf("%s must be a URL that starts with https:// or http://", setting[0])
		}
	}
	if o.Now == nil {
		o.Now = time.Now
	}
	net := newRemote(cmp.Or(o.Timeout, defaultTimeout), o.Now)

	var s Set
	for _, add := range []func(Options, remote) error{s.addGoogle, s.addGitHub, s.addApple, s.addOIDC} {
		if err := add(o, net); err != nil {
			return nil, err
		}
	}
	return &s, nil
}

// Get returns the named provider, or ErrNotConfigured.
func (s *Set) Get(name string) (Provider, error) {
	for _, p := range s.all {
		if p.Info().Name == name {
			return p, nil
		}
	}
	return nil, NotConfigured(name)
}

// Browser lists the providers that a browser can be sent to.
func (s *Set) Browser() []Info {
	var infos []Info
	for _, p := range s.all {
		if info := p.Info(); info.Browser {
			infos = append(infos, info)
		}
	}
	return infos
}

// VerifyGoogleToken checks an ID token that an app got from Google for any of
// the configured clients.
func (s *Set) VerifyGoogleToken(ctx context.Context, idToken string) (*Identity, error) {
	if s.google == nil {
		return nil, NotConfigured(Google)
	}
	return s.google.verifyToken(ctx, idToken)
}

// RevokeApple withdraws an authorization at Apple. Repeating it is harmless.
func (s *Set) RevokeApple(ctx context.Context, c Consent) error {
	if s.apple == nil {
		return NotConfigured(Apple)
	}
	return s.apple.revoke(ctx, c)
}

// Label returns the usual name for people of the named provider.
func Label(name string) string {
	switch name {
	case Google:
		return "Google"
	case GitHub:
		return "GitHub"
	case Apple:
		return "Apple"
	}
	return "SSO"
}

// NotConfigured is ErrNotConfigured for the named provider. Its cause tells the operator what to set.
func NotConfigured(name string) *fault.Error {
	settings, known := map[string]string{
		Google: "GOOGLE_CLIENT_ID and GOOGLE_CLIENT_SECRET",
		GitHub: "GITHUB_CLIENT_ID and GITHUB_CLIENT_SECRET",
		Apple:  "APPLE_CLIENT_ID, APPLE_TEAM_ID, APPLE_KEY_ID and APPLE_PRIVATE_KEY",
		OIDC:   "OIDC_ISSUER and OIDC_CLIENT_ID",
	}[name]
	if !known {
		return fault.Validation("provider", "provider must be google, github, apple or oidc.")
	}
	return ErrNotConfigured.Saying("%s sign-in is not set up on this server.", Label(name)).Because(errors.New("set " + settings))
}

func missing(setting, because string) error {
	return fmt.Errorf("%s is required when %s is set", setting, because)
}
