package provider_test

import (
	"crypto/rand"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/oauth2"

	"github.com/postern-auth/postern/internal/provider"
	"github.com/postern-auth/postern/internal/testkit/providertest"
)

const callbackURL = "https://auth.example/callback"

var ada = providertest.Ada

// world is the fakes, the providers that talk to them, and their shared clock.
type world struct {
	*providertest.Fakes
	*provider.Set
	unix atomic.Int64
}

func newWorld(t *testing.T, edits ...func(*provider.Options)) *world {
	t.Helper()
	w := &world{}
	w.unix.Store(1_800_000_000)
	w.Fakes = providertest.New(t, w.now)
	o := w.Options()
	for _, edit := range edits {
		edit(&o)
	}
	w.Set = must(provider.New(o))
	return w
}

func (w *world) now() time.Time       { return time.Unix(w.unix.Load(), 0) }
func (w *world) wait(d time.Duration) { w.unix.Add(int64(d.Seconds())) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func wantErr(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("got error %v, want %v", err, want)
	}
}

// consent takes a browser to the provider and back.
func consent(t *testing.T, p provider.Provider) provider.Code {
	t.Helper()
	a := provider.Attempt{RedirectURI: callbackURL, State: rand.Text(), Nonce: rand.Text(), Verifier: oauth2.GenerateVerifier()}
	back := providertest.Consent(t, must(p.AuthURL(t.Context(), a)))
	if back.URL != callbackURL || back.Fields.Get("state") != a.State || (back.Method == http.MethodPost) != p.Info().FormPost {
		t.Fatalf("came back with %+v after %+v", back, a)
	}
	return provider.Code{
		Value: back.Fields.Get("code"), Issuer: back.Fields.Get("iss"), User: back.Fields.Get("user"),
		RedirectURI: a.RedirectURI, Nonce: a.Nonce, Verifier: a.Verifier,
	}
}

func (w *world) signIn(t *testing.T, f *providertest.Fake) (*provider.Identity, error) {
	t.Helper()
	p := must(w.Get(f.Name))
	return p.Redeem(t.Context(), consent(t, p))
}

func TestIndependentEmulatorsSignIn(t *testing.T) {
	set := must(provider.New(providertest.Emulators(t)))
	for _, name := range []string{provider.Google, provider.GitHub, provider.Apple, provider.OIDC} {
		t.Run(name, func(t *testing.T) {
			p := must(set.Get(name))
			code := consent(t, p)
			id := must(p.Redeem(t.Context(), code))
			if id.Email != ada.Email || !id.Verified || id.Subject == "" || (name != provider.OIDC && id.Name != "Ada Lovelace") {
				t.Errorf("got %+v", id)
			}
			_, err := p.Redeem(t.Context(), code)
			wantErr(t, err, provider.ErrExchange)
			if name == provider.Apple {
				wantErr(t, set.RevokeApple(t.Context(), *id.Consent), nil)
			}
		})
	}
}

func TestEveryProviderGivesOneIdentity(t *testing.T) {
	w := newWorld(t)
	issuers := []string{provider.GoogleIssuer, w.GitHub.URL, provider.AppleIssuer, w.OIDC.URL}
	for i, f := range w.All() {
		id := must(w.signIn(t, f))
		if id.Provider != f.Name || id.Issuer != issuers[i] || id.Subject != ada.Subject || id.Email != ada.Email || id.Name != "Ada Lovelace" {
			t.Errorf("%s: got %+v", f.Name, id)
		}
		if (id.Consent != nil) != (f == w.Apple) {
			t.Errorf("%s: only Apple's refresh token should be kept, got %+v", f.Name, id.Consent)
		}
	}
}

func TestWhoVouchesForAnAddress(t *testing.T) {
	for _, c := range []struct {
		name, provider, email, domain string
		unverified, trust, vouched    bool
	}{
		{name: "Gmail", provider: provider.Google, email: "Ada@GMail.com", vouched: true},
		{name: "Workspace", provider: provider.Google, email: "ada@example.com", domain: "example.com", vouched: true},
		{name: "Google with another's mailbox", provider: provider.Google, email: "ada@example.com"},
		{name: "Gmail look-alike", provider: provider.Google, email: "ada@notgmail.com"},
		{name: "unverified Workspace", provider: provider.Google, email: "ada@example.com", domain: "example.com", unverified: true},
		{name: "GitHub", provider: provider.GitHub, email: "ada@example.com", vouched: true},
		{name: "unverified GitHub", provider: provider.GitHub, email: "ada@example.com", unverified: true},
		{name: `Apple's "true"`, provider: provider.Apple, email: "ada@example.com", vouched: true},
		{name: `Apple's "false"`, provider: provider.Apple, email: "ada@example.com", unverified: true},
		{name: "OIDC", provider: provider.OIDC, email: "ada@gmail.com", domain: "gmail.com"},
		{name: "trusted OIDC", provider: provider.OIDC, email: "ada@example.com", trust: true, vouched: true},
		{name: "unverified at trusted OIDC", provider: provider.OIDC, email: "ada@example.com", trust: true, unverified: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			w := newWorld(t, func(o *provider.Options) { o.OIDC.TrustEmail = c.trust })
			for _, f := range w.All() {
				f.SignInAs(providertest.Person{Subject: "1", Email: c.email, Domain: c.domain, Unverified: c.unverified})
			}
			p := must(w.Get(c.provider))
			if id := must(p.Redeem(t.Context(), consent(t, p))); id.Verified == c.unverified || id.Vouched != c.vouched {
				t.Errorf("got %+v", id)
			}
		})
	}
}

