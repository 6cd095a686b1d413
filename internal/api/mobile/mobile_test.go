package mobile_test

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const ada = "ada@example.com"

func start(t *testing.T, settings ...string) (*Server, *Client) {
	t.Helper()
	t.Parallel()
	s := Start(t, SQLite, append(settings, "POSTERN_API=mobile")...)
	return s, s.Client("/api/auth")
}

func literal(s *Server, names string) *Client {
	return s.Node("POSTERN_LITERAL_CONTRACTS=" + names).Client("/api/auth")
}

func login(c *Client, email, password string) *Reply {
	return c.Post("/login", JSON{"email": email, "password": password})
}

func stamp(s *Server) string { return s.Now().UTC().Format("2006-01-02T15:04:05.000Z") }

func TestFromRegistrationToLogout(t *testing.T) {
	s, c := start(t)
	made := c.Post("/register", JSON{"username": "Ada King", "email": ada, "password": "securePassword123", "firstName": "Ada", "lastName": "King"}).
		Want(201, "token", Present, "refreshToken", Present, "csrfToken", Present, "expiresIn", 1800)
	user := JSON{
		"id": 1, "uuid": s.User(ada).ID, "username": "Ada King", "email": ada, "typeCode": "SUBS", "typeName": "Subscribed",
		"firstName": "Ada", "lastName": "King", "isActive": true, "createdAt": stamp(s), "verifiedAt": nil, "updatedAt": nil,
		"authTypeCode": "EMAI", "authTypeName": "Email", "subscriptionExemptionStartsAt": nil, "subscriptionExemptionEndsAt": nil,
		"legacyUserId": nil, "lastLoginAt": nil, "subscription": nil, "promotion": nil,
	}
	made.Want(201, "user", user)
	if token := made.Text("token"); strings.Contains(token, ".") {
		t.Errorf("the token %s is not opaque", token)
	}
	s.Mail(ada)

	s.Advance(time.Minute)
	login(c, ada, "securePassword123").Want(403, "", JSON{"code": "AUTH_EMAIL_NOT_VERIFIED",
		"message": "Your email address has not been verified. A verification code has been sent to your email address."})
	c.Post("/verify-registration", JSON{"email": ada, "verificationCode": s.Mail(ada).Code()}).Want(200, "", JSON{"message": "Email verified successfully"})
	c.Get("/me", Bearer(made.Text("token"))...).Want(200, "user.verifiedAt", stamp(s), "user.lastLoginAt", nil)

	user["verifiedAt"], user["updatedAt"], user["lastLoginAt"] = stamp(s), stamp(s), stamp(s)
	token := Bearer(login(c, ada, "securePassword123").Want(200, "user", user, "expiresIn", 1800).Text("token"))
	c.Get("/me", token...).Want(200, "", JSON{"user": user})
	for _, headers := range [][]string{token, token, nil, Bearer("nonsense")} {
		c.Post("/logout", nil, headers...).Want(200, "", JSON{"success": true, "message": "Logged out successfully"})
		c.Get("/me", headers...).Want(401, "message", "Authentication required")
	}
}

func TestRegisterRefusals(t *testing.T) {
	s, c := start(t)
	register := func(username, email, password string) *Reply {
		return c.Post("/register", JSON{"username": username, "email": email, "password": password})
	}
	register("", ada, Password).Want(400, "", JSON{"message": "Validation error", "code": "VALIDATION_ERROR",
		"errors": []JSON{{"type": "field", "value": "", "msg": "Username is required", "path": "username", "location": "body"}}})
	register("Ada\nKing", "ada", "s3cret").Want(400, "code", "VALIDATION_ERROR",
		"errors.0.path", "email", "errors.0.value", "ada", "errors.1.path", "password", "errors.1.value", Absent,
		"errors.2.path", "username", "errors.2.value", "Ada\nKing")
	register("", "ada", "").Want(400, "errors.0.path", "username", "errors.1.msg", "Password is required", "errors.2.value", "ada", "errors.3", Absent)
	c.Post("/register", JSON{"username": 7}).Want(400, "code", "VALIDATION_ERROR", "errors.0.path", "username")
	login(c, "", "").Want(400, "code", "VALIDATION_ERROR", "errors.0.msg", "Email is required", "errors.1.msg", "Password is required")

	s.AddUser(ada)
	register("Ada", ada, Password).Want(409, "", JSON{"message": "Email address is already registered", "code": "AUTH_EMAIL_EXISTS"})
	register("ada", "other@example.com", Password).Want(201, "user.id", 2, "user.username", "ada", "user.firstName", nil)
}

