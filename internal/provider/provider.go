// Package provider talks to Google, GitHub, Apple and any OpenID Connect
// provider, and reduces what each says about a person to one Identity.
//
// It decides nothing about accounts and stores nothing. No provider is
// contacted until someone signs in with it, so one that is down delays nobody
// else.
package provider

import (
	"context"

	"github.com/postern-auth/postern/internal/fault"
)

// Provider names, as they appear in routes.
const (
	Google = "google"
	GitHub = "github"
	Apple  = "apple"
	OIDC   = "oidc"
)

// The issuers under which identities are stored. Google and Apple each sign
// with two spellings, and both are stored as these. GitHub Enterprise numbers
// its users apart from github.com, so its issuer is its own URL.
const (
	GoogleIssuer = "https://accounts.google.com"
	GitHubIssuer = "https://github.com"
	AppleIssuer  = "https://appleid.apple.com"
)

// Platforms that may have a client of their own at a provider.
const (
	Web     = "web"
	IOS     = "ios"
	Android = "android"
)

// Failures. Their causes never hold a code, token or secret.
var (
	ErrNotConfigured = fault.New(fault.Unavailable, "PROVIDER_NOT_CONFIGURED", "This way of signing in is not set up.")
	ErrUnavailable   = fault.New(fault.Unavailable, "PROVIDER_UNAVAILABLE", "The sign-in provider could not be reached.")
	ErrExchange      = fault.New(fault.Unauthenticated, "PROVIDER_EXCHANGE_FAILED", "The provider refused the authorization code.")
	ErrToken         = fault.New(fault.Unauthenticated, "PROVIDER_TOKEN_INVALID", "The provider's ID token is not valid.")
	ErrProfile       = fault.New(fault.Unauthenticated, "PROVIDER_PROFILE_FAILED", "The provider did not give the person's profile.")
	ErrRedirectURI   = fault.New(fault.Invalid, "PROVIDER_REDIRECT_INVALID", "The redirect URI is not one that this platform uses.")
)

// Provider is one configured sign-in provider. It is safe for concurrent use.
type Provider interface {
	// Info describes the provider without contacting it.
	Info() Info
	// AuthURL returns the consent page to send a browser to.
	AuthURL(ctx context.Context, a Attempt) (string, error)
	// Redeem spends an authorization code and says whose it was.
	Redeem(ctx context.Context, c Code) (*Identity, error)
}

// Info describes a provider.
type Info struct {
	Name   string // Google, GitHub, Apple or OIDC
	Label  string // for people: "GitHub"
	Issuer string // as in its identities
	// Browser is false when only native clients are configured.
	Browser bool
	// FormPost says that the browser comes back by a cross-site POST.
	FormPost bool
}

// Attempt holds the values that tie a consent page to its callback. Each
// provider uses those that it supports.
type Attempt struct {
	RedirectURI string
	State       string
	Nonce       string
	Verifier    string // PKCE; only its S256 challenge reaches the browser
}

// Code is an authorization code with whatever came with it. Only Value is
// always required.
type Code struct {
	Value       string
	RedirectURI string
	Verifier    string
	Nonce       string // when set, the ID token must carry it
	Platform    string // whose client the code belongs to; Web when empty
	Issuer      string // the callback's iss parameter (RFC 9207)
	IDToken     string // Apple: a token that the app received with the code
	User        string // Apple: the unsigned JSON that holds the name
}
