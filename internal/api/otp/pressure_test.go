package otp_test

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/store"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

func TestSignUpDoesNotWaitForAHungMailServer(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		s.SMTP.Hang()
		c.Post("/register", registration("ada", ada)).Want(201)
		s.SMTP.AwaitSetback(t)
		s.SMTP.Recover()
		s.AwaitJobs()
		s.Advance(time.Minute) // in case the attempt had run out of time
		c.Post("/verify-email", guess(ada, s.Mail(ada).Code())).Want(200)
	})
}

func TestMailThatWasPutOffArrivesLater(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		s.SMTP.Refuse(451, "Try again later")
		c.Post("/register", registration("ada", ada)).Want(201)
		s.SMTP.AwaitSetback(t)
		s.NoMail(ada)
		s.SMTP.Recover()
		s.Advance(time.Minute)
		code := s.Mail(ada).Code()
		session := c.Post("/verify-email", guess(ada, code)).Want(200)

		logs := s.Logs()
		if !strings.Contains(logs, "Try again later") {
			t.Errorf("the log does not say why mail was late:\n%s", logs)
		}
		for _, secret := range []string{Password, `\b` + code + `\b`, session.Text("data.accessToken")} {
			if regexp.MustCompile(secret).MatchString(logs) {
				t.Errorf("the log holds %q", secret)
			}
		}
	})
}

func TestLinksInMailIgnoreTheRequestsHost(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		s.AddUser(ada)
		c.Post("/forgot-password", address(ada), "X-Forwarded-Host", "evil.example").Want(200)
		if link := s.Mail(ada).Link(); !strings.HasPrefix(link, "https://auth.example.com/reset-password?token=") {
			t.Errorf("the link is %q", link)
		}
	}, "POSTERN_PUBLIC_URL=https://auth.example.com")
}

func TestFiftySignUpsAndSignInsAtOnceAllSucceed(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		s.AddUser(ada)
		wantStatuses(t, AtOnce(50, func(i int) *Reply {
			if name := fmt.Sprint("user", i); i%2 == 0 {
				return c.Post("/register", registration(name, name+"@example.com"))
			}
			return c.Post("/login", credentials(ada, Password))
		}), map[int]int{200: 25, 201: 25})
	})
}

func TestOneAddressRegisteredTenTimesAtOnceIsOneAccount(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		got := AtOnce(10, func(i int) *Reply { return c.Post("/register", registration(fmt.Sprint("user", i), ada)) })
		wantStatuses(t, got, map[int]int{201: 1, 409: 9})
		s.Mail(ada)
		s.NoMail(ada)
	})
}

// countWrongPasswords spares a test the hashing of n guesses.
func countWrongPasswords(t *testing.T, s *Server, subject string, n int) {
	Check(t, s.DB.Write(t.Context(), func(tx *store.Tx) (err error) {
		for i := 0; i < n && err == nil; i++ {
			_, err = tx.Count(subject, "password", s.Now(), 24*time.Hour)
		}
		return err
	}))
}

func TestAnUnknownAccountTakesAsManyGuessesAsAKnownOne(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		countWrongPasswords(t, s, s.Keys.Hash("unknown account", ada), 99)
		got := AtOnce(6, func(int) *Reply { return c.Post("/login", credentials(ada, "wrong")) })
		wantStatuses(t, got, map[int]int{401: 1, 429: 5})
	})
}

func TestStrangersGuessesDoNotLockTheOwnerOut(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		u := s.AddUser(ada)
		from := func(ip, password string) *Reply {
			return c.Post("/login", credentials(ada, password), "X-Forwarded-For", ip)
		}
		from("192.0.2.1", Password).Want(200)
		countWrongPasswords(t, s, u.ID, 97)
		got := AtOnce(6, func(i int) *Reply { return from(fmt.Sprint("198.51.100.", i), "wrong") })
		wantStatuses(t, got, map[int]int{401: 3, 429: 3})
		from("203.0.113.1", Password).Want(429, "errorCode", "RATE_LIMITED")
		from("192.0.2.1", Password).Want(200)

		m := mailbox{codeFlows[2], s, c, ada}
		m.try(m.newCode()).Want(200)
		from("203.0.113.1", newPassword).Want(200)
	}, "POSTERN_TRUSTED_PROXIES=127.0.0.1/32")
}

func TestASquattersNetworksLoseTheirOwnBudgets(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		u := s.AddUser(ada, Unverified)
		squatter := func() *Reply { return c.Post("/login", credentials(ada, Password), "X-Forwarded-For", "192.0.2.1") }
		squatter().Want(200)
		m := mailbox{codeFlows[2], s, c, ada}
		m.try(m.newCode()).Want(200)
		countWrongPasswords(t, s, u.ID, 100)
		squatter().Want(429)
		c.Post("/login", credentials(ada, newPassword)).Want(200)
	}, "POSTERN_TRUSTED_PROXIES=127.0.0.1/32", "SKIP_EMAIL_VERIFICATION=true")
}

func TestAYearsLeftoversArePurged(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		u := s.AddUser(ada)
		old := s.SignIn(config.OTP, ada)
		c.Post("/forgot-password", address(ada)).Want(200)
		c.Post("/register/init", address(bob)).Want(200)
		c.Post("/login", credentials(ada, "wrong")).Want(401)
		s.AwaitJobs()
		then := s.Now()

		s.Advance(366 * 24 * time.Hour)
		c.Post("/login", credentials(ada, Password)).Want(200)
		_, err := s.Auth.Purge(t.Context())
		Check(t, err)

		c.Get("/me").Want(200)
		if _, _, err := s.DB.Read(t.Context()).SessionAndUser(old.Session.ID); !errors.Is(err, store.ErrNotFound) {
			t.Errorf("the expired session is still stored (%v)", err)
		}
		if actions := s.Actions(u.ID); len(actions) != 1 {
			t.Errorf("the audit log holds %v", actions)
		}
		Check(t, s.DB.Write(t.Context(), func(tx *store.Tx) error {
			wrong, err := tx.Counter(u.ID, "password", then)
			if err != nil {
				return err
			}
			code, err := tx.LockChallenge(bob, "signup", then)
			if err == nil && (wrong.Count != 0 || code.CodeHash != "") {
				t.Errorf("still stored: %+v, %+v", wrong, code)
			}
			return err
		}))
	})
}
