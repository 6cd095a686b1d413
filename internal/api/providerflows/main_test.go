package providerflows

import (
	"net/http"
	"net/url"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
	pt "github.com/postern-auth/postern/internal/testkit/providertest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const (
	appOrigin    = "https://app.example"
	otpPrefix    = "/api/auth"
	cookiePrefix = "/api/v1/auth"
	mobilePrefix = "/api/mobile/auth"
)

var ada = pt.Ada

// world is a server and the fake providers that it is set up with, on one clock.
type world struct {
	*Server
	*pt.Fakes
	t *testing.T
}

func start(t *testing.T, engine Engine, settings ...string) *world {
	t.Helper()
	var clock atomic.Pointer[Clock]
	fakes := pt.New(t, func() time.Time { return clock.Load().Now() })
	s := Start(t, engine, append(append(fakes.Env(), "APP_ORIGIN="+appOrigin), settings...)...)
	clock.Store(s.Clock)
	return &world{s, fakes, t}
}

// leave follows a start route to the provider, and returns the callback.
func leave(t *testing.T, browser *Client, path string) pt.Callback {
	t.Helper()
	return pt.Consent(t, browser.Get(path).Want(http.StatusFound).Header.Get("Location"))
}

func comeBack(browser *Client, back pt.Callback, headers ...string) *Reply {
	if back.Method == http.MethodPost {
		return browser.Post(back.URL, back.Fields, append(headers, "Origin", "https://appleid.apple.com")...)
	}
	return browser.Get(back.URL+"?"+back.Fields.Encode(), headers...)
}

// visit goes through the otp style's flow as a person, in a new browser.
func (w *world) visit(f *pt.Fake, p pt.Person) *Reply {
	w.t.Helper()
	f.SignInAs(p)
	browser := w.Client(otpPrefix)
	return comeBack(browser, leave(w.t, browser, "/"+f.Name))
}

// signIn is a visit that must succeed. It returns who is then signed in.
func (w *world) signIn(f *pt.Fake, p pt.Person) *auth.Caller {
	w.t.Helper()
	reply := w.visit(f, p)
	landed(w.t, reply, appOrigin+"/dashboard")
	caller, err := w.Auth.Authenticate(w.t.Context(), auth.AnyStyle, reply.Cookie("access_token").Value)
	Check(w.t, err)
	return caller
}

func (w *world) links(email string) []auth.Identity {
	w.t.Helper()
	links, err := w.Auth.Identities(w.t.Context(), w.User(email).ID)
	Check(w.t, err)
	return links
}

// landed checks that the reply redirects to target, with these pairs in the query.
func landed(t *testing.T, r *Reply, target string, pairs ...string) {
	t.Helper()
	location := r.Want(http.StatusFound).Header.Get("Location")
	got, rawQuery, _ := strings.Cut(location, "?")
	query, err := url.ParseQuery(rawQuery)
	if got != target || err != nil {
		t.Fatalf("landed at %s, want %s", location, target)
	}
	for i := 0; i < len(pairs); i += 2 {
		if query.Get(pairs[i]) != pairs[i+1] {
			t.Fatalf("landed at %s, want %s=%s", location, pairs[i], pairs[i+1])
		}
	}
}

func noSession(t *testing.T, r *Reply) {
	t.Helper()
	if r.Cookie("access_token") != nil {
		t.Fatalf("%s\nand set a session cookie", r)
	}
}
