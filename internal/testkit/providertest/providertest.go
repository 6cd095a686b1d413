// Package providertest stands in for sign-in providers, over HTTP on loopback.
//
// New starts fakes that are as strict as the real services are documented to
// be, and that misbehave on request. Emulators starts providers written by
// others. Consent plays the person's part at either.
package providertest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"sync"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/provider"
)

// The clients that are registered at the fakes.
const (
	GoogleWeb     = "100-web.apps.googleusercontent.com"
	GoogleAndroid = "100-android.apps.googleusercontent.com"
	GoogleIOS     = "100-ios.apps.googleusercontent.com"
	GitHubClient  = "github-client"
	AppleService  = "com.example.web"
	AppleBundle   = "com.example.app"
	OIDCClient    = "oidc-client"

	AndroidRedirect = "com.googleusercontent.apps.100-android:redirect"
	IOSRedirect     = "com.googleusercontent.apps.100-ios:/oauth2redirect"

	clientSecret = "s3cret+/="
	appleTeam    = "TEAM123456"
	appleKeyID   = "KEY1234567"
)

// Person is someone with an account at a provider.
type Person struct {
	Subject    string // digits, so that GitHub can use it too
	Email      string
	Unverified bool
	Domain     string // Google's hd claim
	FirstName  string
	LastName   string
	Login      string
	Avatar     string
}

// Ada is who signs in unless a test says otherwise.
var Ada = Person{
	Subject: "9007199254740993", Email: "ada@gmail.com",
	FirstName: "Ada", LastName: "Lovelace", Login: "ada-l", Avatar: "https://img.example/ada.png",
}

// Fakes is one fake of each provider.
type Fakes struct {
	Google, GitHub, Apple, OIDC *Fake
}

// New starts the fakes, which end with the test and tell the time by now.
func New(t testing.TB, now func() time.Time) *Fakes {
	return &Fakes{
		Google: start(t, provider.Google, GoogleWeb, now),
		GitHub: start(t, provider.GitHub, GitHubClient, now),
		Apple:  start(t, provider.Apple, AppleService, now),
		OIDC:   start(t, provider.OIDC, OIDCClient, now),
	}
}

// All returns the fakes in the order in which providers are listed.
func (f *Fakes) All() []*Fake { return []*Fake{f.Google, f.GitHub, f.Apple, f.OIDC} }

// Options points package provider at the fakes.
func (f *Fakes) Options() provider.Options {
	o := options(f.Google.URL, f.GitHub.URL, f.Apple.URL, f.OIDC.URL)
	o.Now = f.Google.now
	return o
}

// Env points a server at the fakes, as NAME=value settings.
func (f *Fakes) Env() []string { return Env(f.Options()) }

func options(google, gitHub, apple, oidc string) provider.Options {
	key := pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(appleKey()))})
	return provider.Options{
		Google: provider.GoogleOptions{
			ClientID: GoogleWeb, ClientSecret: clientSecret, AndroidClientID: GoogleAndroid, IOSClientID: GoogleIOS, Issuer: google,
		},
		GitHub: provider.GitHubOptions{ClientID: GitHubClient, ClientSecret: clientSecret, URL: gitHub, APIURL: gitHub},
		Apple: provider.AppleOptions{
			ClientID: AppleService, BundleID: AppleBundle, TeamID: appleTeam, KeyID: appleKeyID, PrivateKey: string(key), Issuer: apple,
		},
		OIDC: provider.OIDCOptions{Issuer: oidc, ClientID: OIDCClient, ClientSecret: clientSecret},
	}
}

// Env spells options as NAME=value settings.
func Env(o provider.Options) []string {
	return []string{
		"GOOGLE_CLIENT_ID=" + o.Google.ClientID, "GOOGLE_CLIENT_SECRET=" + o.Google.ClientSecret,
		"GOOGLE_ANDROID_CLIENT_ID=" + o.Google.AndroidClientID, "GOOGLE_IOS_CLIENT_ID=" + o.Google.IOSClientID,
		"POSTERN_GOOGLE_ISSUER=" + o.Google.Issuer,
		"GITHUB_CLIENT_ID=" + o.GitHub.ClientID, "GITHUB_CLIENT_SECRET=" + o.GitHub.ClientSecret,
		"POSTERN_GITHUB_URL=" + o.GitHub.URL, "POSTERN_GITHUB_API_URL=" + o.GitHub.APIURL,
		"APPLE_CLIENT_ID=" + o.Apple.ClientID, "APPLE_BUNDLE_ID=" + o.Apple.BundleID,
		"APPLE_TEAM_ID=" + o.Apple.TeamID, "APPLE_KEY_ID=" + o.Apple.KeyID, "APPLE_PRIVATE_KEY=" + o.Apple.PrivateKey,
		"POSTERN_APPLE_ISSUER=" + o.Apple.Issuer,
		"OIDC_ISSUER=" + o.OIDC.Issuer, "OIDC_CLIENT_ID=" + o.OIDC.ClientID, "OIDC_CLIENT_SECRET=" + o.OIDC.ClientSecret,
	}
}

// Keys are slow to make, so each is made once and only if needed.
var (
	appleKey    = sync.OnceValue(func() *ecdsa.PrivateKey { return must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader)) })
	signingKeys = [2]func() *rsa.PrivateKey{sync.OnceValue(newRSAKey), sync.OnceValue(newRSAKey)}
)

func newRSAKey() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 2048)) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
