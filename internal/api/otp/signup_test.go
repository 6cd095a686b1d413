package otp_test

import (
	"encoding/base64"
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

var badRegistrationToken = refusal("REGISTRATION_TOKEN_INVALID", "Registration token is invalid or has expired. Please start again.")

// completion takes an address through the first two steps and returns the body of the third.
func completion(s *Server, c *Client, username, email string) JSON {
	m := mailbox{codeFlows[1], s, c, email}
	token := m.try(m.newCode()).Want(200, "success", true).Text("data.registrationToken")
	return choosing(Password, JSON{"registrationToken": token, "username": username})
}

type claims struct {
	Aud, Sub string
	Iat, Exp int64
}

func wantClaims(t *testing.T, jwt any, audience string, life time.Duration) claims {
	t.Helper()
	payload, err := base64.RawURLEncoding.DecodeString(strings.Split(jwt.(string), ".")[1])
	Check(t, err)
	var c claims
	Check(t, json.Unmarshal(payload, &c))
	if c.Aud != audience || c.Exp-c.Iat != int64(life.Seconds()) {
		t.Fatalf("got %s, want audience %s and a life of %v", payload, audience, life)
	}
	return c
}

func TestSignUpInThreeSteps(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		body := completion(s, c, "ada", ada)
		wantClaims(t, body["registrationToken"], "registration", 15*time.Minute)
		if u := s.User(ada); u != nil {
			t.Fatalf("there is an account before the third step: %+v", u)
		}
		c.Post("/register/complete", with(with(body, "name", "<b>Ada</b> =1+1"), "email", bob)).Want(201,
			"success", true, "message", "Account created successfully. You are now logged in.",
			"data.user.id", Present, "data.user.email", ada, "data.user.username", "ada", "data.user.role", "user")
		c.Get("/me").Want(200, "data.user.emailVerified", true, "data.user.name", "<b>Ada</b> =1+1")
		c.Post("/refresh", nil).Want(200)
		s.NoMail(ada)
	})
}

func TestInitAndResendShareOneCooldown(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		sent := done("Verification code sent to ada@example.com. It expires in 10 minutes.")
		c.Post("/register/init", address(ada)).Want(200, "", sent)
		s.Mail(ada)
		s.Advance(18 * time.Second)
		s.AddUser(bob)
		for _, route := range []string{"/register/init", "/register/resend"} {
			c.Post(route, address(ada)).Want(400, "", refusal("OTP_RESEND_TOO_SOON", "Please wait 42 seconds before requesting a new code."))
			c.Post(route, address(bob)).Want(409, "", emailTaken)
			wantInvalid(t, c.Post(route, address("ada")), "valid email")
		}
		s.Advance(42 * time.Second)
		wantStatuses(t, AtOnce(10, func(int) *Reply { return c.Post("/register/resend", address(ada)) }), map[int]int{200: 1, 400: 9})
		c.Post("/register/verify", guess(ada, s.Mail(ada).Code())).Want(200)
		s.NoMail(ada)
		s.Advance(time.Minute)
		c.Post("/register/resend", address(ada)).Want(200, "", sent)
	})
}

func TestARefusedCompletionKeepsTheToken(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		s.AddUser(bob)
		body := completion(s, c, "ada", ada)
		c.Post("/register/complete", with(body, "username", "Bob")).Want(409, "", refusal("USER_ALREADY_EXISTS", "Username is already taken."))
		wantInvalid(t, c.Post("/register/complete", with(body, "username", "a")), "at least 3")
		wantInvalid(t, c.Post("/register/complete", with(body, "confirmPassword", "other")), "do not match")
		wantInvalid(t, c.Post("/register/complete", with(body, "name", strings.Repeat("é", 101))), "at most 100")
		wantInvalid(t, c.Post("/register/complete", with(body, "name", "Ada\r\nBcc: bob@example.com")), "one line")
		c.Post("/register/complete", with(body, "name", strings.Repeat("é", 100))).Want(201)
	})
}

func TestARegistrationTokenWorksOnceWithinFifteenMinutes(t *testing.T) {
	onBoth(t, func(_ *testing.T, s *Server, c *Client) {
		body, late := completion(s, c, "ada", ada), completion(s, c, "bob", bob)
		s.Advance(15*time.Minute - time.Second)
		session := c.Post("/register/complete", body).Want(201)
		again := with(body, "username", "again")
		c.Post("/register/complete", again).Want(409, "", emailTaken)
		s.EditUser(ada, func(u *auth.User) { u.Email = "moved@example.com" })
		c.Post("/register/complete", again).Want(400, "", badRegistrationToken)

		s.Advance(time.Second)
		for _, token := range []any{late["registrationToken"], "junk", session.Text("data.accessToken"), session.Text("data.refreshToken")} {
			c.Post("/register/complete", with(late, "registrationToken", token)).Want(400, "", badRegistrationToken)
		}
	})
}
