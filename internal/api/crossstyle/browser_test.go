package crossstyle

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/browser"
)

// site serves the app's page, and returns its origin and its routes.
func site(t *testing.T) (string, *http.ServeMux) {
	mux := http.NewServeMux()
	mux.HandleFunc("/{$}", func(w http.ResponseWriter, r *http.Request) { http.ServeFile(w, r, "testdata/app.html") })
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	return strings.Replace(server.URL, "127.0.0.1", "localhost", 1), mux
}

// page is a tab that shows the app's page.
type page struct {
	t    *testing.T
	tab  context.Context
	api  string
	csrf string
}

func (p *page) open(origin string) {
	p.t.Helper()
	Check(p.t, chromedp.Do(p.tab, chromedp.Navigate(origin)))
}

// call makes a request from the page's script, and returns the body of a reply with that status.
func (p *page) call(status int, method, path string, body JSON) JSON {
	p.t.Helper()
	arguments, err := json.Marshal([]any{method, p.api + path, body, p.csrf})
	Check(p.t, err)
	type result struct {
		Status int  `json:"status"`
		Body   JSON `json:"body"`
	}
	got, err := chromedp.Run(p.tab, chromedp.Evaluate[result](fmt.Sprintf("call(...%s)", arguments), chromedp.EvalAwaitPromise))
	if err != nil || got.Status != status {
		p.t.Fatalf("%s %s gave %+v, %v; want status %d", method, path, got, err, status)
	}
	return got.Body
}

func (p *page) cookie(name string) string {
	p.t.Helper()
	value, err := chromedp.Run(p.tab, chromedp.Evaluate[string](fmt.Sprintf("cookie(%q)", name)))
	Check(p.t, err)
	return value
}

func TestAPageOnAnotherOriginCompletesTheOTPFlow(t *testing.T) {
	t.Parallel()
	const email = "ada@example.com"
	origin, _ := site(t)
	stranger, _ := site(t)
	s := Start(t, SQLite, "APP_ORIGIN="+origin)
	p := &page{t: t, tab: browser.New(t), api: s.URL + otp.prefix}
	p.open(origin)

	account := JSON{"username": "ada", "email": email, "password": Password, "confirmPassword": Password}
	p.call(403, "POST", "/register", account)
	p.csrf = p.call(200, "GET", "/csrf-token", nil)["data"].(JSON)["csrfToken"].(string)
	p.call(201, "POST", "/register", account)
	p.call(200, "POST", "/verify-email", JSON{"email": email, "otp": s.Mail(email).Code()})
	p.call(200, "GET", "/me", nil)
	if p.cookie("access_token")+p.cookie("refresh_token") != "" {
		t.Error("scripts can read a token")
	}
	s.Advance(otp.accessTTL)
	p.call(401, "GET", "/me", nil)
	p.call(200, "POST", "/refresh", nil)

	p.open(stranger)
	p.call(0, "GET", "/me", nil)
	p.call(0, "POST", "/logout", nil)

	p.open(origin)
	p.call(200, "GET", "/me", nil)
	p.call(200, "POST", "/logout", nil)
	p.call(401, "GET", "/me", nil)
	p.call(401, "POST", "/refresh", nil)
	p.call(200, "POST", "/login", JSON{"usernameOrEmail": email, "password": Password})
	p.call(200, "GET", "/me", nil)
}

func TestASameOriginPageCompletesTheCookieFlow(t *testing.T) {
	t.Parallel()
	const email = "ada@example.com"
	origin, routes := site(t)
	s := Start(t, SQLite, "APP_ORIGIN="+origin, "POSTERN_API=cookie")
	postern, err := url.Parse(s.URL)
	Check(t, err)
	routes.Handle("/api/", httputil.NewSingleHostReverseProxy(postern))
	p := &page{t: t, tab: browser.New(t), api: cookie.prefix}
	p.open(origin)

	p.call(401, "GET", "/me", nil)
	if p.csrf = p.cookie("_csrf"); p.csrf == "" {
		t.Fatal("scripts cannot read _csrf")
	}
	credentials := JSON{"name": "Ada", "email": email, "password": Password}
	p.call(201, "POST", "/register", credentials)
	p.call(403, "POST", "/login", credentials)
	p.call(200, "GET", "/verify?token="+s.MailedToken(email), nil)
	p.api = "/api/auth" // the browser follows the redirect, and keeps the method and the body
	p.call(200, "POST", "/login", credentials)
	p.api = cookie.prefix

	s.Advance(cookie.accessTTL - 5*time.Minute)
	p.call(200, "POST", "/refresh", nil)
	if got, want := p.cookie("token_exp"), strconv.FormatInt(s.Now().Add(cookie.accessTTL).Unix(), 10); got != want || p.cookie("access_token") != "" {
		t.Errorf("scripts see token_exp %q, want %s and no token", got, want)
	}
	s.Advance(time.Hour)
	if me := p.call(200, "GET", "/me", nil); me["email"] != email {
		t.Errorf("/me gave %v", me)
	}

	p.csrf = "another"
	p.call(403, "POST", "/logout", nil)
	p.csrf = ""
	p.call(200, "POST", "/logout", nil)
	p.call(401, "GET", "/me", nil)
	if got := p.cookie("token_exp"); got != "" {
		t.Errorf("token_exp is still %s", got)
	}
}
