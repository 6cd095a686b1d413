package bearer_test

import (
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

const ada = "ada@example.com"

func start(t *testing.T, settings ...string) (*Server, *Client) {
	t.Helper()
	t.Parallel()
	s := Start(t, SQLite, append(settings, "POSTERN_API=bearer")...)
	return s, s.Client("/api/auth")
}

func refused(t *testing.T, r *Reply, status int, message string) *Reply {
	t.Helper()
	return r.Want(status, "success", false, "error", message)
}

func login(c *Client, password string) *Reply {
	return c.Post("/login", JSON{"email": ada, "password": password})
}

func TestFromRegistrationToLogout(t *testing.T) {
	s, c := start(t)
	made := c.Post("/register", JSON{"email": ada, "password": "SecurePassword123", "fullName": "Ada King"})
	user := JSON{"id": s.User(ada).ID, "email": ada, "fullName": "Ada King"}
	made.Want(201, "", JSON{"success": true, "user": user, "message": "Registration successful. Please check your email for confirmation."})
	Check(t, s.Auth.VerifyLink(t.Context(), s.MailedToken(ada)))

	first := login(c, "SecurePassword123").
		Want(200, "success", true, "user", user, "session.expiresIn", 3600, "session.expiresAt", s.Now().Unix()+3600)
	if cookies := first.Header.Values("Set-Cookie"); cookies != nil {
		t.Errorf("login set cookies: %v", cookies)
	}
	access := Bearer(first.Text("session.accessToken"))
	c.Post("/verify", nil, access...).Want(200, "", JSON{"success": true, "user": user})

	s.Advance(time.Hour)
	refused(t, c.Post("/verify", nil, access...), 401, "Invalid or expired token")
	second := c.Post("/refresh", JSON{"refreshToken": first.Text("session.refreshToken")}).
		Want(200, "success", true, "user", Absent, "session.refreshToken", Present, "session.expiresIn", 3600, "session.expiresAt", s.Now().Unix()+3600)
	access = Bearer(second.Text("session.accessToken"))
	c.Post("/verify", nil, access...).Want(200)
	c.Post("/logout", nil, access...).Want(200, "", JSON{"success": true, "message": "Logout successful"})
	refused(t, c.Post("/logout", nil, access...), 400, "Logout failed")
}

func TestRegisterRefusals(t *testing.T) {
	s, c := start(t)
	s.AddUser("taken@example.com")
	for _, row := range []struct{ field, value, message string }{
		{"email", "", "Missing required fields"},
		{"password", "", "Missing required fields"},
		{"fullName", " ", "Missing required fields"},
		{"email", "ada", "Invalid email format"},
		{"password", "Seven-7", "Password must be at least 8 characters long"},
		{"password", "password123", auth.ErrPasswordCommon.Message},
		{"email", "Taken@example.com", "Email already exists"},
	} {
		body := JSON{"email": ada, "password": Password, "fullName": "Ada"}
		body[row.field] = row.value
		refused(t, c.Post("/register", body), 400, row.message)
	}
}

func TestSessionRefusals(t *testing.T) {
	s, c := start(t)
	s.AddUser(ada)
	refused(t, login(c, ""), 400, "Email and password are required")
	refused(t, c.Post("/login", JSON{"password": Password}), 400, "Email and password are required")
	refused(t, login(c, "not the password"), 401, "Invalid email or password")

	refused(t, c.Post("/verify", nil), 400, "Authorization header is required")
	refused(t, c.Post("/verify", nil, Bearer("nonsense")...), 401, "Invalid or expired token")
	refused(t, c.Post("/verify", nil, "Authorization", "Basic YTpi"), 401, "Invalid or expired token")
	refused(t, c.Post("/logout", nil), 400, "Authorization header is required")
	refused(t, c.Post("/logout", nil, Bearer("nonsense")...), 400, "Logout failed")
	refused(t, c.Post("/refresh", nil), 400, "Refresh token is required")
	refused(t, c.Post("/refresh", JSON{"refreshToken": "nonsense"}), 401, "Invalid or expired refresh token")
}

func TestAnUnverifiedAccountSignsInUnlessThatIsSwitchedOff(t *testing.T) {
	s, c := start(t)
	s.AddUser(ada, Unverified)
	login(c, Password).Want(200)

	strict := s.Node("POSTERN_BEARER_REQUIRE_VERIFIED=true").Client("/api/auth")
	login(strict, "not the password").Want(401)
	login(strict, Password).Want(403, "code", "EMAIL_NOT_VERIFIED")
	Check(t, s.Auth.VerifyLink(t.Context(), s.MailedToken(ada))) // the style has no route to ask for another link
	login(strict, Password).Want(200)
}

func TestAProfileIsForItsOwnerAndAdmins(t *testing.T) {
	s, c := start(t)
	u, other := s.AddUser(ada), s.AddUser("root@example.com", Admin)
	own, admin := Bearer(s.SignIn("bearer", ada).AccessToken), Bearer(s.SignIn("bearer", other.Email).AccessToken)
	stamp := func() string { return s.Now().UTC().Format("2006-01-02T15:04:05.000Z") }
	path, rename, made := "/profile/"+u.ID, JSON{"fullName": "Ada King"}, stamp()

	c.Get(path, own...).Want(200, "", JSON{"success": true, "user": JSON{"id": u.ID, "email": ada, "fullName": "ada", "createdAt": made, "updatedAt": made}})
	s.Advance(time.Minute)
	c.Do("PUT", path, JSON{"fullName": "Ada King", "role": "admin", "email": "eve@example.com"}, own...).
		Want(200, "user", JSON{"id": u.ID, "email": ada, "fullName": "Ada King", "createdAt": made, "updatedAt": stamp()})
	refused(t, c.Do("PUT", path, JSON{}, own...), 400, "Failed to update profile").Want(400, "detail", "fullName is required.")
	refused(t, c.Do("PUT", path, JSON{"fullName": strings.Repeat("x", 101)}, own...), 400, "Failed to update profile").
		Want(400, "detail", "Name must be at most 100 characters.")

	for _, method := range []string{"GET", "PUT"} {
		refused(t, c.Do(method, path, rename), 401, "Authentication required")
		refused(t, c.Do(method, "/profile", rename, own...), 400, "User ID is required")
		refused(t, c.Do(method, "/profile/", rename, own...), 400, "User ID is required")
		exists := c.Do(method, "/profile/"+other.ID, rename, own...).Want(403)
		c.Do(method, "/profile/nobody", rename, own...).Want(403, "", exists.Value(""))
		c.Do(method, path, rename, admin...).Want(200, "user.email", ada, "user.fullName", "Ada King")
		refused(t, c.Do(method, "/profile/nobody", rename, admin...), 404, "User not found")
	}
}

func TestLimits(t *testing.T) {
	s, c := start(t, "POSTERN_RATE_LIMITS=on")
	u := s.AddUser(ada)
	post := func(path string, body any) func() *Reply { return func() *Reply { return c.Post(path, body) } }
	s.WantLimit(5, time.Hour, post("/register", nil)).Want(429, "success", false, "error", Present)
	s.WantLimit(10, time.Hour, post("/login", nil))
	s.WantLimit(10, 15*time.Minute, post("/reset-password", nil))
	s.WantLimit(10, 15*time.Minute, post("/change-password/"+u.ID, nil))
	s.WantLimit(10, 15*time.Minute, post("/forgot-password", nil))
	for _, email := range []string{ada, "nobody@example.com"} {
		s.WantLimit(3, time.Hour, post("/forgot-password", JSON{"email": email}), post("/forgot-password", JSON{"email": " " + strings.ToUpper(email)}))
	}
}

func TestLifetimesAndLimitsAreSettings(t *testing.T) {
	s, c := start(t, "POSTERN_RATE_LIMITS=on", "POSTERN_BEARER_ACCESS_TTL=5m", "POSTERN_BEARER_REFRESH_TTL=1h", "POSTERN_BEARER_LIMIT_REGISTER=2/1m")
	s.AddUser(ada)
	token := login(c, Password).Want(200, "session.expiresIn", 300).Text("session.refreshToken")
	s.Advance(time.Hour)
	c.Post("/refresh", JSON{"refreshToken": token}).Want(401)
	s.WantLimit(2, time.Minute, func() *Reply { return c.Post("/register", nil) })
}