func TestACodeIsBoundToItsAttempt(t *testing.T) {
	w := newWorld(t)
	for _, f := range w.All() {
		p := must(w.Get(f.Name))
		refused := func(edit func(*provider.Code), want error) {
			t.Helper()
			code := consent(t, p)
			edit(&code)
			_, err := p.Redeem(t.Context(), code)
			wantErr(t, err, want)
			if err != nil && strings.Contains(err.Error(), code.Value) {
				t.Errorf("the error quotes the code: %v", err)
			}
		}
		refused(func(c *provider.Code) { must(p.Redeem(t.Context(), *c)) }, provider.ErrExchange)
		refused(func(c *provider.Code) { c.Issuer = "https://other.example" }, provider.ErrExchange)
		if f != w.Apple {
			refused(func(c *provider.Code) { c.Verifier = oauth2.GenerateVerifier() }, provider.ErrExchange)
		}
		if f != w.GitHub {
			refused(func(c *provider.Code) { c.Nonce = "another" }, provider.ErrToken)
			f.EditClaims(func(c jwt.MapClaims) { delete(c, "nonce") })
			refused(func(*provider.Code) {}, provider.ErrToken)
		}
	}
}

func TestWrongClientSecretIsNamed(t *testing.T) {
	w := newWorld(t, func(o *provider.Options) {
		o.Google.ClientSecret, o.GitHub.ClientSecret, o.Apple.TeamID, o.OIDC.ClientSecret = "x", "x", "x", "x"
	})
	for _, f := range w.All() {
		if _, err := w.signIn(t, f); !errors.Is(err, provider.ErrExchange) || !strings.Contains(err.Error(), "client ID or secret") {
			t.Errorf("%s: got %v", f.Name, err)
		}
	}
}

func TestProfileIsMadeFitToStore(t *testing.T) {
	w := newWorld(t)
	w.Google.SignInAs(providertest.Person{
		Subject: "1", Email: ada.Email, FirstName: " A\r\nda\x00", LastName: strings.Repeat("é", 500), Avatar: "javascript:alert(1)",
	})
	if id := must(w.signIn(t, w.Google)); id.FirstName != "A da" || id.LastName != strings.Repeat("é", 100) || id.Avatar != "" {
		t.Errorf("got %+v", id)
	}
}

func TestOIDCAsksUserInfoForAMissingAddress(t *testing.T) {
	w := newWorld(t)
	w.OIDC.EditClaims(func(c jwt.MapClaims) { delete(c, "email") })
	if id := must(w.signIn(t, w.OIDC)); id.Email != ada.Email || !id.Verified {
		t.Errorf("got %+v", id)
	}
	// The token's email_verified must not be lent to an address found elsewhere.
	w.OIDC.Intercept(providertest.UserInfoPath, providertest.Reply(200, map[string]string{"sub": ada.Subject, "email": "b@example.com"}))
	if id := must(w.signIn(t, w.OIDC)); id.Verified {
		t.Errorf("got %+v", id)
	}
	w.OIDC.Intercept(providertest.UserInfoPath, providertest.Reply(200, map[string]any{"sub": "2", "email": ada.Email, "email_verified": true}))
	_, err := w.signIn(t, w.OIDC)
	wantErr(t, err, provider.ErrProfile)
}

func TestRealConsentPagesAreKnownWithoutDiscovery(t *testing.T) {
	w := newWorld(t, func(o *provider.Options) { o.Google.Issuer, o.GitHub.URL, o.Apple.Issuer = "", "", "" })
	for name, want := range map[string]string{
		provider.Google: "https://accounts.google.com/o/oauth2/v2/auth?",
		provider.GitHub: "https://github.com/login/oauth/authorize?",
		provider.Apple:  "https://appleid.apple.com/auth/authorize?",
	} {
		got := must(must(w.Get(name)).AuthURL(t.Context(), provider.Attempt{State: "s", Verifier: "the-verifier"}))
		if !strings.HasPrefix(got, want) || must(url.Parse(got)).Query().Get("state") != "s" || strings.Contains(got, "the-verifier") {
			t.Errorf("got %s, want %s…", got, want)
		}
	}
}

func TestBadOptionsNameTheSetting(t *testing.T) {
	good := providertest.New(t, time.Now).Options()
	for setting, edit := range map[string]func(*provider.Options){
		"GOOGLE_CLIENT_ID":     func(o *provider.Options) { o.Google.ClientID = "" },
		"GITHUB_CLIENT_SECRET": func(o *provider.Options) { o.GitHub.ClientSecret = "" },
		"POSTERN_GITHUB_URL":   func(o *provider.Options) { o.GitHub.URL = "github.example" },
		"APPLE_KEY_ID":         func(o *provider.Options) { o.Apple.KeyID = "" },
		"APPLE_PRIVATE_KEY":    func(o *provider.Options) { o.Apple.PrivateKey = "./AuthKey.p8" },
		"OIDC_ISSUER":          func(o *provider.Options) { o.OIDC.Issuer = "" },
		"OIDC_CLIENT_ID":       func(o *provider.Options) { o.OIDC.ClientID = "" },
	} {
		o := good
		edit(&o)
		if _, err := provider.New(o); err == nil || !strings.HasPrefix(err.Error(), setting) {
			t.Errorf("%s: got %v", setting, err)
		}
	}
	_, err := must(provider.New(provider.Options{})).Get(provider.Google)
	wantErr(t, err, provider.ErrNotConfigured)
}
