package mobile_test

import (
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/store"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

func refresh(c *Client, token string) *Reply { return c.Post("/refresh", JSON{"refreshToken": token}) }

func wantLogout(t *testing.T, r *Reply, code, message string) {
	t.Helper()
	r.Want(401, "", JSON{"code": code, "message": message, "requiresLogout": true})
}

func TestRefreshTakesEitherTokenAndPrefersTheBody(t *testing.T) {
	s, c := start(t)
	s.AddUser(ada)
	last := login(c, ada, Password).Want(200)
	for _, path := range []string{"/refresh", "/refresh-token"} {
		for _, call := range []func() *Reply{
			func() *Reply {
				return c.Post(path, JSON{"refreshToken": last.Text("refreshToken")}, Bearer("nonsense")...)
			},
			func() *Reply { return c.Post(path, nil, Bearer(last.Text("refreshToken"))...) },
			func() *Reply { return c.Post(path, JSON{}, Bearer(last.Text("token"))...) },
		} {
			next := call().Want(200, "expiresIn", 1800, "user.email", ada)
			for _, field := range []string{"token", "refreshToken", "csrfToken"} {
				if next.Text(field) == last.Text(field) {
					t.Errorf("%s kept the %s", path, field)
				}
			}
			last = next
		}
	}
	c.Post("/refresh", JSON{"refreshToken": "nonsense"}, Bearer(last.Text("token"))...).Want(401)
}

func TestRefreshSaysWhyItRefuses(t *testing.T) {
	s, c := start(t)
	u := s.AddUser(ada)
	c.Post("/refresh", nil).Want(401, "", JSON{"message": "No token provided", "code": "AUTH_NO_TOKEN"})
	for _, r := range []*Reply{refresh(c, "nonsense"), c.Post("/refresh", nil, "Authorization", "Basic YTpi")} {
		r.Want(401, "", JSON{"message": "Invalid token format", "code": "AUTH_INVALID_TOKEN_FORMAT"})
	}

	const fromAnotherServer = "XYZABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmn"
	wantLogout(t, refresh(c, fromAnotherServer), "AUTH_SESSION_NOT_FOUND", "No active session found. Please log in again.")

	grant := s.SignIn("mobile", ada)
	c.Post("/logout", nil, Bearer(grant.AccessToken)...).Want(200)
	wantLogout(t, refresh(c, grant.RefreshToken), "AUTH_SESSION_REVOKED", "Your session has been revoked. Please log in again.")

	grant = s.SignIn("mobile", ada)
	s.Advance(180 * 24 * time.Hour)
	wantLogout(t, refresh(c, grant.RefreshToken), "AUTH_REFRESH_EXPIRED", "Your session has expired. Please log in again.")

	grant = s.SignIn("mobile", ada)
	s.EditUser(ada, Suspended)
	wantLogout(t, refresh(c, grant.RefreshToken), "AUTH_USER_NOT_FOUND", "User account issue. Please log in again.")

	Check(t, s.DB.Write(t.Context(), func(tx *store.Tx) error { return tx.DeleteUser(u.ID) }))
	wantLogout(t, refresh(c, grant.RefreshToken), "AUTH_SESSION_NOT_FOUND", "No active session found. Please log in again.")
}

func TestAnExpiredAccessTokenRefreshesOnlyByTheLiteralSwitch(t *testing.T) {
	s, c := start(t)
	lax := literal(s, "expired-refresh")
	s.AddUser(ada)
	token := Bearer(s.SignIn("mobile", ada).AccessToken)
	s.Advance(30 * time.Minute)
	wantLogout(t, c.Post("/refresh", nil, token...), "AUTH_ERROR", "Authentication error. Please log in again.")
	lax.Get("/me", token...).Want(401)
	token = Bearer(lax.Post("/refresh", nil, token...).Want(200).Text("token"))
	s.Advance(180 * 24 * time.Hour)
	lax.Post("/refresh", nil, token...).Want(401, "code", "AUTH_REFRESH_EXPIRED")
}

func TestVerifyPasswordNeedsTheSessionsCSRFToken(t *testing.T) {
	s, c := start(t)
	s.AddUser(ada)
	verify := func(session, csrf *Reply) *Reply {
		return c.Post("/verify-password", JSON{"password": Password}, "Authorization", "Bearer "+session.Text("token"), "x-csrf-token", csrf.Text("csrfToken"))
	}
	first, other := login(c, ada, Password).Want(200), login(c, ada, Password).Want(200)
	verify(first, first).Want(200, "", JSON{"message": "Password verified successfully"})
	verify(first, other).Want(403)
	verify(first, &Reply{}).Want(403)

	second := refresh(c, first.Text("refreshToken")).Want(200)
	verify(second, first).Want(200) // as a client that retries after a refresh does
	third := refresh(c, second.Text("refreshToken")).Want(200)
	verify(third, first).Want(403)
	verify(third, third).Want(200)
}

func TestVerifyPasswordRefusals(t *testing.T) {
	s, c := start(t)
	s.AddUser(ada)
	c.Post("/verify-password", JSON{"password": Password}).Want(401, "message", "Authentication required")
	session := login(c, ada, Password).Want(200)
	verify := func(password string) *Reply {
		return c.Post("/verify-password", JSON{"password": password}, "Authorization", "Bearer "+session.Text("token"), "x-csrf-token", session.Text("csrfToken"))
	}
	verify("").Want(400, "message", "Password is required")
	verify("a guess").Want(401, "message", "Invalid password")
	s.EditUser(ada, func(u *auth.User) { u.PasswordHash, u.Origin = "", "google" })
	verify(Password).Want(400, "message", "Password verification is not available for Google accounts")
	s.EditUser(ada, Suspended)
	verify(Password).Want(403, "message", "Account has been deactivated")
}
