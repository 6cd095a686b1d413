package otp_test

import (
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/store"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

var badRefresh = refusal("INVALID_REFRESH_TOKEN", "Refresh token is invalid or expired. Please log in again.")

func TestLoginTakesAnAddressOrAUsername(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		u := s.AddUser(ada)
		for _, login := range []string{ada, " ADA "} {
			r := c.Post("/login", credentials(login, Password)).Want(200, "success", true, "message", "Logged in successfully.",
				"data.user.id", u.ID, "data.user.email", ada, "data.user.username", "ada", "data.user.role", "user",
				"data.user.status", "active", "data.user.isSubscribed", false, "data.user.subscriptionStatus", "incomplete")
			r.Want(200, "data.accessToken", c.Cookie("access_token"), "data.refreshToken", c.Cookie("refresh_token"))
			if got := wantClaims(t, c.Cookie("access_token"), "access", 15*time.Minute); got.Sub != u.ID {
				t.Errorf("the token's subject is %s", got.Sub)
			}
			wantClaims(t, c.Cookie("refresh_token"), "refresh", 30*24*time.Hour)
		}
		wantInvalid(t, c.Post("/login", credentials("", Password)), "usernameOrEmail is required")
		wantInvalid(t, c.Post("/login", credentials(ada, "")), "password is required")
	})
}

func TestOnlyTheRightPasswordLearnsAnAccountsState(t *testing.T) {
	onBoth(t, func(_ *testing.T, s *Server, c *Client) {
		s.AddUser(ada, Unverified)
		s.AddUser(bob, func(u *auth.User) { u.Status = store.StatusSuspended })
		s.AddUser("eve@example.com", func(u *auth.User) { u.Status = store.StatusBanned })
		for _, login := range []string{"ada", "bob", "nobody", "' OR 1=1 --"} {
			c.Post("/login", credentials(login, "wrong")).Want(401, "", refusal("INVALID_CREDENTIALS", "Invalid username, email or password."))
		}
		s.NoMail(ada)
		for _, login := range []string{"bob", "eve"} {
			c.Post("/login", credentials(login, Password)).Want(401, "errorCode", "ACCOUNT_SUSPENDED")
		}
	})
}

func TestUnverifiedLoginMailsACodeOutsideTheCooldown(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		s.AddUser(ada, Unverified)
		login := func() {
			r := c.Post("/login", credentials("ada", Password)).Want(403, "success", false, "errorCode", "EMAIL_NOT_VERIFIED", "data", address(ada))
			wantHeaders(t, r, "Set-Cookie", "")
		}
		login()
		s.Mail(ada)
		login()
		s.NoMail(ada)
		s.Advance(time.Minute)
		login()
		c.Post("/verify-email", guess(ada, s.Mail(ada).Code())).Want(200)
	})
}

func TestMeGivesTheWholeProfileAndNoSecret(t *testing.T) {
	onBoth(t, func(_ *testing.T, s *Server, c *Client) {
		u := s.AddUser(ada, func(u *auth.User) { u.Avatar, u.Preferences = "https://example.com/a.png", `{"perPage":25}` })
		now := s.Now().UTC().Format("2006-01-02T15:04:05.000Z")
		c.Get("/me", Bearer(s.SignIn(config.OTP, ada).AccessToken)...).Want(200, "", JSON{"success": true, "data": JSON{"user": JSON{
			"id": u.ID, "username": "ada", "email": ada, "emailVerified": true, "name": nil, "role": "user", "avatar": u.Avatar,
			"language": "en", "timezone": "UTC", "preferences": JSON{"perPage": 25}, "status": "active",
			"isSubscribed": false, "subscriptionStatus": "incomplete", "haveTrial": false, "trialEnd": nil, "subscription": nil,
			"lastActivity": now, "createdAt": now,
		}}})
	})
}

