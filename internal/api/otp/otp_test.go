package otp_test

import (
	"maps"
	"os"
	"testing"
	"time"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
)

const (
	prefix      = "/api/auth"
	ada         = "ada@example.com"
	bob         = "bob@example.com"
	newPassword = "quince-harbour-violin"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// onBoth runs a test on each engine, with a new server and a client of it.
func onBoth(t *testing.T, test func(*testing.T, *Server, *Client), settings ...string) {
	t.Helper()
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		s := Start(t, engine, settings...)
		test(t, s, s.Client(prefix))
	})
}

// refusal is the whole body of an error.
func refusal(code, message string) JSON {
	return JSON{"success": false, "errorCode": code, "message": message}
}

// done is the whole body of a success without data.
func done(message string) JSON { return JSON{"success": true, "message": message} }

// with returns a copy of body with one field changed.
func with(body JSON, field string, value any) JSON {
	body = maps.Clone(body)
	body[field] = value
	return body
}

func choosing(password string, body JSON) JSON {
	return with(with(body, "password", password), "confirmPassword", password)
}

func registration(username, email string) JSON {
	return choosing(Password, JSON{"username": username, "email": email})
}

func credentials(login, password string) JSON {
	return JSON{"usernameOrEmail": login, "password": password}
}

func address(email string) JSON { return JSON{"email": email} }

func guess(email, code string) JSON { return JSON{"email": email, "otp": code} }

// otherThan returns a well-formed code that is certainly wrong.
func otherThan(code string) string {
	if code == "000000" {
		return "000001"
	}
	return "000000"
}

func wantStatuses(t *testing.T, got, want map[int]int) {
	t.Helper()
	if !maps.Equal(got, want) {
		t.Fatalf("got statuses %v, want %v", got, want)
	}
}

func wantHeaders(t *testing.T, r *Reply, pairs ...string) {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if got := r.Header.Get(pairs[i]); got != pairs[i+1] {
			t.Fatalf("%s\n%s is %q, want %q", r, pairs[i], got, pairs[i+1])
		}
	}
}

func TestFromRegistrationToLogout(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		r := c.Post("/register", registration("ada", ada)).Want(201, "", JSON{
			"success": true, "message": "Account created. Please check your email for a verification code.",
			"data": JSON{"requiresVerification": true, "email": ada},
		})
		wantHeaders(t, r, "Set-Cookie", "", "Cache-Control", "no-store")
		token := c.Post("/verify-email", guess(ada, s.Mail(ada).Code())).Want(200,
			"success", true, "message", "Email verified successfully. You are now logged in.",
			"data.user.id", s.User(ada).ID, "data.user.email", ada, "data.user.username", "ada", "data.user.role", "user",
		).Text("data.accessToken")
		c.Get("/me").Want(200, "data.user.email", ada)

		s.Advance(15 * time.Minute)
		c.Get("/me", Bearer(token)...).Want(401, "errorCode", "UNAUTHORIZED")
		token = c.Post("/refresh", nil).Want(200).Text("data.accessToken")
		c.Get("/me", Bearer(token)...).Want(200)
		c.Post("/logout", nil).Want(200, "", done("Logged out successfully."))
		c.Get("/me", Bearer(token)...).Want(401)
	}, "POSTERN_RATE_LIMITS=on")
}
