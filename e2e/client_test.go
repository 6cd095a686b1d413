package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"testing"

	"github.com/postern-auth/postern/internal/testkit/proc"
)

const password = "plum-lantern-orbit"

// Each request has its own connection, so a failed dial proves that it was never sent.
var httpClient = &http.Client{Timeout: proc.Patience, Transport: &http.Transport{DisableKeepAlives: true}}

// client speaks the otp style to one address, without cookies.
type client struct {
	base  string
	token string // sent as a bearer token if set
}

type fields map[string]string

// reply is an answer, or in err the reason why none came.
type reply struct {
	err       error
	status    int
	header    http.Header
	ErrorCode string
	Message   string
	Data      struct {
		session
		RegistrationToken string
	}
}

type session struct{ AccessToken, RefreshToken string }

func (r reply) String() string {
	if r.err != nil {
		return r.err.Error()
	}
	return fmt.Sprintf("%d %s %s", r.status, r.ErrorCode, r.Message)
}

func (r reply) want(t *testing.T, status int) reply {
	t.Helper()
	if r.status != status {
		t.Fatalf("got %s, want %d", r, status)
	}
	return r
}

func (c client) send(method, path string, body fields) reply {
	var payload bytes.Buffer
	if body != nil {
		if err := json.NewEncoder(&payload).Encode(body); err != nil {
			return reply{err: err}
		}
	}
	req, err := http.NewRequest(method, c.base+path, &payload)
	if err != nil {
		return reply{err: err}
	}
	req.Header.Set("Content-Type", "application/json")
	if c.token != "" {
		req.Header.Set("Authorization", "Bearer "+c.token)
	}
	return do(req)
}

func do(req *http.Request) reply {
	res, err := httpClient.Do(req)
	if err != nil {
		return reply{err: err}
	}
	defer func() { _ = res.Body.Close() }()
	r := reply{status: res.StatusCode, header: res.Header}
	if err := json.NewDecoder(res.Body).Decode(&r); err != nil {
		return reply{err: fmt.Errorf("%s: %w", res.Status, err)}
	}
	return r
}

func (c client) post(route string, body fields) reply {
	return c.send(http.MethodPost, "/api/auth"+route, body)
}

func emailOf(name string) string { return name + "@example.com" }

func (c client) register(name string) reply {
	return c.post("/register", fields{"username": name, "email": emailOf(name), "password": password, "confirmPassword": password})
}

func (c client) verify(name, code string) reply {
	return c.post("/verify-email", fields{"email": emailOf(name), "otp": code})
}

func (c client) login(name, password string) reply {
	return c.post("/login", fields{"usernameOrEmail": name, "password": password})
}

func (c client) refresh(s session) reply {
	return c.post("/refresh", fields{"refreshToken": s.RefreshToken})
}

func (c client) me(s session) reply {
	c.token = s.AccessToken
	return c.send(http.MethodGet, "/api/auth/me", nil)
}

func (c client) logout(s session) reply {
	c.token = s.AccessToken
	return c.post("/logout", nil)
}
