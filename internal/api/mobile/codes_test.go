package mobile_test

import (
	"testing"
	"time"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

// codeFlow is one of the two routes that take a mailed code.
type codeFlow struct {
	name, path                        string
	ask                               func(*Client)
	success, none, exhausted, expired string
}

var codeFlows = []codeFlow{{
	name: "verification", path: "/verify-registration",
	ask:     func(c *Client) { login(c, ada, Password).Want(403) },
	success: "Email verified successfully", none: "No verification request found",
	exhausted: "Maximum attempts exceeded", expired: "Verification code has expired",
}, {
	name: "reset", path: "/verify-reset-password",
	ask: func(c *Client) {
		c.Post("/reset-password", JSON{"email": ada}).Want(200, "", JSON{"message": "Password reset code has been sent to your email address"})
	},
	success: "Password has been successfully reset", none: "No password reset request found",
	exhausted: "Maximum attempts exceeded. Please request a new verification code", expired: "Verification code has expired. Please request a new one",
}}

func (f codeFlow) send(c *Client, email, code string) *Reply {
	return c.Post(f.path, JSON{"email": email, "verificationCode": code, "newPassword": "newSecurePassword"})
}

func TestCodeRefusals(t *testing.T) {
	t.Parallel()
	for _, f := range codeFlows {
		t.Run(f.name, func(t *testing.T) {
			s, c := start(t)
			s.AddUser(ada, Unverified)
			fresh := func() string { s.Advance(time.Minute); f.ask(c); return s.Mail(ada).Code() }
			f.send(c, "ada", "123456").Want(400, "message", "Invalid email address")
			f.send(c, ada, "").Want(400, "code", "VALIDATION_ERROR", "errors.0.path", "verificationCode")

			code := fresh()
			f.send(c, ada, "12345").Want(400, "message", "Invalid verification code") // which costs no attempt
			for range 3 {
				f.send(c, ada, OtherCode(code)).Want(400, "message", "Invalid verification code")
			}
			f.send(c, ada, code).Want(400, "message", f.exhausted)

			code = fresh()
			s.Advance(10 * time.Minute)
			f.send(c, ada, code).Want(400, "message", f.expired)

			code = fresh()
			f.send(c, ada, code[:3]+" "+code[3:]).Want(200, "", JSON{"message": f.success})
			f.send(c, ada, code).Want(400, "message", f.none)
		})
	}
}

func TestACodeCheckRevealsAnAccountOnlyByTheLiteralSwitch(t *testing.T) {
	t.Parallel()
	for _, f := range codeFlows {
		t.Run(f.name, func(t *testing.T) {
			const nobody = "nobody@example.com"
			s, c := start(t)
			s.AddUser(ada, Unverified)
			lax := literal(s, "reveal-accounts")
			f.send(lax, nobody, "123456").Want(400, "message", "Invalid email address")
			f.send(lax, ada, "123456").Want(400, "message", f.none)

			f.ask(c)
			c.Post("/reset-password", JSON{"email": nobody}).Want(200)
			wrong := OtherCode(s.Mail(ada).Code())
			for range 4 {
				f.send(c, nobody, wrong).Want(400, "", f.send(c, ada, wrong).Value(""))
			}
		})
	}
}

func TestResetRefusals(t *testing.T) {
	s, c := start(t)
	c.Post("/reset-password", nil).Want(400, "code", "VALIDATION_ERROR", "errors.0.path", "email")
	c.Post("/verify-reset-password", JSON{"email": ada, "verificationCode": "123456", "newPassword": "short"}).
		Want(400, "message", "Password must be at least 8 characters long")
	literal(s, "reveal-accounts").Post("/reset-password", JSON{"email": ada}).Want(404, "message", "Email address not found")
}
