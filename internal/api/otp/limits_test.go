package otp_test

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

const limitsOn = "POSTERN_RATE_LIMITS=on"

func TestEachRouteHasItsOwnLimitAndWindow(t *testing.T) {
	const quarter = 15 * time.Minute
	limits := map[string]struct {
		count  int
		window time.Duration
	}{
		"GET /csrf-token": {30, time.Hour}, "POST /register": {5, time.Hour}, "POST /login": {10, quarter},
		"POST /verify-email": {10, quarter}, "POST /resend-otp": {5, quarter}, "POST /refresh": {30, quarter},
		"POST /register/init": {5, quarter}, "POST /register/verify": {10, quarter},
		"POST /register/complete": {5, time.Hour}, "POST /register/resend": {5, quarter},
		"POST /forgot-password": {10, quarter}, "POST /reset-password": {10, quarter},
	}
	onBoth(t, func(t *testing.T, s *Server, c *Client) {
		send := func(route string) *Reply {
			method, path, _ := strings.Cut(route, " ")
			return c.Do(method, path, nil)
		}
		for route, limit := range limits {
			for left := limit.count - 1; left >= 0; left-- {
				wantHeaders(t, send(route), "X-RateLimit-Limit", strconv.Itoa(limit.count), "X-RateLimit-Remaining", strconv.Itoa(left), "Retry-After", "")
			}
			r := send(route).Want(429, "", refusal("RATE_LIMITED", "Too many requests. Please wait and try again."))
			wantHeaders(t, r, "X-RateLimit-Remaining", "0", "Retry-After", strconv.Itoa(int(limit.window.Seconds())))
		}
		s.Advance(quarter - time.Second)
		wantHeaders(t, send("POST /login").Want(429), "Retry-After", "1")
		s.Advance(time.Second)
		wantHeaders(t, send("POST /login").Want(400), "X-RateLimit-Remaining", "9")
		wantHeaders(t, c.Post("/login", strings.Repeat(" ", 65<<10)).Want(413), "X-RateLimit-Remaining", "8")
		send("POST /register").Want(429)

		for range 40 {
			wantHeaders(t, send("GET /me").Want(401), "X-RateLimit-Limit", "")
			wantHeaders(t, send("POST /logout").Want(401), "X-RateLimit-Limit", "")
		}
	}, limitsOn)
}

func TestRequestsSentAtOnceDoNotOutrunALimit(t *testing.T) {
	onBoth(t, func(t *testing.T, _ *Server, c *Client) {
		wantStatuses(t, AtOnce(40, func(int) *Reply { return c.Post("/login", nil) }), map[int]int{400: 10, 429: 30})
	}, limitsOn)
}

func TestForwardingHeadersCountOnlyFromATrustedProxy(t *testing.T) {
	const xff, cloudflare, trusted = "X-Forwarded-For", "CF-Connecting-IP", "POSTERN_TRUSTED_PROXIES=127.0.0.1/32,10.0.0.0/8"
	onBoth(t, func(_ *testing.T, s *Server, direct *Client) {
		proxied := s.Node(trusted).Client(prefix)
		behindCloudflare := s.Node(trusted, "POSTERN_CLIENT_IP_HEADER="+cloudflare).Client(prefix)
		const fresh, seen = http.StatusOK, http.StatusTooManyRequests
		for _, step := range []struct {
			c             *Client
			header, value string
			want          int
		}{
			{direct, xff, "192.0.2.1", fresh},
			{direct, xff, "192.0.2.2", seen},
			{direct, cloudflare, "192.0.2.3", seen},

			{proxied, xff, "192.0.2.4", fresh},
			{proxied, xff, "192.0.2.5, 192.0.2.4", seen},
			{proxied, xff, "192.0.2.4, 10.1.1.1", seen},
			{proxied, xff, "::ffff:192.0.2.4", seen},
			{proxied, xff, "2001:db8:0:1::1", fresh},
			{proxied, xff, "2001:db8:0:1::2", seen},
			{proxied, xff, "2001:db8:0:2::1", fresh},

			{behindCloudflare, cloudflare, "192.0.2.6", fresh},
			{behindCloudflare, cloudflare, "192.0.2.7", fresh},
			{behindCloudflare, cloudflare, "192.0.2.6", seen},
		} {
			step.c.Get("/csrf-token", step.header, step.value).Want(step.want)
		}
	}, limitsOn, "POSTERN_OTP_LIMIT_CSRF_TOKEN=1/1h")
}

func TestAProxyThatIsNotTrustedIsReportedOnce(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite, limitsOn)
	warnings := func(s *Server, headers ...string) int {
		s.Client(prefix).Get("/csrf-token", headers...).Want(200)
		return strings.Count(s.Logs(), "not in POSTERN_TRUSTED_PROXIES")
	}
	forwarded := []string{"X-Forwarded-For", "192.0.2.1"}
	got := []int{warnings(s), warnings(s, forwarded...), warnings(s, forwarded...), warnings(s.Node("POSTERN_TRUSTED_PROXIES=127.0.0.1"), forwarded...)}
	if want := []int{0, 1, 1, 0}; !slices.Equal(got, want) {
		t.Errorf("the logs held %v warnings, want %v", got, want)
	}
}
