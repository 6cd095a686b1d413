package otp_test

import (
	"strings"
	"testing"
	"time"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

var emailTaken = refusal("USER_ALREADY_EXISTS", "An account with this email already exists.")

func TestRegisterRefusesWhatIsTaken(t *testing.T) {
	onBoth(t, func(_ *testing.T, s *Server, c *Client) {
		s.AddUser(ada)
		c.Post("/register", registration("other", " Ada@Example.COM ")).Want(409, "", emailTaken)
		c.Post("/register", registration("ada", ada)).Want(409, "", emailTaken) // a form sent twice
		c.Post("/register", registration("ADA", bob)).Want(409, "", refusal("USER_ALREADY_EXISTS", "Username is already taken."))
		s.NoMail(ada)
		s.NoMail(bob)
	})
}

func TestRegisterNamesTheFieldThatIsWrong(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		good := registration("ada", ada)
		for _, bad := range []struct {
			body  JSON
			words string
		}{
			{with(good, "username", nil), "username is required"},
			{with(good, "username", "ab"), "at least 3"},
			{with(good, "username", strings.Repeat("a", 21)), "at most 20"},
			{with(good, "username", "a b-c"), "letters, numbers and underscores"},
			{with(good, "email", " "), "email is required"},
			{with(good, "email", "ada"), "valid email"},
			{with(good, "email", "Ada <ada@example.com>"), "valid email"},
			{with(good, "email", "ada@example.com,bob@example.com"), "valid email"},
			{with(good, "email", "ada@example.com\r\nBcc: bob@example.com"), "valid email"},
			{with(good, "email", strings.Repeat("a", 244)+"@example.com"), "at most 255"},
			{with(good, "password", ""), "password is required"},
			{with(good, "confirmPassword", nil), "confirmPassword is required"},
			{with(good, "confirmPassword", Password+" "), "do not match"},
			{choosing("çéñßøåæ", good), "at least 8"},
			{choosing(strings.Repeat("xy", 32)+"z", good), "at most 64"},
			{choosing("password123", good), "too common"},
		} {
			wantInvalid(t, c.Post("/register", bad.body), bad.words)
		}
		if u := s.User(ada); u != nil {
			t.Fatalf("a refused registration made %+v", u)
		}
		c.Post("/register", choosing("çéñßøåæœ", registration("a_1", ada))).Want(201)
		c.Post("/register", registration(strings.Repeat("a", 20), strings.Repeat("a", 243)+"@example.com")).Want(201)
	})
}

func TestAnAddressIsOneAccountHoweverItIsTyped(t *testing.T) {
	onBoth(t, func(_ *testing.T, s *Server, c *Client) {
		const typed = " Ada@Example.COM "
		c.Post("/register", registration("ada", typed)).Want(201, "data.email", ada)
		s.Mail(ada)
		c.Post("/register/init", address(typed)).Want(409, "", emailTaken)
		c.Post("/resend-otp", address(typed)).Want(400, "errorCode", "OTP_RESEND_TOO_SOON")
		s.Advance(time.Minute)
		c.Post("/resend-otp", address(typed)).Want(200)
		c.Post("/verify-email", guess(typed, s.Mail(ada).Code())).Want(200)
		c.Post("/forgot-password", address(typed)).Want(200)
		c.Post("/reset-password", choosing(newPassword, guess(typed, s.Mail(ada).Code()))).Want(200)
		c.Post("/login", credentials(typed, newPassword)).Want(200, "data.user.email", ada)
	})
}

func TestEveryCharacterOfAPasswordCounts(t *testing.T) {
	onBoth(t, func(_ *testing.T, s *Server, c *Client) {
		// 64 characters and 125 bytes; é is composed here, and decomposed in the last line.
		password := strings.Repeat("é", 61) + "-a "
		c.Post("/register", choosing(password, registration("ada", ada))).Want(201)
		c.Post("/verify-email", guess(ada, s.Mail(ada).Code())).Want(200)
		c.Post("/login", credentials(ada, strings.Replace(password, "a", "b", 1))).Want(401)
		c.Post("/login", credentials(ada, strings.TrimSpace(password))).Want(401)
		c.Post("/login", credentials(ada, strings.ReplaceAll(password, "é", "e\u0301"))).Want(200)
	})
}

func TestClosedSignUpRefusesBothWaysIn(t *testing.T) {
	onBoth(t, func(_ *testing.T, s *Server, c *Client) {
		c.Post("/register", registration("ada", ada)).Want(403, "errorCode", "SIGNUP_CLOSED")
		c.Post("/register/init", address(ada)).Want(403, "errorCode", "SIGNUP_CLOSED")
		s.NoMail(ada)
	}, "POSTERN_SIGNUP=closed")
}

func TestDevelopmentSettingsRelaxOnlyWhatTheyName(t *testing.T) {
	onBoth(t, func(_ *testing.T, _ *Server, c *Client) {
		c.Post("/register", choosing("password123", registration("ada", ada))).Want(201, "data.requiresVerification", false)
		c.Post("/login", credentials(ada, "password123")).Want(200, "data.user.emailVerified", false)
		c.Post("/verify-email", guess(bob, "123456")).Want(400, "errorCode", "OTP_INVALID")
		c.Post("/forgot-password", address(bob)).Want(200)
	}, "SKIP_EMAIL_VERIFICATION=true", "POSTERN_LITERAL_CONTRACTS=all")
}
