package providerflows

import (
	"context"
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/browser"
	pt "github.com/postern-auth/postern/internal/testkit/providertest"
)

// tab drives Chromium between Postern and an app, both on localhost, and
// providers on 127.0.0.1, which is another site.
type tab struct {
	t   *testing.T
	ctx context.Context
	app string
	// token is the access cookie that came with the app's latest page.
	token atomic.Value
}

func newTab(t *testing.T) *tab {
	b := &tab{t: t, ctx: browser.New(t)}
	app := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Sec-Fetch-Dest") == "document" {
			cookie, _ := r.Cookie("access_token")
			b.token.Store(strings.TrimPrefix(cookie.String(), "access_token="))
		}
		_, _ = fmt.Fprint(w, "<!doctype html><title>App</title>")
	}))
	t.Cleanup(app.Close)
	b.app = strings.Replace(app.URL, "127.0.0.1", "localhost", 1)
	return b
}

// run evaluates a script, waiting for any promise, and returns its string.
func (b *tab) run(script string) string {
	b.t.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](script, chromedp.EvalAwaitPromise))
	Check(b.t, err)
	return result
}

// follow leaves the page as a link would.
func (b *tab) follow(target string) { b.t.Helper(); b.run(fmt.Sprintf(`location.href = %q`, target)) }

// reach waits for a loaded page whose URL starts with prefix, and returns the rest.
func (b *tab) reach(prefix string) (rest string) {
	b.t.Helper()
	Eventually(b.t, "the browser is at "+prefix, func() (there bool) {
		at, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](`document.readyState === "complete" ? location.href : ""`))
		rest, there = strings.CutPrefix(at, prefix)
		return err == nil && there // evaluation fails while a page is being replaced
	})
	return rest
}

func (b *tab) restart() {
	b.t.Helper()
	Check(b.t, chromedp.Do(b.ctx, chromedp.Navigate(b.app+"/start")))
}

// signedIn checks that the app's latest page came with a new session of the style.
func (b *tab) signedIn(s *Server, style, method string) {
	b.t.Helper()
	caller, err := s.Auth.Authenticate(b.t.Context(), style, b.token.Load().(string))
	if err != nil || caller.User.Email != ada.Email || caller.Session.Method != method {
		b.t.Fatalf("%s by %s: got %+v, %v", style, method, caller, err)
	}
}

func TestChromiumSignsInThroughIndependentEmulators(t *testing.T) {
	t.Parallel()
	b, o := newTab(t), pt.Emulators(t)
	s := Start(t, SQLite, append(pt.Env(o), "POSTERN_API=all", "APP_ORIGIN="+b.app, "OIDC_TRUST_EMAIL=true")...)
	for _, c := range []struct{ style, prefix, name, consent, home string }{
		{"otp", otpPrefix, "google", o.Google.Issuer, "/dashboard"},
		{"otp", otpPrefix, "github", o.GitHub.URL, "/dashboard"},
		{"otp", otpPrefix, "apple", o.Apple.Issuer, "/dashboard"},
		{"otp", otpPrefix, "oidc", "", "/dashboard"},
		{"cookie", cookiePrefix, "google", o.Google.Issuer, "/"},
		{"cookie", cookiePrefix, "github", o.GitHub.URL, "/"},
	} {
		b.restart()
		b.follow(s.URL + c.prefix + "/" + c.name)
		if c.consent != "" {
			b.reach(c.consent)
			b.run(fmt.Sprintf(`[...document.forms].find((form) => form.textContent.includes(%q)).submit(); ""`, ada.Email))
		}
		b.reach(b.app + c.home)
		b.signedIn(s, c.style, c.name)
	}
}

func TestChromiumWithTheCookieAndMobileStyles(t *testing.T) {
	t.Parallel()
	b := newTab(t)
	w := start(t, SQLite, "POSTERN_API=all", "APP_ORIGIN="+b.app)
	postern := w.URL

	t.Log("a link with a bare code signs nobody in, and the app's fetch does")
	callback := postern + cookiePrefix + bareCode(w.GitHub)
	reply, err := chromedp.RunResponse(b.ctx, chromedp.Navigate(callback))
	if err != nil || reply.Status != http.StatusForbidden {
		t.Fatalf("got %+v, %v", reply, err)
	}
	b.restart()
	if got := b.run(fmt.Sprintf(`fetch(%q, {credentials: "include"}).then((r) => r.json()).then((r) => r.user.email)`, callback)); got != ada.Email {
		t.Fatalf("got %q", got)
	}

	t.Log("a start under another of Postern's names still finishes")
	b.follow(strings.Replace(postern, "localhost", "127.0.0.1", 1) + otpPrefix + "/github")
	b.reach(b.app + "/dashboard")
	b.signedIn(w.Server, "otp", "github")

	t.Log("a second factor is asked for on the way, and then the style's cookies are set")
	w.EditUser(ada.Email, withSecondFactor(w))
	b.follow(postern + cookiePrefix + "/google?return_to=" + url.QueryEscape(b.app+"/after"))
	b.reach(postern + "/login/mfa")
	b.run(fmt.Sprintf(`document.forms[0].code.value = %q; document.forms[0].submit(); ""`, w.totpCode()))
	b.reach(b.app + "/after")
	b.signedIn(w.Server, "cookie", "google")

	t.Log("script in every field of Apple's post reaches the app as the same text")
	const script = `');window.name='ran';//</script><script>window.name="ran"</script><img src=x onerror="window.name='ran'">` + "\u2028\\ +&#%"
	page := `<form method="post" action="` + postern + mobilePrefix + `/apple/form-post">`
	fields := []string{"code", "id_token", "state", "user"}
	for _, name := range fields {
		page += `<input name="` + name + `" value="` + html.EscapeString(script) + `">`
	}
	w.Apple.Intercept("/post", func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprint(w, "<!doctype html>"+page+"</form><script>document.forms[0].submit()</script>")
	})
	b.follow(w.Apple.URL + "/post")
	got, err := url.ParseQuery(b.reach(b.app + "/auth/apple/callback#"))
	Check(t, err)
	for _, name := range fields {
		if got.Get(name) != script {
			t.Errorf("%s arrived as %q", name, got.Get(name))
		}
	}
	if b.run("window.name") != "" {
		t.Error("the script ran")
	}
}
