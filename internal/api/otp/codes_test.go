package otp_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

var codeExpired = refusal("OTP_EXPIRED", "This code has expired. Please request a new one.")

// codeFlow is one of the style's three uses of a mailed code.
type codeFlow struct {
	ask, check string
	prepare    func(s *Server, email string)
}

var codeFlows = []codeFlow{
	{"/resend-otp", "/verify-email", func(s *Server, email string) { s.AddUser(email, Unverified) }},
	{"/register/init", "/register/verify", func(*Server, string) {}},
	{"/forgot-password", "/reset-password", func(s *Server, email string) { s.AddUser(email) }},
}

// mailbox is an address in the middle of a codeFlow.
type mailbox struct {
	codeFlow
	s     *Server
	c     *Client
	email string
}

func (m mailbox) newCode() string {
	m.c.Post(m.ask, address(m.email)).Want(200)
	return m.s.Mail(m.email).Code()
}

func (m mailbox) try(code string) *Reply {
	return m.c.Post(m.check, choosing(newPassword, guess(m.email, code)))
}

// inEachFlow runs a test on both engines for every use of a code.
func inEachFlow(t *testing.T, test func(*testing.T, mailbox)) {
	t.Helper()
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		for i, flow := range codeFlows {
			email := fmt.Sprintf("user%d@example.com", i)
			flow.prepare(s, email)
			test(t, mailbox{flow, s, c, email})
		}
	})
}

func TestACodeAllowsThreeAttempts(t *testing.T) {
	inEachFlow(t, func(t *testing.T, m mailbox) {
		code := m.newCode()
		for _, malformed := range []string{"", "12345", "1234567", "12a456"} { // these cost none
			wantInvalid(t, m.try(malformed), "6 digits")
		}
		for _, left := range []string{"2 attempts", "1 attempt", "0 attempts"} {
			m.try(otherThan(code)).Want(400, "", refusal("OTP_INVALID", "Incorrect code. "+left+" remaining."))
		}
		m.try(code).Want(400, "", codeExpired)
	})
}

func TestACodeLastsTenMinutesAndWorksOnce(t *testing.T) {
	inEachFlow(t, func(_ *testing.T, m mailbox) {
		code := m.newCode()
		m.s.Advance(10 * time.Minute)
		m.try(code).Want(400, "", codeExpired)

		code = m.newCode()
		m.s.Advance(10*time.Minute - time.Second)
		m.try(code).Want(200)
		m.try(code).Want(400, "", codeExpired)
	})
}

func TestTheNewestCodeReplacesTheOlder(t *testing.T) {
	inEachFlow(t, func(_ *testing.T, m mailbox) {
		older := m.newCode()
		newest := older
		for newest == older {
			m.s.Advance(time.Minute)
			newest = m.newCode()
		}
		m.try(older).Want(400, "errorCode", "OTP_INVALID")
		m.try(newest).Want(200)
	})
}

func TestOneCodeSentTwentyTimesAtOnceWorksOnce(t *testing.T) {
	inEachFlow(t, func(t *testing.T, m mailbox) {
		code := m.newCode()
		wantStatuses(t, AtOnce(20, func(int) *Reply { return m.try(code) }), map[int]int{200: 1, 400: 19})
	})
}

func TestGuessesSentAtOnceShareThreeAttempts(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		m := mailbox{codeFlows[1], s, c, ada}
		wrong, codes := otherThan(m.newCode()), make([]string, 20)
		AtOnce(len(codes), func(i int) *Reply {
			r := m.try(wrong)
			codes[i] = r.Text("errorCode")
			return r
		})
		if judged := strings.Count(strings.Join(codes, " "), "OTP_INVALID"); judged != 3 {
			t.Errorf("%d guesses were judged: %v", judged, codes)
		}
	})
}

