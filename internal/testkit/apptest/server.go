// Package apptest runs the whole of Postern for a test: over real HTTP, on a
// real database, with real SMTP, and on a clock that the test moves.
package apptest

import (
	"log/slog"
	"net"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
	"github.com/postern-auth/postern/internal/testkit/smtptest"
)

// Engine is a kind of database.
type Engine string

// The engines. A package that uses Postgres calls pgtest.Main from its TestMain.
const (
	SQLite   Engine = "sqlite"
	Postgres Engine = "postgres"
)

// Secret is the master secret of every test server.
const Secret = "a master secret that is only for tests"

// Each runs test on both engines, as parallel subtests.
func Each(t *testing.T, test func(*testing.T, Engine)) {
	t.Helper()
	for _, engine := range []Engine{SQLite, Postgres} {
		t.Run(string(engine), func(t *testing.T) {
			t.Parallel()
			test(t, engine)
		})
	}
}

// Clock stands still until it is moved. It starts at the real time.
type Clock struct{ millis atomic.Int64 }

// Now returns the clock's time.
func (c *Clock) Now() time.Time { return time.UnixMilli(c.millis.Load()) }

// Server is a running Postern.
type Server struct {
	*app.App
	URL   string
	Clock *Clock
	SMTP  *smtptest.Server

	t        testing.TB
	settings []string
	logs     logBuffer
	spec     func() *spec
}

// Start runs a server with settings given as NAME=value. Per-IP limits are off
// unless POSTERN_RATE_LIMITS=on is among them.
func Start(t testing.TB, engine Engine, settings ...string) *Server {
	t.Helper()
	s := &Server{t: t, Clock: &Clock{}, SMTP: smtptest.Start(t, smtptest.Options{})}
	s.Clock.millis.Store(time.Now().Truncate(time.Second).UnixMilli())
	base := []string{
		"POSTERN_DATA=" + t.TempDir(), "POSTERN_SECRET=" + Secret, "POSTERN_RATE_LIMITS=off", "POSTERN_LOG_LEVEL=debug",
		"POSTERN_SMTP_URL=" + s.SMTP.URL(), "POSTERN_MAIL_FROM=postern@example.com",
	}
	if engine == Postgres {
		base = append(base, "POSTERN_DATABASE_URL="+pgtest.URL(t))
	}
	s.run(slices.Concat(base, settings))
	return s
}

// Node runs another server on the same database, clock and mailbox, with further settings.
func (s *Server) Node(settings ...string) *Server {
	s.t.Helper()
	node := &Server{t: s.t, Clock: s.Clock, SMTP: s.SMTP}
	node.run(slices.Concat(s.settings, settings))
	return node
}

func (s *Server) run(settings []string) {
	s.t.Helper()
	listener := httptest.NewUnstartedServer(nil)
	s.t.Cleanup(listener.Close)
	addr := listener.Listener.Addr().(*net.TCPAddr).String()
	cfg, err := config.Load(config.Source{Environ: settings, Flags: map[string]string{"POSTERN_ADDR": addr}})
	Check(s.t, err)
	log := slog.New(slog.NewTextHandler(&s.logs, &slog.HandlerOptions{Level: cfg.LogLevel}))
	s.App, err = app.Open(s.t.Context(), app.Options{Config: cfg, Log: log, Console: &s.logs, Now: s.Clock.Now})
	Check(s.t, err)
	s.Start()
	listener.Config.Handler = s.Edge
	listener.Start()
	// By name, so that it is also the default public URL.
	s.URL, s.settings = strings.Replace(listener.URL, "127.0.0.1", "localhost", 1), settings
	s.spec = sync.OnceValue(func() *spec { return newSpec(s.Edge.OpenAPI("test")) })
	s.t.Cleanup(func() {
		listener.Close()
		if err := s.Close(); err != nil {
			s.t.Error(err)
		}
		if logs := s.Logs(); s.t.Failed() {
			s.t.Logf("the server last logged:\n%s", logs[max(0, len(logs)-2500):])
		}
	})
}

// Advance moves the clock on, and has jobs that fall due run at once.
func (s *Server) Advance(d time.Duration) {
	s.Clock.millis.Add(d.Milliseconds())
	s.Jobs.Wake()
}

// Mail waits for the next mail to an address.
func (s *Server) Mail(to string) smtptest.Mail {
	s.t.Helper()
	return s.SMTP.Next(s.t, to)
}

// AwaitJobs waits until no job is due or running. Jobs that have been put off are not waited for.
func (s *Server) AwaitJobs() {
	s.t.Helper()
	Eventually(s.t, "the jobs are done", func() bool {
		due, err := s.DB.Read(s.t.Context()).DueJobKinds(s.Now())
		return err == nil && len(due) == 0 && s.Jobs.Running() == 0
	})
}

// NoMail fails if, once the jobs are done, mail to an address is waiting unread.
func (s *Server) NoMail(to string) {
	s.t.Helper()
	s.AwaitJobs()
	if m, ok := s.SMTP.Take(to); ok {
		s.t.Fatalf("unexpected mail to %s: %+v", to, m)
	}
}

// Logs returns all that the server has logged.
func (s *Server) Logs() string {
	s.logs.mu.Lock()
	defer s.logs.mu.Unlock()
	return s.logs.text.String()
}

type logBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

// Check stops the test on an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Eventually waits for something that happens in the background.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
