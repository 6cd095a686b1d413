package provider_test

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/oauth2"

	"github.com/postern-auth/postern/internal/provider"
	pt "github.com/postern-auth/postern/internal/testkit/providertest"
)

func TestGoogleRedirectURIMustSuitThePlatform(t *testing.T) {
	w := newWorld(t)
	for _, c := range []struct {
		platform, redirect, client string
		want                       error
	}{
		{provider.IOS, pt.IOSRedirect, pt.GoogleIOS, nil},
		{provider.Android, pt.AndroidRedirect, pt.GoogleAndroid, nil},
		{provider.Web, callbackURL, pt.GoogleWeb, nil},
		{"", pt.AndroidRedirect, pt.GoogleAndroid, nil},
		{"", callbackURL, pt.GoogleWeb, nil},
		{provider.IOS, pt.AndroidRedirect, pt.GoogleIOS, provider.ErrRedirectURI},
		{provider.Android, callbackURL, pt.GoogleAndroid, provider.ErrRedirectURI},
		{provider.Web, pt.IOSRedirect, pt.GoogleWeb, provider.ErrRedirectURI},
		{"", "com.googleusercontent.apps.other:/x", pt.GoogleIOS, provider.ErrRedirectURI},
	} {
		t.Run(c.platform+" "+c.redirect, func(t *testing.T) {
			verifier := oauth2.GenerateVerifier()
			code := w.Google.Code(pt.Grant{Person: ada, ClientID: c.client, RedirectURI: c.redirect, Challenge: oauth2.S256ChallengeFromVerifier(verifier)})
			_, err := must(w.Get(provider.Google)).Redeem(t.Context(), provider.Code{Value: code, Platform: c.platform, RedirectURI: c.redirect, Verifier: verifier})
			wantErr(t, err, c.want)
		})
	}
}

func TestAppleCodesFromApps(t *testing.T) {
	w := newWorld(t)
	native := pt.Grant{Person: ada, ClientID: pt.AppleBundle, Nonce: "n"}
	hashed := pt.Grant{Person: ada, ClientID: pt.AppleBundle, Nonce: fmt.Sprintf("%x", sha256.Sum256([]byte("n")))}
	web := pt.Grant{Person: ada, RedirectURI: callbackURL, Nonce: "n"}
	stale := pt.Grant{Person: ada, ClientID: pt.AppleBundle, Nonce: "earlier"}
	stranger := pt.Grant{Person: pt.Person{Subject: "2"}, ClientID: pt.AppleBundle, Nonce: "n"}
	for name, c := range map[string]struct {
		platform, code, token string
		want                  error
	}{
		"code alone":               {provider.IOS, w.Apple.Code(native), "", nil},
		"hashed nonce":             {provider.IOS, w.Apple.Code(hashed), w.Apple.IDToken(hashed), nil},
		"Android":                  {provider.Android, w.Apple.Code(web), "", nil},
		"web flow on iOS":          {provider.IOS, w.Apple.Code(web), w.Apple.IDToken(web), nil},
		"wrong nonce in the token": {provider.IOS, w.Apple.Code(native), w.Apple.IDToken(stale), provider.ErrToken},
		"wrong nonce in the code":  {provider.IOS, w.Apple.Code(stale), w.Apple.IDToken(native), provider.ErrToken},
		"another person's code":    {provider.IOS, w.Apple.Code(stranger), w.Apple.IDToken(native), provider.ErrToken},
		"good token, bad code":     {provider.IOS, "junk", w.Apple.IDToken(native), provider.ErrExchange},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := must(w.Get(provider.Apple)).Redeem(t.Context(), provider.Code{
				Value: c.code, IDToken: c.token, Platform: c.platform, Nonce: "n", RedirectURI: callbackURL,
			})
			wantErr(t, err, c.want)
		})
	}
}

func TestAppleUserFieldGivesANameButNeverAnAddress(t *testing.T) {
	w := newWorld(t)
	apple := must(w.Get(provider.Apple))
	for user, name := range map[string]string{`{"name":{"firstName":"A"},"email":"b@example.com"}`: "A", `{"name":7}`: "", "": ""} {
		code := consent(t, apple)
		code.User = user
		if id := must(apple.Redeem(t.Context(), code)); id.Name != name || id.Email != ada.Email {
			t.Errorf("%s: got %+v", user, id)
		}
	}
}

func TestAppleRevokesAsTheClientThatWasAuthorized(t *testing.T) {
	w := newWorld(t)
	code := w.Apple.Code(pt.Grant{Person: ada, ClientID: pt.AppleBundle, Nonce: "n"})
	id := must(must(w.Get(provider.Apple)).Redeem(t.Context(), provider.Code{Value: code, Nonce: "n", Platform: provider.IOS}))
	w.Apple.Intercept(pt.RevokePath, pt.Reply(500, nil))
	wantErr(t, w.RevokeApple(t.Context(), *id.Consent), provider.ErrUnavailable)
	w.Apple.Intercept(pt.RevokePath, nil)
	wantErr(t, w.RevokeApple(t.Context(), *id.Consent), nil)
	if got := w.Apple.Revoked(); !slices.Equal(got, []string{ada.Subject}) {
		t.Errorf("revoked %v", got)
	}
}

func TestAppleKeyIsReadHoweverItWasPasted(t *testing.T) {
	for _, lineBreak := range []string{"\r\n", `\n`, " ", ""} {
		w := newWorld(t, func(o *provider.Options) {
			o.Apple.PrivateKey = "\uFEFF" + strings.ReplaceAll(o.Apple.PrivateKey, "\n", lineBreak)
		})
		_, err := w.signIn(t, w.Apple)
		wantErr(t, err, nil)
	}
}
