package account_test

import (
	"errors"
	"net/http"
	"net/url"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
	"github.com/postern-auth/postern/internal/testkit/providertest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const (
	ada = "ada@gmail.com" // as the fake providers know her
	bob = "bob@example.com"

	newPassword = "Another-horse-8-staple"
	// importedSecret is the key of the examples in RFC 6238.
	importedSecret = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"

	patch, del = http.MethodPatch, http.MethodDelete
)

var withPassword = JSON{"currentPassword": Password}

// world is a server with every style, TOTP and the fake providers, and the accounts of Ada and Bob.
type world struct {
	*Server
	fakes *providertest.Fakes
	t     *testing.T
}

func start(t *testing.T, engine Engine, settings ...string) *world {
	t.Helper()
	var clock atomic.Pointer[Clock]
	fakes := providertest.New(t, func() time.Time { return clock.Load().Now() })
	s := Start(t, engine, append(append(fakes.Env(), "POSTERN_API=all", "POSTERN_TOTP=on"), settings...)...)
	clock.Store(s.Clock)
	s.AddUser(ada)
	s.AddUser(bob)
	return &world{s, fakes, t}
}

// onBoth runs a test in a new world on each engine.
func onBoth(t *testing.T, test func(*testing.T, *world)) {
	t.Helper()
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) { test(t, start(t, engine)) })
}

// holder returns a client of /api/account that sends a token.
func (w *world) holder(token string) *Client {
	c := w.Client("/api/account")
	c.Header.Set("Authorization", "Bearer "+token)
	return c
}

// as signs in to the style whose tokens last longest.
func (w *world) as(email string) *Client {
	w.t.Helper()
	return w.holder(w.SignIn(config.Regcode, email).AccessToken)
}

func (w *world) style(name string) *Client { return w.Client(w.Styles[name].Prefix) }

// login sends the fields of every style's login, so that it suits any.
func login(c *Client, email, password string) *Reply {
	return c.Post("/login", JSON{"email": email, "username": email, "usernameOrEmail": email, "password": password})
}

// halfway signs Ada in to the bearer style as far as her second factor.
func (w *world) halfway() string {
	w.t.Helper()
	_, err := w.Auth.SignIn(w.t.Context(), w.Styles[config.Bearer].Policy, ada, Password)
	stop, ok := errors.AsType[*auth.MFAError](err)
	if !ok {
		w.t.Fatalf("signing in gave %v, want a stop for the second factor", err)
	}
	return stop.Token
}

func (w *world) finish(mfaToken, code string) *Reply {
	w.t.Helper()
	return w.style(config.Bearer).Post("/mfa", JSON{"mfaToken": mfaToken, "code": code})
}

// code is what an authenticator app shows, so many steps from now.
func (w *world) code(secret string, steps int) string {
	w.t.Helper()
	code, err := totp.GenerateCode(secret, w.Now().Add(time.Duration(steps)*30*time.Second))
	Check(w.t, err)
	return code
}

// wrongCode is a code that is not accepted now.
func (w *world) wrongCode(secret string) string {
	right := w.code(secret, -1) + " " + w.code(secret, 0) + " " + w.code(secret, 1)
	for digit := '0'; ; digit++ {
		if code := strings.Repeat(string(digit), 6); !strings.Contains(right, code) {
			return code
		}
	}
}

// enrol turns Ada's second factor on, and moves to a step whose code is unused.
func (w *world) enrol(c *Client) (secret string, recovery []string) {
	w.t.Helper()
	secret = c.Post("/totp", nil).Want(200).Text("secret")
	recovery = texts(c.Post("/totp/confirm", JSON{"code": w.code(secret, 0)}).Want(200).Value("recoveryCodes"), "")
	w.told(ada, "turned on")
	w.Advance(2 * time.Minute)
	return secret, recovery
}

// importSecret gives Ada a second factor as the importer does.
func (w *world) importSecret() {
	w.EditUser(ada, func(u *auth.User) { u.TOTPSecret = auth.SealTOTP(w.Keys, importedSecret) })
}

// told checks that the next mail to an address says something.
func (w *world) told(email, words string) {
	w.t.Helper()
	if text := w.Mail(email).Text; !strings.Contains(text, words) {
		w.t.Fatalf("the mail to %s lacks %q:\n%s", email, words, text)
	}
}

// mailedToken returns the token of the link in the next mail to an address.
func (w *world) mailedToken(email string) string {
	w.t.Helper()
	link, err := url.Parse(w.Mail(email).Link())
	Check(w.t, err)
	return link.Query().Get("token")
}

// texts returns a JSON array of strings, or with a field's name, that field of each object in one.
func texts(array any, field string) []string {
	var all []string
	for _, item := range array.([]any) {
		if field != "" {
			item = item.(JSON)[field]
		}
		all = append(all, item.(string))
	}
	return all
}
