package crossstyle

import (
	"os"
	"strings"
	"testing"
	"time"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
	"github.com/postern-auth/postern/internal/testkit/smtptest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const (
	day         = 24 * time.Hour
	grace       = 30 * time.Second
	newPassword = "Another-fine-8-phrase"
)

// style is what a client knows of an API style. It is written from the
// documented wire format, and takes nothing from the server's own tables.
type style struct {
	name, prefix    string
	message, code   string // fields of an error
	login           string // the field for the address
	access, refresh string // paths in a sign-in reply; the cookie style has neither
	check           string // the route that takes an access token
	forgot          string

	accessTTL, sessionTTL time.Duration
	rotates, slides       bool
}

var (
	otp = &style{name: "otp", prefix: "/api/auth", message: "message", code: "errorCode", login: "usernameOrEmail",
		access: "data.accessToken", refresh: "data.refreshToken", check: "GET /me", forgot: "/forgot-password",
		accessTTL: 15 * time.Minute, sessionTTL: 30 * day}
	bearer = &style{name: "bearer", prefix: "/api/bearer/auth", message: "error", code: "code", login: "email",
		access: "session.accessToken", refresh: "session.refreshToken", check: "POST /verify", forgot: "/forgot-password",
		accessTTL: time.Hour, sessionTTL: 7 * day, rotates: true, slides: true}
	regcode = &style{name: "regcode", prefix: "/api/regcode/auth", message: "message", code: "code", login: "username",
		access: "token", check: "GET /verify-token", forgot: "/forgot-password",
		accessTTL: 7 * day, sessionTTL: 7 * day}
	cookie = &style{name: "cookie", prefix: "/api/v1/auth", message: "error", code: "code", login: "email",
		check: "GET /me", forgot: "/forgot-password",
		accessTTL: 8 * time.Hour, sessionTTL: 30 * day, rotates: true}
	mobile = &style{name: "mobile", prefix: "/api/mobile/auth", message: "message", code: "code", login: "email",
		access: "token", refresh: "refreshToken", check: "GET /me", forgot: "/reset-password",
		accessTTL: 30 * time.Minute, sessionTTL: 180 * day, rotates: true, slides: true}

	styles = []*style{otp, bearer, regcode, cookie, mobile}
)

func start(t *testing.T, engine Engine, settings ...string) *Server {
	t.Helper()
	return Start(t, engine, append(settings, "POSTERN_API=all")...)
}

// tokens are what a device keeps. In the cookie style one token is both.
type tokens struct{ access, refresh string }

// app calls one style. It keeps nothing between calls.
type app struct {
	*style
	s *Server
	t *testing.T
}

func (a app) client() *Client { return a.s.Client(a.prefix) }

func (a app) tokensOf(r *Reply) tokens {
	a.t.Helper()
	r.Want(200)
	if a.style == cookie {
		return tokens{r.Cookie("access_token").Value, r.Cookie("access_token").Value}
	}
	held := tokens{access: r.Text(a.access)}
	if a.refresh != "" {
		held.refresh = r.Text(a.refresh)
	}
	return held
}

func (a app) tryLogin(email, password string) *Reply {
	return a.client().Post("/login", JSON{a.login: email, "password": password})
}

func (a app) signIn(email string) tokens {
	a.t.Helper()
	return a.tokensOf(a.tryLogin(email, Password))
}

// with calls a route with an access token, carried as the style's clients carry it.
func (a app) with(route, token string) *Reply {
	method, path, _ := strings.Cut(route, " ")
	if a.style == cookie {
		return a.client().Do(method, path, nil, "Cookie", "access_token="+token, "Origin", a.s.URL)
	}
	return a.client().Do(method, path, nil, Bearer(token)...)
}

func (a app) use(token string) *Reply    { return a.with(a.check, token) }
func (a app) logout(token string) *Reply { return a.with("POST /logout", token) }

func (a app) renew(token string) *Reply {
	if a.style == cookie {
		return a.with("POST /refresh", token)
	}
	return a.client().Post("/refresh", JSON{"refreshToken": token})
}

// wantDead checks that neither token is of any use.
func (a app) wantDead(held tokens) {
	a.t.Helper()
	a.use(held.access).Want(401)
	if a.style != regcode {
		a.renew(held.refresh).Want(401)
	}
}

// tryRegister sends a registration with the fields that any style asks for.
func (a app) tryRegister(email, name, password string) *Reply {
	a.t.Helper()
	username, _, _ := strings.Cut(strings.TrimSpace(email), "@")
	body := JSON{"email": email, "password": password, "confirmPassword": password, "username": username, "fullName": name, "name": name, "firstName": name}
	if a.style == regcode {
		a.s.Advance(time.Minute)
		if r := a.client().Post("/request-code", JSON{"email": email}); r.Status != 200 {
			return r
		}
		body["registrationCode"] = a.s.Mail(strings.ToLower(strings.TrimSpace(email))).Code()
	}
	return a.client().Post("/register", body)
}

// signUp makes an account and proves its address.
func (a app) signUp(email, name, password string) {
	a.t.Helper()
	a.tryRegister(email, name, password).Want(201)
	if a.style == regcode {
		return
	}
	mail := a.s.Mail(strings.ToLower(strings.TrimSpace(email)))
	if strings.Contains(mail.HTML, "<b>x") {
		a.t.Errorf("a name became markup in %s", mail.HTML)
	}
	switch a.style {
	case otp:
		a.client().Post("/verify-email", JSON{"email": email, "otp": mail.Code()}).Want(200)
	case mobile:
		a.client().Post("/verify-registration", JSON{"email": email, "verificationCode": mail.Code()}).Want(200)
	default:
		Check(a.t, a.s.Auth.VerifyLink(a.t.Context(), LinkToken(a.t, mail.Link())))
	}
}

// askReset waits out the cooldown and returns the reset mail.
func (a app) askReset(email string) smtptest.Mail {
	a.t.Helper()
	a.s.Advance(time.Minute)
	a.client().Post(a.forgot, JSON{"email": email}).Want(200)
	for {
		if mail := a.s.Mail(strings.ToLower(strings.TrimSpace(email))); strings.Contains(mail.Link(), "/reset-password") {
			return mail
		}
	}
}

func (a app) reset(mail smtptest.Mail, password string) *Reply {
	switch token := LinkToken(a.t, mail.Link()); a.style {
	case otp:
		return a.client().Post("/reset-password", JSON{"email": mail.To, "otp": mail.Code(), "password": password, "confirmPassword": password})
	case mobile:
		return a.client().Post("/verify-reset-password", JSON{"email": mail.To, "verificationCode": mail.Code(), "newPassword": password})
	case bearer:
		return a.client().Post("/reset-password", JSON{"newPassword": password}, Bearer(token)...)
	default:
		return a.client().Post("/reset-password", JSON{"token": token, "newPassword": password})
	}
}

// wantRefused checks that a reply is a client error, in the style's shape.
func (a app) wantRefused(r *Reply) {
	a.t.Helper()
	if r.Status < 400 || r.Status >= 500 {
		a.t.Fatalf("%s\nwant a client error", r)
	}
	r.Want(r.Status, a.message, Present, a.code, Present)
}
