// Package auth holds the rules: accounts, passwords, sessions, codes and links.
//
// It knows no HTTP and no SQL. Every API style, page and command calls the same
// use cases here; a Policy carries the little in which styles differ.
package auth

import (
	"cmp"
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/postern-auth/postern/internal/billing"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/jobs"
	"github.com/postern-auth/postern/internal/mail"
	"github.com/postern-auth/postern/internal/password"
	"github.com/postern-auth/postern/internal/provider"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/token"
)

// The stored records that callers see.
type (
	// User is an account.
	User = store.User
	// Session is one sign-in on one device.
	Session = store.Session
)

// Deps is what the rules work with.
type Deps struct {
	Config    *config.Config
	DB        *store.DB
	Keys      *token.Keyring
	Jobs      *jobs.Queue
	Billing   *billing.Service
	Providers *provider.Set
	Templates *mail.Templates
	Transport mail.Transport
	Now       func() time.Time
	Log       *slog.Logger
}

// Service applies the rules. It is safe for concurrent use.
type Service struct {
	cfg       *config.Config
	db        *store.DB
	keys      *token.Keyring
	jobs      *jobs.Queue
	billing   *billing.Service
	providers *provider.Set
	templates *mail.Templates
	clock     func() time.Time
	log       *slog.Logger

	hasher   *password.Hasher
	access   *token.Signer          // under HS256
	keyPairs atomic.Pointer[keySet] // under ES256
	cache    *sessionCache
	activity activity
}

// New returns the Service and registers its jobs.
func New(d Deps) *Service {
	jobs.Handle(d.Jobs, jobMail, d.Transport.Send)
	jobs.Handle(d.Jobs, jobRevokeApple, d.Providers.RevokeApple)
	return &Service{
		cfg: d.Config, db: d.DB, keys: d.Keys, jobs: d.Jobs, billing: d.Billing, templates: d.Templates, clock: d.Now, log: d.Log,
		providers: d.Providers,
		hasher:    password.NewHasher(),
		access:    token.NewSigner(kindAccess, cmp.Or(d.Config.JWTSecret, d.Keys.JWTSecret())),
		cache:     newSessionCache(d.Config.SessionCache),
	}
}

// Run does the upkeep, until ctx ends: it records activity and purges what has expired.
func (s *Service) Run(ctx context.Context) {
	flush, purge := time.NewTicker(30*time.Second), time.NewTimer(0)
	defer flush.Stop()
	defer purge.Stop()
	for {
		select {
		case <-ctx.Done():
			last, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
			defer cancel()
			s.flushActivity(last)
			return
		case <-flush.C:
			s.flushActivity(ctx)
		case <-purge.C:
			if _, err := s.Purge(ctx); err != nil && ctx.Err() == nil {
				s.log.Warn("cannot purge expired rows", "error", err)
			}
			purge.Reset(5 * time.Minute)
		}
	}
}

// Purge deletes expired rows and counts them.
func (s *Service) Purge(ctx context.Context) (int64, error) {
	return s.db.Purge(ctx, s.now(), s.cfg.AuditRetention)
}

// now is as precise as stored times, so that a time is the same before and after storing.
func (s *Service) now() time.Time { return s.clock().UTC().Truncate(time.Millisecond) }

func newID() string { return uuid.Must(uuid.NewV7()).String() }
