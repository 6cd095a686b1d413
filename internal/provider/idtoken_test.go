package provider_test

import (
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/postern-auth/postern/internal/provider"
	"github.com/postern-auth/postern/internal/testkit/providertest"
)

func (w *world) googleToken() string { return w.Google.IDToken(providertest.Grant{Person: ada}) }

func (w *world) check(t *testing.T, token string, want error) {
	t.Helper()
	_, err := w.VerifyGoogleToken(t.Context(), token)
	wantErr(t, err, want)
}

func TestIDTokenClaimsAreChecked(t *testing.T) {
	w := newWorld(t)
	now := w.now().Unix()
	for name, c := range map[string]struct {
		claims jwt.MapClaims
		want   error
	}{
		"clock 30 s ahead":     {jwt.MapClaims{"iat": now + 30, "nbf": now + 30}, nil},
		"expired 30 s ago":     {jwt.MapClaims{"exp": now - 30}, nil},
		"expired 61 s ago":     {jwt.MapClaims{"exp": now - 61}, provider.ErrToken},
		"never expires":        {jwt.MapClaims{"exp": nil}, provider.ErrToken},
		"issued in the future": {jwt.MapClaims{"iat": now + 120}, provider.ErrToken},
		"not yet valid":        {jwt.MapClaims{"nbf": now + 120}, provider.ErrToken},
		"other issuer":         {jwt.MapClaims{"iss": "https://other.example"}, provider.ErrToken},
		"no issuer":            {jwt.MapClaims{"iss": nil}, provider.ErrToken},
		"other audience":       {jwt.MapClaims{"aud": "other"}, provider.ErrToken},
		"empty audience":       {jwt.MapClaims{"aud": ""}, provider.ErrToken},
		"no subject":           {jwt.MapClaims{"sub": ""}, provider.ErrToken},
		"issued to another of its audiences": {jwt.MapClaims{
			"aud": []string{providertest.GoogleWeb, providertest.AppleService, providertest.OIDCClient, "other"}, "azp": "other",
		}, provider.ErrToken},
	} {
		for _, f := range []*providertest.Fake{w.Google, w.Apple, w.OIDC} {
			t.Run(f.Name+"/"+name, func(t *testing.T) {
				f.EditClaims(func(claims jwt.MapClaims) {
					for key, value := range c.claims {
						claims[key] = value
					}
				})
				_, err := w.signIn(t, f)
				wantErr(t, err, c.want)
			})
		}
	}
}

func TestGoogleTokensOfEveryConfiguredClientPass(t *testing.T) {
	w := newWorld(t, func(o *provider.Options) { o.Google.IOSClientID = "" })
	w.Google.EditClaims(func(c jwt.MapClaims) { c["azp"], c["email_verified"] = "an-android-build", "true" })
	if id := must(w.VerifyGoogleToken(t.Context(), w.googleToken())); !id.Vouched {
		t.Errorf("got %+v", id)
	}
	w.check(t, w.Google.IDToken(providertest.Grant{Person: ada, ClientID: providertest.GoogleAndroid}), nil)
	w.check(t, w.Google.IDToken(providertest.Grant{Person: ada, ClientID: providertest.GoogleIOS}), provider.ErrToken)
	w.Google.EditClaims(func(c jwt.MapClaims) { c["aud"] = []string{""} })
	w.check(t, w.googleToken(), provider.ErrToken)
}

func TestIDTokenSignatureIsChecked(t *testing.T) {
	w := newWorld(t)
	good := w.googleToken()
	claims := jwt.MapClaims{}
	if _, _, err := jwt.NewParser().ParseUnverified(good, claims); err != nil {
		t.Fatal(err)
	}
	unsigned := must(jwt.NewWithClaims(jwt.SigningMethodNone, claims).SignedString(jwt.UnsafeAllowNoneSignatureType))
	shared := must(jwt.NewWithClaims(jwt.SigningMethodHS256, claims).SignedString([]byte(w.Options().Google.ClientSecret)))
	for _, token := range []string{"", "junk", "a.b.c", unsigned, shared} {
		w.check(t, token, provider.ErrToken)
	}
	if n := w.Google.Calls(providertest.DiscoveryPath); n != 0 {
		t.Errorf("junk caused %d outside calls", n)
	}
	other := w.Google.IDToken(providertest.Grant{Person: providertest.Person{Subject: "2"}})
	w.check(t, other[:strings.LastIndex(other, ".")]+good[strings.LastIndex(good, "."):], provider.ErrToken)
	w.check(t, good, nil)
}

func TestKeysAreFetchedOnceAndAgainOnRotation(t *testing.T) {
	w := newWorld(t)
	fetches := func(want int) {
		t.Helper()
		if got := w.Google.Calls(providertest.KeysPath); got != want {
			t.Fatalf("the keys were fetched %d times, want %d", got, want)
		}
	}
	crowd := func(token string, want error) {
		var wg sync.WaitGroup
		for range 20 {
			wg.Go(func() { w.check(t, token, want) })
		}
		wg.Wait()
	}
	old := w.googleToken()
	crowd(old, nil)
	fetches(1)

	w.Google.RotateKey()
	crowd(w.googleToken(), nil)
	fetches(2)

	crowd(old, provider.ErrToken)
	fetches(2)
	w.wait(11 * time.Second)
	crowd(old, provider.ErrToken)
	fetches(3)
}

func TestWithdrawnKeyStopsWorkingWhenTheCacheExpires(t *testing.T) {
	w := newWorld(t)
	old := w.googleToken()
	w.check(t, old, nil)
	w.Google.RotateKey()
	w.wait(599 * time.Second)
	w.check(t, old, nil)
	w.wait(2 * time.Second)
	w.check(t, old, provider.ErrToken)
}

func TestCachedKeysOutliveAShortOutageOnly(t *testing.T) {
	w := newWorld(t)
	w.check(t, w.googleToken(), nil)
	w.Google.Intercept(providertest.KeysPath, providertest.Reply(500, nil))
	w.wait(30 * time.Minute)
	w.check(t, w.googleToken(), nil)
	w.wait(time.Hour)
	w.check(t, w.googleToken(), provider.ErrUnavailable)
	w.Google.Intercept(providertest.KeysPath, nil)
	w.wait(time.Second)
	w.check(t, w.googleToken(), nil)
}
