package postern_test

import (
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/postern-auth/postern"
	"github.com/postern-auth/postern/internal/config"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

const ada = "ada@example.com"

// embed opens the data of a test server through the public package.
func embed(t *testing.T, s *Server) *postern.Server {
	t.Helper()
	server, err := postern.New(t.Context(), postern.Config{
		DataDir: s.Config.DataDir, PublicURL: "https://app.example", Settings: map[string]string{"POSTERN_SECRET": Secret},
		Logger: slog.New(slog.DiscardHandler), MailOutput: io.Discard,
	})
	Check(t, err)
	t.Cleanup(func() { Check(t, server.Close()) })
	return server
}

func post(h http.Handler, body string, headers ...string) *httptest.ResponseRecorder {
	r, w := httptest.NewRequest(http.MethodPost, "/notes", strings.NewReader(body)), httptest.NewRecorder()
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	h.ServeHTTP(w, r)
	return w
}

func TestRequireUserGivesTheUserAndLeavesTheExchangeAlone(t *testing.T) {
	s := Start(t, SQLite)
	id := s.AddUser(ada, Admin).ID
	var got postern.User
	echo := embed(t, s).RequireUser(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		got, _ = postern.UserFrom(r.Context())
		if len(w.Header()) > 0 {
			t.Errorf("the reply already has %v", w.Header())
		}
		_, err := io.Copy(w, r.Body)
		Check(t, err)
	}))

	upload := strings.Repeat("x", 1<<20)
	reply := post(echo, upload, append(Bearer(s.SignIn(config.OTP, ada).AccessToken), "Origin", "https://app.example")...)
	if want := (postern.User{ID: id, Email: ada, Name: "ada", Role: "admin"}); got != want || reply.Body.String() != upload {
		t.Errorf("got %+v, status %d and %d bytes; want %+v", got, reply.Code, reply.Body.Len(), want)
	}
	if _, ok := postern.UserFrom(t.Context()); ok {
		t.Error("found a user outside a request")
	}
}

func TestRequireUserStopsWhatTheCheckRouteWould(t *testing.T) {
	s := Start(t, SQLite)
	s.AddUser(ada)
	s.AddUser("bob@example.com")
	token, unverified := s.SignIn(config.OTP, ada).AccessToken, s.SignIn(config.OTP, "bob@example.com").AccessToken
	s.EditUser("bob@example.com", Unverified)
	server := embed(t, s)
	private := server.RequireUser(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("the handler ran") }))

	want := func(status int, headers ...string) {
		t.Helper()
		if reply := post(private, "", headers...); reply.Code != status {
			t.Errorf("got %d %s, want %d", reply.Code, reply.Body, status)
		}
	}
	want(http.StatusUnauthorized)
	want(http.StatusForbidden, Bearer(unverified)...)
	want(http.StatusForbidden, "Cookie", "access_token="+token, "Origin", "https://app.example")
	Check(t, server.Close())
	want(http.StatusServiceUnavailable, Bearer(token)...)
}

func TestConfigOutranksTheEnvironmentAndIsChecked(t *testing.T) {
	t.Setenv("POSTERN_PUBLIC_URL", "not a URL")
	t.Setenv("POSTERN_SIGNUP", "ajar")
	_, err := postern.New(t.Context(), postern.Config{DataDir: t.TempDir(), PublicURL: "https://app.example"})
	if err == nil || !strings.Contains(err.Error(), "POSTERN_SIGNUP") || strings.Contains(err.Error(), "POSTERN_PUBLIC_URL") {
		t.Errorf("got %v, want an error about POSTERN_SIGNUP alone", err)
	}
}
