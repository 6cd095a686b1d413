package main

import (
	"context"
	"errors"
	"os/exec"
	"path/filepath"

	"github.com/jackc/pgx/v5"

	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
)

const secret = "a secret that guards nothing but a benchmark"

// engine makes an empty database, and says how to remove it.
type engine func(dir string) (store.Options, func() error, error)

func sqlite(dir string) (store.Options, func() error, error) {
	return store.Options{File: filepath.Join(dir, "postern.db")}, func() error { return nil }, nil
}

func postgres(string) (store.Options, func() error, error) {
	url, remove, err := pgtest.Standalone("shared_buffers=128MB") // as PostgreSQL is shipped
	return store.Options{URL: url}, remove, err
}

// postern prepares Postern with that many users. JWTs are those of the otp
// style; opaque tokens and rotation are those of the mobile style.
func (b *bench) postern(create engine, users int) func(context.Context, string) (*setup, error) {
	return func(ctx context.Context, dir string) (set *setup, err error) {
		binary := b.binary
		if binary == "" {
			if binary, err = b.build(ctx, "../cmd/postern"); err != nil {
				return nil, err
			}
		}
		database, remove, err := create(dir)
		if err != nil {
			return nil, err
		}
		tokens, err := seed(ctx, database, users)
		if err == nil && database.URL != "" {
			err = settle(ctx, database.URL)
		}
		if err != nil {
			return nil, errors.Join(err, remove())
		}

		me := func(prefix string, tokens []string) *withToken {
			return &withToken{routes: []string{"GET " + prefix + "/me"}, header: bearer, tokens: tokens}
		}
		set = &setup{
			command: func(addr string) *exec.Cmd {
				env := []string{"POSTERN_SECRET=" + secret, "POSTERN_DATABASE_URL=" + database.URL, "POSTERN_RATE_LIMITS=off"}
				return command(env, binary, "serve", "--addr", addr, "--data", dir, "--api", "otp", "--api", "mobile=/api/mobile")
			},
			close: remove,
			reads: map[work]*withToken{
				meJWT:    me("/api/auth", tokens.jwt),
				meOpaque: me("/api/mobile", tokens.opaque),
				meSpread: me("/api/mobile", tokens.everyOpaque),
			},
			login:   &login{route: "POST /api/auth/login", field: "usernameOrEmail", skip: users/active - 1},
			refresh: rotations("POST /api/mobile/refresh", tokens.refresh),
		}
		if len(b.echoes) == 0 {
			b.echoes[meJWT], b.echoes[meOpaque] = set.reads[meJWT], set.reads[meOpaque]
		}
		return set, nil
	}
}

// settle does now the upkeep that PostgreSQL would otherwise start, after so
// many inserts, in the middle of a measurement.
func settle(ctx context.Context, url string) error {
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return err
	}
	_, vacuumErr := conn.Exec(ctx, "VACUUM ANALYZE")
	_, checkpointErr := conn.Exec(ctx, "CHECKPOINT")
	return errors.Join(vacuumErr, checkpointErr, conn.Close(ctx))
}
