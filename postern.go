// Package postern embeds the Postern authentication server in a Go program.
//
// [New] opens it, [Server.Handler] serves its API and pages, and
// [Server.RequireUser] protects the program's own handlers, which find who is
// calling with [UserFrom].
package postern

import (
	"cmp"
	"context"
	"io"
	"log/slog"
	"maps"
	"net/http"
	"os"

	"github.com/postern-auth/postern/internal/api/check"
	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/config"
)

// Config says how to run. Whatever it leaves unset comes from the environment,
// as for the postern command, and otherwise has the same default.
type Config struct {
	// DataDir is the folder for the SQLite database and the master secret
	// (POSTERN_DATA).
	DataDir string

	// PublicURL is the origin at which users reach [Server.Handler], such as
	// https://example.com (POSTERN_PUBLIC_URL). Links in mail lead there.
	PublicURL string

	// Settings holds any other setting by its name, such as
	// "POSTERN_DATABASE_URL" or "POSTERN_API".
	Settings map[string]string

	// Logger receives the logs. If nil, it is [slog.Default].
	Logger *slog.Logger

	// MailOutput is where mail is printed while no mail service is set up. If
	// nil, it is standard output.
	MailOutput io.Writer
}

// Server is a running Postern. It is safe for concurrent use.
type Server struct{ app *app.App }

// New checks the settings, opens and migrates the database, and starts the work
// in the background, such as sending mail. That lasts until [Server.Close];
// ctx bounds only the opening.
func New(ctx context.Context, c Config) (*Server, error) {
	settings := map[string]string{}
	maps.Copy(settings, c.Settings)
	for name, value := range map[string]string{"POSTERN_DATA": c.DataDir, "POSTERN_PUBLIC_URL": c.PublicURL} {
		if value != "" {
			settings[name] = value
		}
	}
	cfg, err := config.Load(config.Source{Flags: settings, Environ: os.Environ()})
	if err != nil {
		return nil, err
	}
	if c.MailOutput == nil {
		c.MailOutput = os.Stdout
	}
	a, err := app.Open(ctx, app.Options{Config: cfg, Log: cmp.Or(c.Logger, slog.Default()), Console: c.MailOutput})
	if err != nil {
		return nil, err
	}
	a.Start()
	for _, warning := range cfg.Warnings {
		a.Log.Warn(warning)
	}
	return &Server{a}, nil
}

// Handler serves all of Postern's routes and pages. Their paths are absolute:
// mount it at "/", and the program's own routes under longer patterns.
func (s *Server) Handler() http.Handler { return s.app.Edge }

// RequireUser lets a request reach next only with a live session, of any API
// style, in a Bearer header or a cookie. A mutating request must also pass that
// style's CSRF rule, and the account's address must be verified.
//
// Otherwise it answers 401 or 403, or 503 while the database is down, with an
// RFC 9457 problem. It adds nothing to the replies of next.
func (s *Server) RequireUser(next http.Handler) http.Handler {
	guard := check.Guard(s.app.Auth, s.app.Styles)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		caller := s.app.Edge.Admit(w, r, guard)
		if caller == nil {
			return
		}
		user := User{ID: caller.User.ID, Name: caller.User.DisplayName()}
		user.Email, user.Role = s.app.Auth.Vouch(caller.User)
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), userKey{}, user)))
	})
}

// Close stops the work in the background and closes the database. Shut the HTTP
// server down first. Mail that is still queued is sent after the next start.
func (s *Server) Close() error { return s.app.Close() }

// User is the account behind a request.
type User struct {
	ID    string // a UUID that never changes; the key for the program's own data
	Email string // empty unless it is verified
	Name  string // chosen by the user, and may be empty
	Role  string // "user" or "admin"
}

type userKey struct{}

// UserFrom returns the user of a request that has passed [Server.RequireUser].
// For any other context it reports false.
func UserFrom(ctx context.Context) (User, bool) {
	user, ok := ctx.Value(userKey{}).(User)
	return user, ok
}
