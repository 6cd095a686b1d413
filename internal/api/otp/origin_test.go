package otp_test

import (
	"net/http"
	"regexp"
	"strings"
	"testing"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

const (
	appOrigin = "https://app.example.com"
	allowApp  = "APP_ORIGIN=" + appOrigin
)

// guarded lists the routes that need a CSRF token: every POST but /refresh.
var guarded = []string{
	"/register", "/login", "/verify-email", "/resend-otp", "/logout", "/forgot-password", "/reset-password",
	"/register/init", "/register/verify", "/register/complete", "/register/resend",
}

func wantCookie(t *testing.T, r *Reply, name, attributes string) {
	t.Helper()
	cookie := r.Cookie(name)
	if cookie == nil {
		t.Fatalf("%s\nsets no cookie %s", r, name)
	}
	if _, got, _ := strings.Cut(cookie.Raw, "; "); got != attributes {
		t.Errorf("%s has %q, want %q", name, got, attributes)
	}
}

func TestBrowsersMustEchoTheCSRFCookie(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		token := c.Get("/csrf-token").Want(200, "", JSON{"success": true, "data": JSON{"csrfToken": c.Cookie("csrf_token")}}).Text("data.csrfToken")
		if !regexp.MustCompile(`^[0-9a-f]{64}$`).MatchString(token) {
			t.Fatalf("the token is %q", token)
		}
		c.Get("/csrf-token").Want(200, "data.csrfToken", token) // a second tab
		other := s.Client(prefix).Get("/csrf-token").Text("data.csrfToken")

		bare := s.Client(prefix)
		mismatch := refusal("CSRF_DETECTED", "CSRF token invalid. Token in header does not match cookie.")
		for _, route := range guarded {
			bare.Post(route, nil, "Origin", appOrigin, "X-CSRF-Token", token).
				Want(403, "", refusal("CSRF_DETECTED", "CSRF token missing. Call GET /api/auth/csrf-token first."))
			c.Post(route, nil, "Origin", appOrigin).Want(403, "", mismatch)
			c.Post(route, nil, "Origin", appOrigin, "X-CSRF-Token", other).Want(403, "", mismatch)

			reached := 400 // the handler's answer to an empty body
			if route == "/logout" {
				reached = 401
			}
			c.Post(route, nil, "Origin", appOrigin, "X-CSRF-Token", token).Want(reached)
			bare.Post(route, nil, "Origin", appOrigin, "Authorization", "Bearer x").Want(reached)
			bare.Post(route, nil).Want(reached)
		}
		bare.Post("/refresh", nil, "Origin", appOrigin).Want(401)
	}, allowApp)
}

func TestOtherOriginsAreRefusedWhateverTheySend(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		s.AddUser(ada)
		c.Post("/login", credentials(ada, Password)).Want(200)
		token := c.Get("/csrf-token").Text("data.csrfToken")
		for _, origin := range []string{"null", "http://app.example.com", appOrigin + ":8443", appOrigin + ".example.org"} {
			for _, route := range append([]string{"/refresh"}, guarded...) {
				r := c.Post(route, nil, "Origin", origin, "X-CSRF-Token", token, "Authorization", "Bearer x").Want(403, "errorCode", "CSRF_DETECTED")
				wantHeaders(t, r, "Access-Control-Allow-Origin", "", "Set-Cookie", "")
			}
			wantHeaders(t, c.Get("/me", "Origin", origin).Want(200), "Access-Control-Allow-Origin", "")
			wantHeaders(t, c.Do(http.MethodOptions, "/login", nil, "Origin", origin, "Access-Control-Request-Method", "POST"), "Access-Control-Allow-Origin", "")
		}
	}, allowApp)
}

func TestAllowedOriginsCanReadRepliesAndErrors(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		for _, origin := range []string{appOrigin, "https://admin.example.com", "capacitor://localhost", s.URL} {
			const asked = "authorization,content-type,x-csrf-token,x-refresh-token"
			preflight := c.Do(http.MethodOptions, "/login", nil,
				"Origin", origin, "Access-Control-Request-Method", "POST", "Access-Control-Request-Headers", asked).Want(204)
			wantHeaders(t, preflight, "Access-Control-Allow-Headers", asked, "X-RateLimit-Remaining", "")
			limited := c.Get("/csrf-token", "Origin", origin)
			for _, r := range []*Reply{preflight, limited, c.Get("/me", "Origin", origin), c.Get("/nothing", "Origin", origin)} {
				wantHeaders(t, r, "Access-Control-Allow-Origin", origin, "Access-Control-Allow-Credentials", "true")
				if vary := r.Header.Get("Vary"); !strings.Contains(vary, "Origin") {
					t.Errorf("%s\nVary is %q", r, vary)
				}
			}
			wantHeaders(t, limited, "Access-Control-Expose-Headers", "Retry-After, X-Ratelimit-Limit, X-Ratelimit-Remaining, X-Request-Id")
		}
	}, allowApp, "POSTERN_ALLOWED_ORIGINS=https://admin.example.com,capacitor://localhost", "POSTERN_RATE_LIMITS=on")
}

func TestCookieAttributesFollowThePublicURL(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, _ *Client) {
		s.AddUser(ada)
		const https = "POSTERN_PUBLIC_URL=https://auth.example.com"
		for _, want := range []struct {
			node              *Server
			scope, auth, csrf string
		}{
			{s, "Path=/", "HttpOnly; SameSite=Lax", "SameSite=Lax"},
			{s.Node(https), "Path=/", "HttpOnly; Secure; SameSite=Lax", "Secure; SameSite=None; Partitioned"},
			{s.Node(https, "POSTERN_COOKIE_DOMAIN=example.com"), "Path=/; Domain=example.com", "HttpOnly; Secure; SameSite=Lax", "Secure; SameSite=None; Partitioned"},
		} {
			c := want.node.Client(prefix)
			wantCookie(t, c.Get("/csrf-token"), "csrf_token", want.scope+"; Max-Age=3600; "+want.csrf)
			for _, r := range []*Reply{c.Post("/login", credentials(ada, Password)), c.Post("/refresh", nil)} {
				wantCookie(t, r, "access_token", want.scope+"; Max-Age=900; "+want.auth)
				wantCookie(t, r, "refresh_token", want.scope+"; Max-Age=2592000; "+want.auth)
			}
			wantCookie(t, c.Post("/logout", nil), "refresh_token", want.scope+"; Max-Age=0; "+want.auth)
		}
	})
}
