package regcode_test

import (
	"maps"
	"regexp"
	"strings"
	"testing"
	"time"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

const (
	ada     = "ada@example.com"
	badCode = "Invalid or expired registration code. Please get your personalized code using your email address."
)

func start(t *testing.T, settings ...string) (*Server, *Client) {
	t.Helper()
	t.Parallel()
	s := Start(t, SQLite, append(settings, "POSTERN_API=regcode")...)
	return s, s.Client("/api/auth")
}

func requestCode(s *Server, email string) string {
	s.Client("/api/auth").Post("/request-code", JSON{"email": email}).
		Want(200, "", JSON{"message": "Registration code sent to your email", "codeRequested": true})
	return s.Mail(email).Code()
}

func register(c *Client, code string, changes JSON) *Reply {
	body := JSON{"username": "ada", "email": ada, "password": "SecurePass123!", "registrationCode": code}
	maps.Copy(body, changes)
	return c.Post("/register", body)
}

func TestFromCodeToLogout(t *testing.T) {
	s, c := start(t)
	code := requestCode(s, ada)
	if !regexp.MustCompile(`^[A-HJ-NP-Z2-9]{6}$`).MatchString(code) {
		t.Errorf("the code %q is not six characters without look-alikes", code)
	}
	made := register(c, strings.ToLower(code), JSON{"firstName": "Ada", "lastName": "King"}).Want(201, "message", "User created successfully")
	user := JSON{"id": s.User(ada).ID, "username": "ada", "email": ada, "firstName": "Ada", "lastName": "King"}
	made.Want(201, "user", user)
	if !s.User(ada).Verified() {
		t.Error("the code did not verify the account")
	}
	token := Bearer(made.Text("token"))
	c.Get("/verify-token", token...).Want(200, "", JSON{"valid": true, "user": user})
	for _, login := range []string{"ADA", ada} {
		c.Post("/login", JSON{"username": login, "password": "SecurePass123!"}).Want(200, "message", "Login successful", "user", user, "token", Present)
	}
	for _, headers := range [][]string{token, token, nil, Bearer("nonsense")} {
		c.Post("/logout", nil, headers...).Want(200, "", JSON{"message": "Logout successful"})
		c.Get("/verify-token", headers...).Want(401, "valid", false, "message", "Invalid or expired token")
	}
}

func TestValidationListsEachField(t *testing.T) {
	_, c := start(t)
	register(c, "ACDEFG", JSON{"username": "ab"}).Want(400, "message", "Validation failed: username must be at least 3 characters",
		"errors", []JSON{{"msg": "username must be at least 3 characters", "param": "username", "location": "body"}})
	register(c, "ACDEFG", JSON{"email": "ada", "password": "short"}).Want(400, "errors.0.param", "email", "errors.1.param", "password", "errors.2", Absent)
	for _, username := range []any{strings.Repeat("a", 31), "ada king", "adä", "", 7} {
		register(c, "ACDEFG", JSON{"username": username}).Want(400, "errors.0.param", "username")
	}
	register(c, "", JSON{"username": "ab", "password": ""}).Want(400, "message",
		"Validation failed: password is required, registrationCode is required, username must be at least 3 characters")
	c.Post("/request-code", JSON{"email": "ada"}).Want(400, "errors.0.param", "email")
	c.Post("/login", nil).Want(400, "message", "Validation failed: username is required, password is required")
}

func TestACodeIsForOneAddressAndOneDay(t *testing.T) {
	s, c := start(t)
	wantBad := func(r *Reply) { t.Helper(); r.Want(400, "message", badCode, "field", "registrationCode") }
	wantBad(register(c, "ACDEFG", nil))
	code := requestCode(s, ada)
	wantBad(register(c, code, JSON{"email": "eve@example.com"}))
	s.Advance(24 * time.Hour)
	wantBad(register(c, code, nil))

	code = requestCode(s, ada)
	for range 3 {
		wantBad(register(c, OtherCode(code), nil))
	}
	wantBad(register(c, code, nil))

	s.Advance(time.Minute)
	code = requestCode(s, ada)
	s.Advance(24*time.Hour - time.Second)
	register(c, code, JSON{"username": strings.Repeat("a", 30)}).Want(201, "user.firstName", nil)
	wantBad(register(c, code, nil))
}

func TestOnlySuccessSpendsACode(t *testing.T) {
	s, c := start(t)
	s.AddUser("grace@example.com")
	code := requestCode(s, ada)
	for range 3 {
		register(c, code, JSON{"username": "Grace"}).Want(400, "message", "User already exists")
		register(c, code, JSON{"password": "short"}).Want(400)
	}
	if got := AtOnce(6, func(int) *Reply { return register(c, code, nil) }); !maps.Equal(got, map[int]int{201: 1, 400: 5}) {
		t.Errorf("one code sent six times at once gave %v", got)
	}
}

func TestOnlyItsOwnerLearnsThatAnAddressIsTaken(t *testing.T) {
	s, c := start(t)
	s.AddUser(ada)
	code := requestCode(s, ada)
	c.Post("/request-code", JSON{"email": ada}).Want(200, "codeRequested", true)
	s.NoMail(ada)
	register(c, OtherCode(code), JSON{"username": "ada2"}).Want(400, "message", badCode)
	register(c, code, JSON{"username": "ada2"}).Want(400, "message", "User already exists")
}

func TestLoginRefusals(t *testing.T) {
	s, c := start(t)
	s.AddUser(ada, Unverified)
	c.Post("/login", JSON{"username": "ada", "password": "a guess"}).Want(401, "message", "Invalid username or password", "valid", Absent)
	c.Post("/login", JSON{"username": "ada", "password": Password}).Want(403, "code", "EMAIL_NOT_VERIFIED")
	Check(t, s.Auth.VerifyLink(t.Context(), s.MailedToken(ada)))
	c.Post("/login", JSON{"username": "ada", "password": Password}).Want(200)
}

func TestResetByLink(t *testing.T) {
	s, c := start(t)
	s.AddUser(ada)
	c.Post("/forgot-password", JSON{"email": ada}).Want(200, "message", Present)
	token := s.MailedToken(ada)
	c.Post("/reset-password", nil).Want(400, "errors.0.param", "token", "errors.1.param", "newPassword")
	c.Post("/reset-password", JSON{"token": token, "newPassword": "short"}).Want(400, "errors.0.param", "newPassword")
	c.Post("/reset-password", JSON{"token": token, "newPassword": "another good one"}).Want(200, "message", "Password reset successful")
	c.Post("/reset-password", JSON{"token": token, "newPassword": "another good one"}).Want(400, "code", "LINK_INVALID")
}

func TestLimits(t *testing.T) {
	s, c := start(t, "POSTERN_RATE_LIMITS=on")
	post := func(path string) func() *Reply { return func() *Reply { return c.Post(path, nil) } }
	s.WantLimit(20, 15*time.Minute, post("/login"), post("/register"), post("/request-code")).
		Want(429, "message", "Too many authentication attempts from this IP, please try again later.")
	s.WantLimit(10, 15*time.Minute, post("/forgot-password"))
	s.WantLimit(10, 15*time.Minute, post("/reset-password"))
}