func TestACodeKeepsItsLeadingZeroAndMayBePasted(t *testing.T) {
	onBoth(t, func(_ *testing.T, s *Server, c *Client) {
		m := mailbox{codeFlows[1], s, c, ada}
		code := m.newCode()
		for code[0] != '0' {
			s.Advance(time.Minute)
			code = m.newCode()
		}
		m.try(" " + code[:3] + " " + code[3:] + "\n").Want(200)
	})
}

func TestACodeIsForOneAddressAndOnePurpose(t *testing.T) {
	onBoth(t, func(_ *testing.T, s *Server, c *Client) {
		s.AddUser(ada, Unverified)
		s.AddUser(bob, Unverified)
		m := mailbox{codeFlows[0], s, c, ada}
		code := m.newCode()
		c.Post("/verify-email", guess(bob, code)).Want(400)
		c.Post("/register/verify", guess(ada, code)).Want(400)
		c.Post("/reset-password", choosing(newPassword, guess(ada, code))).Want(400)
		m.try(code).Want(200)
	})
}

func TestResendingDoesNotRefillTheDaysTwentyWrongCodes(t *testing.T) {
	onBoth(t, func(_ *testing.T, s *Server, c *Client) {
		m := mailbox{codeFlows[1], s, c, ada}
		for range 10 {
			wrong := otherThan(m.newCode())
			m.try(wrong).Want(400, "errorCode", "OTP_INVALID")
			m.try(wrong).Want(400, "errorCode", "OTP_INVALID")
			s.Advance(time.Minute)
		}
		m.try(m.newCode()).Want(429, "errorCode", "RATE_LIMITED")
		s.Advance(24 * time.Hour)
		m.try(m.newCode()).Want(200)
	})
}

func TestRepliesDoNotTellWhoHasAnAccount(t *testing.T) {
	onBoth(t, func(_ *testing.T, s *Server, c *Client) {
		const nobody = "nobody@example.com"
		s.AddUser(ada, Unverified)
		s.AddUser(bob)
		everyone := []string{ada, bob, nobody}
		ask := func(route string, status int, body JSON) {
			for _, email := range everyone {
				c.Post(route, address(email)).Want(status, "", body)
			}
		}
		ask("/resend-otp", 200, done("If an account with that email exists, a new code has been sent."))
		wrong := otherThan(s.Mail(ada).Code())
		s.NoMail(bob) // a code would be a way into a verified account
		s.Advance(15 * time.Second)
		ask("/resend-otp", 400, refusal("OTP_RESEND_TOO_SOON", "Please wait 45 seconds before requesting a new code."))
		for _, email := range everyone {
			c.Post("/verify-email", guess(email, wrong)).Want(400, "", refusal("OTP_INVALID", "Incorrect code. 2 attempts remaining."))
		}

		for range 2 { // the second time is inside the cooldown
			ask("/forgot-password", 200, done("If an account with that email exists, a reset code has been sent."))
		}
		wrong = otherThan(s.Mail(bob).Code())
		for _, email := range []string{bob, nobody} {
			c.Post("/reset-password", choosing(newPassword, guess(email, wrong))).
				Want(400, "", refusal("OTP_INVALID", "Incorrect code. 2 attempts remaining."))
		}
		s.NoMail(bob)
		s.NoMail(nobody)
	})
}

func TestResetReplacesThePasswordAndEndsSessions(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		s.AddUser(ada)
		c.Post("/login", credentials(ada, Password)).Want(200)
		request := guess(ada, mailbox{codeFlows[2], s, c, ada}.newCode())
		wantInvalid(t, c.Post("/reset-password", choosing("password123", request)), "too common")
		wantInvalid(t, c.Post("/reset-password", with(choosing(newPassword, request), "confirmPassword", Password)), "do not match")
		r := c.Post("/reset-password", choosing(newPassword, request)).Want(200, "", done("Password has been reset. You can now log in."))
		wantHeaders(t, r, "Set-Cookie", "")
		c.Get("/me").Want(401)
		c.Post("/refresh", nil).Want(401)
		c.Post("/login", credentials(ada, Password)).Want(401)
		c.Post("/login", credentials(ada, newPassword)).Want(200)
	})
}
