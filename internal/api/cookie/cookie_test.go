package cookie_test

import (
	"strings"
	"testing"
	"time"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

const (
	ada    = "ada@example.com"
	prefix = "/api/v1/auth"
)

// start returns a client that calls as a page on Postern's own origin does.
func start(t *testing.T, settings ...string) (*Server, *Client) {
	t.Helper()
	t.Parallel()
	s := Start(t, SQLite, append([]string{"POSTERN_API=cookie"}, settings...)...)
	c := s.Client(prefix)
	c.Header.Set("Origin", s.Config.PublicURL)
	return s, c
}

func register(c *Client, password string) *Reply {
	return c.Post("/register", JSON{"name": "Ada Lovelace", "email": ada, "password": password})
}

func login(c *Client, password string) *Reply {
	return c.Post("/login", JSON{"email": ada, "password": password})
}

func TestFromRegistrationToLogout(t *testing.T) {
	s, c := start(t)
	register(c, "Min8chars!").Want(201, "", JSON{"message": "Account created. Please check your email to verify your account.", "requiresVerification": true})
	login(c, "a guess").Want(401, "error", "Invalid email or password.", "email", Absent)
	login(c, "Min8chars!").Want(403, "", JSON{"error": "Please verify your email address before signing in.", "code": "EMAIL_NOT_VERIFIED", "email": ada})
	c.Get("/verify?token="+s.MailedToken(ada)).Want(200, "", JSON{"message": "Email verified successfully. You can now sign in.", "verified": true})
	c.Get("/me").Want(401, "error", "Authentication required.")

	user := JSON{"id": s.User(ada).ID, "name": "Ada Lovelace", "email": ada, "role": "user", "avatar": nil}
	login(c, "Min8chars!").Want(200, "", JSON{"user": user})
	c.Post("/refresh", nil).Want(200, "", JSON{"user": user})
	user["hasPassword"], user["createdAt"] = true, s.Now().UTC().Format("2006-01-02T15:04:05.000Z")
	c.Get("/me").Want(200, "", user)
	c.Post("/logout", nil).Want(200, "", JSON{"message": "Signed out successfully."})
	for _, r := range []*Reply{c.Get("/me"), c.Post("/refresh", nil), c.Post("/logout", nil)} {
		r.Want(401, "error", "Authentication required.")
	}
}

func TestRegisterRefusals(t *testing.T) {
	s, c := start(t)
	for _, password := range []string{"min8chars!", "MIN8CHARS!", "Mineightchars!", "Min8chars"} {
		register(c, password).Want(400, "code", "PASSWORD_TOO_SIMPLE")
	}
	register(c, "Mi8ch!").Want(400, "code", "PASSWORD_TOO_SHORT")
	c.Post("/register", JSON{"email": ada, "password": Password}).Want(400, "error", "name is required.")
	c.Post("/register", JSON{"name": "Ada", "email": "ada", "password": Password}).Want(400, "code", "EMAIL_INVALID")
	login(c, "").Want(400, "error", "password is required.")
	s.AddUser(ada)
	register(c, Password).Want(409, "error", "An account with this email already exists.")
}

func TestSkippingVerificationLetsPeopleInAndProvesNothing(t *testing.T) {
	s, c := start(t, "SKIP_EMAIL_VERIFICATION=true")
	register(c, Password).Want(201, "", JSON{"message": "Account created successfully."})
	login(c, Password).Want(200)
	if s.User(ada).Verified() {
		t.Error("the address counts as proved")
	}
}

func TestAVerificationLinkIsTheNewestAndWorksOnceWithinADay(t *testing.T) {
	s, c := start(t)
	resend := func(email string) {
		c.Post("/resend-verification", JSON{"email": email}).
			Want(200, "", JSON{"message": "If an unverified account with that email exists, a verification link has been sent."})
	}
	register(c, Password).Want(201)
	older := s.MailedToken(ada)
	resend(ada) // within the cooldown
	resend("nobody@example.com")
	s.NoMail(ada)
	s.NoMail("nobody@example.com")

	s.Advance(time.Minute)
	resend(ada)
	expired := s.MailedToken(ada)
	c.Get("/verify?token=" + older).Want(400)
	s.Advance(24 * time.Hour)
	for _, query := range []string{"?token=" + expired, "?token=nonsense", ""} {
		c.Get("/verify"+query).Want(400, "error", Present)
	}

	resend(ada)
	path := "/verify?token=" + s.MailedToken(ada)
	s.Advance(24*time.Hour - time.Second)
	c.Do("HEAD", path, nil).Want(405)
	c.Get(path).Want(200)
	c.Get(path).Want(400)
	resend(ada)
	s.NoMail(ada)
}

func TestResetNeedsOnlyEightCharactersAndLastsHalfAnHour(t *testing.T) {
	s, c := start(t)
	s.AddUser(ada)
	forgot := func() string {
		c.Post("/forgot-password", JSON{"email": ada}).
			Want(200, "", JSON{"message": "If an account with that email exists, a password reset link has been generated."})
		return s.MailedToken(ada)
	}
	reset := func(token string) *Reply {
		return c.Post("/reset-password", JSON{"token": token, "newPassword": "min8chars"})
	}
	expired := forgot()
	s.Advance(30 * time.Minute)
	for _, token := range []string{expired, "nonsense", ""} {
		reset(token).Want(400, "error", Present)
	}
	token := forgot()
	reset(token).Want(200, "", JSON{"message": "Password has been reset successfully. You can now sign in."})
	reset(token).Want(400)
	login(c, "min8chars").Want(200)
}

func TestLimits(t *testing.T) {
	s, c := start(t, "POSTERN_RATE_LIMITS=on")
	post := func(path string) func() *Reply { return func() *Reply { return c.Post(path, nil) } }
	s.WantLimit(5, 15*time.Minute, post("/forgot-password"), post("/resend-verification")).Want(429, "error", Present)
	for _, call := range []func() *Reply{post("/login"), post("/register"), post("/reset-password"), func() *Reply { return c.Get("/verify") }} {
		s.WantLimit(10, 15*time.Minute, call)
	}
}

func TestTheFormerPrefixRedirectsUnlessAStyleHoldsIt(t *testing.T) {
	s, _ := start(t)
	for from, to := range map[string]string{"/login": "/login", "/verify?token=a%20b&x=1": "/verify?token=a%20b&x=1", "/a%2Fb": "/a%2Fb", "": ""} {
		for _, method := range []string{"GET", "POST"} {
			if got := s.Client("/api/auth").Do(method, from, nil).Want(308).Header.Get("Location"); got != prefix+to {
				t.Errorf("%s %s went to %s", method, from, got)
			}
		}
	}
	if got := s.Node("POSTERN_API=cookie=/auth").Client("/api/auth").Get("/me").Want(308).Header.Get("Location"); !strings.HasPrefix(got, "/auth/") {
		t.Errorf("with another prefix it went to %s", got)
	}
	s.Node("POSTERN_API=cookie,otp").Client("/api/auth").Get("/me").Want(401, "errorCode", "UNAUTHORIZED")
	s.Node("POSTERN_API=cookie=/api/auth").Client("/api/auth").Get("/me").Want(401, "error", "Authentication required.")
	s.Node("POSTERN_API=cookie=/api/auth/v1").Client("/api/auth").Get("/v1/me").Want(401)
	s.Node("POSTERN_API=mobile=/api/app").Client("/api/auth").Get("/me").Want(404)
}
