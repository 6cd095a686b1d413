package provider_test

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/provider"
	"github.com/postern-auth/postern/internal/testkit/providertest"
)

func TestDiscoveryIsLazyAndRecovers(t *testing.T) {
	w := newWorld(t)
	w.OIDC.Intercept(providertest.DiscoveryPath, providertest.Reply(503, nil))
	for range 5 {
		_, err := must(w.Get(provider.OIDC)).AuthURL(t.Context(), provider.Attempt{})
		wantErr(t, err, provider.ErrUnavailable)
	}
	if down, idle := w.OIDC.Calls(providertest.DiscoveryPath), w.Google.Calls(providertest.DiscoveryPath); down != 1 || idle != 0 {
		t.Errorf("got %d calls to the provider that is down and %d to the unused one, want 1 and 0", down, idle)
	}
	w.OIDC.Intercept(providertest.DiscoveryPath, nil)
	w.wait(time.Second)
	_, err := w.signIn(t, w.OIDC)
	wantErr(t, err, nil)
}

func TestDiscoveryDocumentIsChecked(t *testing.T) {
	for field, value := range map[string]string{"issuer": "https://other.example", "jwks_uri": "", "authorization_endpoint": "javascript:alert(1)"} {
		w := newWorld(t)
		document := w.OIDC.Discovery()
		document[field] = value
		w.OIDC.Intercept(providertest.DiscoveryPath, providertest.Reply(200, document))
		_, err := must(w.Get(provider.OIDC)).AuthURL(t.Context(), provider.Attempt{})
		wantErr(t, err, provider.ErrUnavailable)
	}
}

func TestTrailingSlashOnTheIssuerChangesNothing(t *testing.T) {
	w := newWorld(t, func(o *provider.Options) { o.OIDC.Issuer += "/" })
	if id := must(w.signIn(t, w.OIDC)); id.Issuer != w.OIDC.URL {
		t.Errorf("got issuer %s", id.Issuer)
	}
}

func TestBrokenRepliesAreAnOutage(t *testing.T) {
	for name, broken := range map[string]http.HandlerFunc{
		"500":      providertest.Reply(500, nil),
		"429":      providertest.Reply(429, nil),
		"not JSON": func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<html>") },
		"huge":     providertest.Reply(200, map[string]any{"access_token": "x", "id": 1, "padding": strings.Repeat("x", 600<<10)}),
		"rate limit": func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("X-RateLimit-Remaining", "0")
			w.WriteHeader(http.StatusForbidden)
		},
	} {
		for _, path := range []string{providertest.GitHubTokenPath, providertest.GitHubUserPath, providertest.GitHubEmailsPath} {
			t.Run(name+path, func(t *testing.T) {
				w := newWorld(t)
				w.GitHub.Intercept(path, broken)
				_, err := w.signIn(t, w.GitHub)
				wantErr(t, err, provider.ErrUnavailable)
			})
		}
	}
}

func TestAProviderThatHangsTimesOut(t *testing.T) {
	w := newWorld(t, func(o *provider.Options) { o.Timeout = 50 * time.Millisecond })
	w.GitHub.Intercept(providertest.GitHubTokenPath, func(http.ResponseWriter, *http.Request) { <-t.Context().Done() })
	_, err := w.signIn(t, w.GitHub)
	wantErr(t, err, provider.ErrUnavailable)
}

func TestSecretsDoNotFollowRedirects(t *testing.T) {
	w := newWorld(t)
	w.Google.Intercept(providertest.TokenPath, http.RedirectHandler(w.OIDC.URL+"/elsewhere", http.StatusTemporaryRedirect).ServeHTTP)
	if _, err := w.signIn(t, w.Google); err == nil || w.OIDC.Calls("/elsewhere") != 0 {
		t.Errorf("got %v after %d calls elsewhere", err, w.OIDC.Calls("/elsewhere"))
	}
}

func TestGitHubAddressPagesAreBounded(t *testing.T) {
	w := newWorld(t)
	w.GitHub.Intercept(providertest.GitHubEmailsPath, func(rw http.ResponseWriter, r *http.Request) {
		rw.Header().Set("Link", "<"+w.OIDC.URL+`/elsewhere>; rel="next"`)
		providertest.Reply(200, []any{})(rw, r)
	})
	id := must(w.signIn(t, w.GitHub))
	if pages := w.GitHub.Calls(providertest.GitHubEmailsPath); id.Email != "" || id.Verified || pages != 10 || w.OIDC.Calls("/elsewhere") != 0 {
		t.Errorf("got %+v after %d pages", id, pages)
	}
}