func TestTheUserSaysWhatKindOfAccountItIs(t *testing.T) {
	s, c := start(t)
	s.AddUser(ada)
	token := Bearer(s.SignIn("mobile", ada).AccessToken)
	for _, row := range []struct {
		edit func(*auth.User)
		want []any
	}{
		{func(u *auth.User) { u.Origin = "google" }, []any{"user.authTypeCode", "GOOG", "user.authTypeName", "Google OAuth"}},
		{func(u *auth.User) { u.Origin = "apple" }, []any{"user.authTypeCode", "APPE", "user.authTypeName", "Apple OAuth"}},
		{func(u *auth.User) { u.Origin = "github" }, []any{"user.authTypeCode", "EMAI"}},
		{func(u *auth.User) { u.TypeCode = "NONS" }, []any{"user.typeCode", "NONS", "user.typeName", "Non-Subscribed"}},
		{func(u *auth.User) { u.TypeCode = "ADMI" }, []any{"user.typeCode", "ADMI", "user.typeName", "Admin"}},
		{func(u *auth.User) { u.LegacyID = "42" }, []any{"user.legacyUserId", 42}},
		{func(u *auth.User) { u.LegacyID = "007" }, []any{"user.legacyUserId", "007"}},
		{func(u *auth.User) { u.ExemptUntil = s.Now() }, []any{"user.subscriptionExemptionEndsAt", stamp(s)}},
		{func(u *auth.User) { u.Username = "" }, []any{"user.username", "ada"}},
	} {
		s.EditUser(ada, row.edit)
		c.Get("/me", token...).Want(200, row.want...)
	}
}

func TestLoginHintsTellOnlyOfALegacyUserWhoNeverSignedIn(t *testing.T) {
	s, safe := start(t)
	lax := literal(s, "login-hints")
	legacy := func(u *auth.User) { u.LegacyID = u.Username }
	seen := func(u *auth.User) { u.LastLoginAt = s.Now() }
	s.AddUser("migrated@example.com", legacy)
	s.AddUser("returned@example.com", legacy, seen)
	s.AddUser("regular@example.com", seen)
	for _, row := range []struct {
		client         *Client
		who            string
		legacy, before bool
	}{
		{safe, "migrated", true, false}, {safe, "returned", false, false}, {safe, "regular", false, false}, {safe, "nobody", false, false},
		{lax, "migrated", true, false}, {lax, "returned", true, true}, {lax, "regular", false, true}, {lax, "nobody", false, false},
	} {
		login(row.client, row.who+"@example.com", "a guess").Want(401, "", JSON{
			"message": "Invalid credentials", "code": "AUTH_INVALID_CREDENTIALS", "isLegacyUser": row.legacy, "hasLoggedInBefore": row.before,
		})
	}
}

func TestLimits(t *testing.T) {
	s, c := start(t, "POSTERN_RATE_LIMITS=on")
	for _, path := range []string{"/register", "/verify-registration", "/login", "/reset-password", "/verify-reset-password", "/verify-password"} {
		s.WantLimit(10, 15*time.Minute, func() *Reply { return c.Post(path, nil) }).Want(429, "code", "RATE_LIMIT_EXCEEDED", "message", Present)
	}
}
