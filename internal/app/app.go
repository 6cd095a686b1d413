// Package app wires the parts together, for the server, the commands and the public package alike.
package app

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"sync"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/billing"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/jobs"
	"github.com/postern-auth/postern/internal/mail"
	"github.com/postern-auth/postern/internal/provider"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/token"
)

// Options are what an App takes from its surroundings.
type Options struct {
	Config  *config.Config
	Log     *slog.Logger
	Console io.Writer        // where mail is printed when no service is set up
	Now     func() time.Time // time.Now when nil

	// Existing refuses to make a new SQLite database, for a command that would find nothing in one.
	Existing bool
}

// App is an open Postern.
type App struct {
	Config  *config.Config
	Log     *slog.Logger
	Now     func() time.Time
	Keys    *token.Keyring
	DB      *store.DB
	Jobs    *jobs.Queue
	Mail    mail.Transport
	Billing *billing.Service
	Auth    *auth.Service

	// Set by Start.
	Edge   *edge.Edge
	Styles map[string]*edge.Style // those mounted, by name
	Pages  *edge.Style

	stop       context.CancelFunc
	background sync.WaitGroup
}

// Open opens the database and builds the core. Nothing runs in the background until Start.
func Open(ctx context.Context, o Options) (*App, error) {
	cfg := o.Config
	a := &App{Config: cfg, Log: o.Log, Now: o.Now, stop: func() {}}
	if a.Now == nil {
		a.Now = time.Now
	}
	templates, err := mail.LoadTemplates(cfg.MailTemplates, cfg.Brand)
	if err != nil {
		return nil, err
	}
	transport := cfg.Mail
	transport.Console = o.Console
	if a.Mail, err = mail.NewTransport(transport); err != nil {
		return nil, err
	}
	if a.Keys, a.DB, err = openData(ctx, cfg, o.Existing); err != nil {
		return nil, err
	}
	a.Jobs = jobs.New(a.DB, a.Keys, a.Now, a.Log)
	if err := a.buildCore(ctx, templates); err != nil {
		return nil, errors.Join(err, a.DB.Close())
	}
	return a, nil
}

func (a *App) buildCore(_ context.Context, templates *mail.Templates) error {
	options := a.Config.Providers
	options.Now = a.Now
	providers, err := provider.New(options)
	if err != nil {
		return err
	}
	a.Billing = billing.New(a.DB, a.Jobs, a.Now, billing.Options{
		Key: a.Config.StripeKey, WebhookSecret: a.Config.StripeWebhookSecret, URL: a.Config.StripeURL,
	})
	a.Auth = auth.New(auth.Deps{
		Config: a.Config, DB: a.DB, Keys: a.Keys, Jobs: a.Jobs, Billing: a.Billing, Templates: templates, Transport: a.Mail, Now: a.Now, Log: a.Log,
		Providers: providers,
	})
	return nil
}

// Start mounts the routes on Edge and starts the work in the background.
func (a *App) Start() {
	a.mount()
	ctx, stop := context.WithCancel(context.Background())
	a.stop = stop
	for _, run := range []func(context.Context){a.DB.Follow, a.Jobs.Run, a.Auth.Run} {
		a.background.Go(func() { run(ctx) })
	}
}

// Close stops the background work and closes the database.
func (a *App) Close() error {
	a.stop()
	a.background.Wait()
	return a.DB.Close()
}
