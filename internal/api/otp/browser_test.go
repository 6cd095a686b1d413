package otp_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/browser"
)

// singlePageApp signs in and out as a client would, and lists what it saw.
const singlePageApp = `(async (api, password) => {
	const send = (path, init) => fetch(api + path, {credentials: "include", ...init});
	const post = (path, token, body) => send(path, {
		method: "POST", headers: {"Content-Type": "application/json", "X-CSRF-Token": token}, body: JSON.stringify(body),
	});
	const {data: {csrfToken}} = await (await send("/csrf-token")).json();
	const login = {usernameOrEmail: "ada", password};
	const forged = await post("/login", "wrong", login);
	return [
		forged.status, forged.headers.get("X-RateLimit-Remaining"),
		(await post("/login", csrfToken, login)).status, document.cookie.includes("access_token"),
		(await send("/me")).status, (await send("/refresh", {method: "POST"})).status,
		(await post("/logout", csrfToken)).status, (await send("/me")).status,
	].join(" ");
})(%q, %q)`

func TestAnAppOnAnotherOriginSignsInFromARealBrowser(t *testing.T) {
	t.Parallel()
	page := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Content-Type", "text/html") }))
	defer page.Close()
	origin := strings.Replace(page.URL, "127.0.0.1", "localhost", 1)
	s := Start(t, SQLite, "APP_ORIGIN="+origin, limitsOn)
	s.AddUser(ada)

	tab := browser.New(t)
	Check(t, chromedp.Do(tab, chromedp.Navigate(origin)))
	got, err := chromedp.Run(tab, chromedp.Evaluate[string](fmt.Sprintf(singlePageApp, s.URL+prefix, Password), chromedp.EvalAwaitPromise))
	if want := "403 9 200 false 200 200 200 401"; err != nil || got != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}
