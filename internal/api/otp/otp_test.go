package otp_test

import (
	"os"
	"testing"
	"time"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func TestFromRegistrationToLogout(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		s := Start(t, engine, "POSTERN_RATE_LIMITS=on")
		c := s.Client("/api/auth")
		c.Post("/register", JSON{"username": "ada", "email": " Ada@Example.COM ", "password": Password, "confirmPassword": Password}).
			Want(201, "data", JSON{"requiresVerification": true, "email": "ada@example.com"})
		c.Post("/login", JSON{"usernameOrEmail": "ADA", "password": Password}).Want(403, "errorCode", "EMAIL_NOT_VERIFIED")
		token := c.Post("/verify-email", JSON{"email": "ada@example.com", "otp": s.Mail("ada@example.com").Code()}).
			Want(200, "data.user.username", "ada").Text("data.accessToken")
		s.NoMail("ada@example.com")
		c.Get("/me").Want(200, "data.user.email", "ada@example.com", "data.user.subscription", nil)

		s.Advance(15 * time.Minute)
		c.Get("/me", Bearer(token)...).Want(401, "errorCode", "UNAUTHORIZED")
		token = c.Post("/refresh", nil).Want(200).Text("data.accessToken")
		c.Get("/me", Bearer(token)...).Want(200)
		c.Post("/logout", nil).Want(200)
		c.Get("/me", Bearer(token)...).Want(401)
	})
}
