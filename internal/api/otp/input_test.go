package otp_test

import (
	"net/http"
	"strings"
	"testing"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

// wantInvalid expects a validation error whose message has the given words.
func wantInvalid(t *testing.T, r *Reply, words string) {
	t.Helper()
	if message := r.Want(400, "success", false, "errorCode", "VALIDATION_ERROR").Text("message"); !strings.Contains(message, words) {
		t.Errorf("%s\nwant a message with %q", r, words)
	}
}

func TestBadBodiesAreRefusedByCause(t *testing.T) {
	fieldOf := map[string]string{
		"/register": "confirmPassword", "/login": "usernameOrEmail", "/verify-email": "otp", "/resend-otp": "email",
		"/refresh": "refreshToken", "/forgot-password": "email", "/reset-password": "password", "/register/init": "email",
		"/register/verify": "otp", "/register/complete": "registrationToken", "/register/resend": "email",
	}
	onBoth(t, func(t *testing.T, _ *Server, c *Client) {
		for route, field := range fieldOf {
			for body, words := range map[string]string{
				`{"F":`:                   "not valid JSON",
				`{"F":"x"} {}`:            "not valid JSON",
				`F=x`:                     "not valid JSON",
				strings.Repeat("[", 60e3): "not valid JSON",
				`["F"]`:                   "must be a JSON object",
				`{"F":123456}`:            field + " must be a string",
				`{"F":{"$ne":""}}`:        field + " must be a string",
				`{"F":"a\u0000b"}`:        "NUL",
				"{\"F\":\"a\x00b\"}":      "NUL",
				"{\"F\":\"a\xffb\"}":      "UTF-8",
				`{"F":"a\ud800b"}`:        "surrogate",
			} {
				wantInvalid(t, c.Post(route, strings.Replace(body, "F", field, 1)), words)
			}
			c.Post(route, JSON{field: strings.Repeat("x", 64<<10)}).Want(413, "success", false, "errorCode", "PAYLOAD_TOO_LARGE")
		}
	})
}

func TestOddValuesAreNeverAServerError(t *testing.T) {
	onBoth(t, func(t *testing.T, _ *Server, c *Client) {
		for _, odd := range []any{nil, " ", "%", "@", "a@b@c", "\u202e\U0001F600", "İ@İ.İİ", "..", strings.Repeat("é", 4000)} {
			body := JSON{}
			for _, field := range strings.Fields("username email usernameOrEmail otp registrationToken refreshToken name") {
				body[field] = odd
			}
			for _, route := range append([]string{"/refresh"}, guarded...) {
				if r := c.Post(route, choosing(Password, body), "User-Agent", "\xff\xfe"); r.Status != 400 && r.Status != 401 {
					t.Errorf("%.20q: %s", odd, r)
				}
			}
		}
	})
}

func TestABodyOfUnstatedLengthIsBoundedToo(t *testing.T) {
	onBoth(t, func(t *testing.T, s *Server, _ *Client) {
		chunked := struct{ *strings.Reader }{strings.NewReader(strings.Repeat(" ", 65<<10))}
		response, err := http.Post(s.URL+prefix+"/login", "application/json", chunked)
		Check(t, err)
		Check(t, response.Body.Close())
		if response.StatusCode != http.StatusRequestEntityTooLarge {
			t.Errorf("got %s", response.Status)
		}
	})
}

func TestUnknownRoutesAnswerInTheStylesShape(t *testing.T) {
	onBoth(t, func(t *testing.T, _ *Server, c *Client) {
		for _, path := range []string{"", "/", "/nothing", "/login/", "/register/init/x"} {
			c.Post(path, nil).Want(404, "success", false, "errorCode", "NOT_FOUND", "message", Present)
		}
		wantHeaders(t, c.Get("/login").Want(405, "success", false, "errorCode", "METHOD_NOT_ALLOWED"), "Allow", "POST")
		wantHeaders(t, c.Do(http.MethodDelete, "/me", nil).Want(405), "Allow", "GET")
		wantInvalid(t, c.Get("/me?x=%00"), "NUL")
		wantInvalid(t, c.Get("/%ff"), "UTF-8")
	})
}