func TestMeTakesOnlyALiveAccessToken(t *testing.T) {
	onBoth(t, func(_ *testing.T, s *Server, c *Client) {
		s.AddUser(ada)
		c.Get("/me").Want(401, "", refusal("UNAUTHORIZED", "Authentication required."))
		c.Post("/login", credentials(ada, Password)).Want(200)
		access := c.Cookie("access_token")
		for _, token := range []string{"junk", "a.b.c", access[:len(access)-2], c.Cookie("refresh_token")} {
			c.Get("/me", Bearer(token)...).Want(401, "errorCode", "UNAUTHORIZED") // the good cookie does not rescue it
		}
		c.Get("/me").Want(200)
		s.EditUser(ada, func(u *auth.User) { u.Status = store.StatusSuspended })
		c.Get("/me").Want(401, "errorCode", "ACCOUNT_SUSPENDED")
		c.Post("/refresh", nil).Want(401, "", badRefresh)
	})
}

func TestRefreshTakesItsTokenFromFourPlaces(t *testing.T) {
	onBoth(t, func(_ *testing.T, s *Server, _ *Client) {
		s.AddUser(ada)
		grant := s.SignIn(config.OTP, ada)
		for _, send := range []func(c *Client, token string) *Reply{
			func(c *Client, token string) *Reply { return c.Post("/refresh", JSON{"refreshToken": token}) },
			func(c *Client, token string) *Reply { return c.Post("/refresh", nil, Bearer(token)...) },
			func(c *Client, token string) *Reply { return c.Post("/refresh", JSON{}, "X-Refresh-Token", token) },
			func(c *Client, token string) *Reply { // as a client that puts its access token on every request
				return c.Post("/refresh", nil, "Cookie", "refresh_token="+token, "Authorization", "Bearer "+grant.AccessToken)
			},
		} {
			c := s.Client(prefix)
			for _, bad := range []string{"", "junk", grant.AccessToken} {
				send(c, bad).Want(401, "", badRefresh)
			}
			send(c, grant.RefreshToken).Want(200, "", JSON{
				"success": true, "message": "Token refreshed successfully.", "data": JSON{"accessToken": c.Cookie("access_token")},
			})
			c.Get("/me").Want(200)
		}
	})
}

func TestASessionEndsThirtyDaysAfterSignIn(t *testing.T) {
	onBoth(t, func(_ *testing.T, s *Server, c *Client) {
		s.AddUser(ada)
		c.Post("/login", credentials(ada, Password)).Want(200)
		s.Advance(30*24*time.Hour - time.Second)
		c.Post("/refresh", nil).Want(200)
		s.Advance(time.Second)
		c.Get("/me").Want(401)
		c.Post("/refresh", nil).Want(401, "", badRefresh)
	})
}

func TestLogoutAlwaysClearsTheCookies(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		s.AddUser(ada)
		grant := s.SignIn(config.OTP, ada)
		for _, status := range []int{200, 401} { // the second time, the session has already ended
			r := c.Post("/logout", nil, "Cookie", "access_token="+grant.AccessToken).Want(status)
			for _, name := range []string{"access_token", "refresh_token"} {
				wantCookie(t, r, name, "Path=/; Max-Age=0; HttpOnly; SameSite=Lax")
			}
		}
		c.Post("/refresh", JSON{"refreshToken": grant.RefreshToken}).Want(401, "", badRefresh)
		c.Post("/logout", nil).Want(401, "errorCode", "UNAUTHORIZED")

		// A browser that has dropped the lapsed access cookie can still leave.
		grant = s.SignIn(config.OTP, ada)
		c.Post("/logout", nil, "Cookie", "refresh_token="+grant.RefreshToken).Want(200)
		c.Get("/me", Bearer(grant.AccessToken)...).Want(401)
	})
}

func TestTokensCanBeKeptOutOfSignInReplies(t *testing.T) {
	onBoth(t, func(_ *testing.T, s *Server, c *Client) {
		s.AddUser(ada)
		c.Post("/login", credentials(ada, Password)).Want(200, "data.accessToken", Absent, "data.refreshToken", Absent)
		c.Get("/me").Want(200)
	}, "POSTERN_OTP_TOKENS_IN_BODY=false")
}
