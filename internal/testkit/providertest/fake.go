package providertest

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/postern-auth/postern/internal/provider"
)

// Paths of a fake OpenID Connect provider, for Calls and Intercept.
const (
	DiscoveryPath = "/.well-known/openid-configuration"
	KeysPath      = "/keys"
	TokenPath     = "/token"
	UserInfoPath  = "/userinfo"
	RevokePath    = "/revoke"
)

// Fake is one provider. It is safe for concurrent use.
type Fake struct {
	Name string // as in package provider
	URL  string

	client string // the web client
	now    func() time.Time

	mu         sync.Mutex
	person     Person
	cancel     bool
	edit       func(jwt.MapClaims)
	generation int // of the signing key
	codes      map[string]Grant
	tokens     map[string]Grant // access and refresh
	named      map[string]bool  // subjects whose name Apple has already sent
	revoked    []string
	calls      map[string]int
	intercepts map[string]http.HandlerFunc
}

// Grant is what a code stands for.
type Grant struct {
	Person      Person
	ClientID    string // the web client when empty
	RedirectURI string
	Nonce       string
	Challenge   string // PKCE, S256
}

func start(t testing.TB, name, client string, now func() time.Time) *Fake {
	f := &Fake{
		Name: name, client: client, now: now, person: Ada,
		codes: map[string]Grant{}, tokens: map[string]Grant{}, named: map[string]bool{},
		calls: map[string]int{}, intercepts: map[string]http.HandlerFunc{},
	}
	mux := http.NewServeMux()
	if name == provider.GitHub {
		f.routeGitHub(mux)
	} else {
		f.routeOpenID(mux)
	}
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		f.mu.Lock()
		f.calls[r.URL.Path]++
		if intercept := f.intercepts[r.URL.Path]; intercept != nil {
			f.mu.Unlock()
			intercept(w, r)
			return
		}
		defer f.mu.Unlock() // so the handlers need no locking of their own
		mux.ServeHTTP(w, r)
	}))
	f.URL = "http://" + server.Listener.Addr().String()
	server.Start()
	t.Cleanup(server.Close)
	return f
}

func (f *Fake) locked(do func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	do()
}

// SignInAs makes p the person who consents from now on.
func (f *Fake) SignInAs(p Person) { f.locked(func() { f.person, f.cancel = p, false }) }

// Cancel makes the person refuse consent until the next SignInAs.
func (f *Fake) Cancel() { f.locked(func() { f.cancel = true }) }

// EditClaims alters every later ID token before it is signed; nil stops that.
func (f *Fake) EditClaims(edit func(jwt.MapClaims)) { f.locked(func() { f.edit = edit }) }

// RotateKey replaces the signing key and withdraws the old one.
func (f *Fake) RotateKey() { f.locked(func() { f.generation++ }) }

// Intercept answers the path with h in place of the fake; nil stops that.
func (f *Fake) Intercept(path string, h http.HandlerFunc) {
	f.locked(func() { f.intercepts[path] = h })
}

// Calls counts the requests made to the path.
func (f *Fake) Calls(path string) (n int) {
	f.locked(func() { n = f.calls[path] })
	return n
}

// Revoked lists the subjects whose refresh tokens were properly revoked.
func (f *Fake) Revoked() (subjects []string) {
	f.locked(func() { subjects = slices.Clone(f.revoked) })
	return subjects
}

// Code issues a code directly, as a native SDK gets one.
func (f *Fake) Code(g Grant) (code string) {
	f.locked(func() { code = f.issueCode(g) })
	return code
}

// IDToken issues an ID token directly, as a native SDK gets one.
func (f *Fake) IDToken(g Grant) (token string) {
	f.locked(func() { token = f.signIDToken(g) })
	return token
}

func (f *Fake) issueCode(g Grant) string {
	g.ClientID = cmp.Or(g.ClientID, f.client)
	code := "4/" + rand.Text() // Google's have a slash
	f.codes[code] = g
	return code
}

// Reply returns a handler, for Intercept, that answers with the value as JSON.
func Reply(status int, v any) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { reply(w, status, v) }
}

func reply(w http.ResponseWriter, status int, v any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(v) // fails only when the client has gone
}
