package apptest

import (
	"encoding/base64"
	"encoding/json"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/store"
)

// For returns the same server, reporting to a subtest. Its Logs are empty.
func (s *Server) For(t testing.TB) *Server {
	return &Server{App: s.App, URL: s.URL, Clock: s.Clock, SMTP: s.SMTP, t: t, settings: s.settings, spec: s.spec}
}

// Suspended is an edit for AddUser or EditUser.
func Suspended(u *auth.User) { u.Status = store.StatusSuspended }

// MailedToken waits for the next mail to an address and returns the token of its link.
func (s *Server) MailedToken(to string) string {
	s.t.Helper()
	return LinkToken(s.t, s.Mail(to).Link())
}

// LinkToken returns the token of a mailed link.
func LinkToken(t testing.TB, link string) string {
	t.Helper()
	u, err := url.Parse(link)
	if err != nil || u.Query().Get("token") == "" {
		t.Fatalf("the link %q has no token", link)
	}
	return u.Query().Get("token")
}

// OtherCode returns a code of the same form as code that is not it.
func OtherCode(code string) string {
	if code[0] == '3' {
		return "4" + code[1:]
	}
	return "3" + code[1:]
}

// JWTPart decodes a JWT's header (0) or payload (1), and checks nothing.
func JWTPart(t testing.TB, jwt string, part int) JSON {
	t.Helper()
	text, err := base64.RawURLEncoding.DecodeString(strings.Split(jwt, ".")[part])
	Check(t, err)
	var object JSON
	Check(t, json.Unmarshal(text, &object))
	return object
}

// WantLimit checks that the calls, taken in turn, share a limit of count in
// each window, and returns the refusal. It leaves the window newly closed.
func (s *Server) WantLimit(count int, window time.Duration, calls ...func() *Reply) *Reply {
	s.t.Helper()
	allowed := func(r *Reply, left int) {
		s.t.Helper()
		if r.Status == 429 || r.Header.Get("X-RateLimit-Limit") != strconv.Itoa(count) || r.Header.Get("X-RateLimit-Remaining") != strconv.Itoa(left) {
			s.t.Fatalf("%s with %v\nwant %d of %d left", r, r.Header, left, count)
		}
	}
	for i := range count {
		allowed(calls[i%len(calls)](), count-i-1)
	}
	s.Advance(window - time.Second)
	refusal := calls[len(calls)-1]().Want(429)
	if wait := refusal.Header.Get("Retry-After"); wait != "1" {
		s.t.Fatalf("Retry-After is %q a second before the window ends", wait)
	}
	s.Advance(time.Second)
	allowed(calls[0](), count-1)
	s.Advance(window)
	return refusal
}
