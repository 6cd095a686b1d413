package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/postern-auth/postern/bench/load"
)

const (
	connections = 32
	active      = 1000       // users who log in, and sessions in use for each kind of work
	minUsers    = 3 * active // JWT reads, opaque reads and refreshes each have sessions of their own
	busyLogins  = 16
	crowd       = 500
)

// bench is one run.
type bench struct {
	options
	cache   string // built peers, kept between runs
	scratch string // databases and logs, removed at the end
	figures figures
	echoes  map[work]*withToken // Postern's reads, for the bare server to copy
}

func newBench(opts options) (*bench, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return nil, err
	}
	b := &bench{options: opts, cache: filepath.Join(cache, "postern-bench"), figures: figures{}, echoes: map[work]*withToken{}}
	if err := os.MkdirAll(b.cache, 0o750); err != nil {
		return nil, err
	}
	// Not the system's temporary folder: that is often memory, where fsync is free.
	b.scratch, err = os.MkdirTemp(b.cache, "run")
	return b, err
}

// subject is one server with one set of data.
type subject struct {
	name    string
	server  string   // as in the -servers flag
	rows    []string // those it takes part in
	prepare func(ctx context.Context, dir string) (*setup, error)
}

// setup says how to start a subject and what to send it. Work that it has no
// script for is left out.
type setup struct {
	command func(addr string) *exec.Cmd
	close   func() error // optional
	reads   map[work]*withToken
	login   load.Script
	refresh []load.Script
}

func (b *bench) subjects() []subject {
	everyday := []string{"me", "login", "busy", "refresh", "memory"}
	small, large := append(everyday, "scale"), []string{"scale"}
	return slices.DeleteFunc([]subject{
		{onSQLite, "sqlite", small, b.postern(sqlite, b.users)},
		{onSQLite + atScale, "sqlite", large, b.postern(sqlite, b.large)},
		{onPostgres, "postgres", small, b.postern(postgres, b.users)},
		{onPostgres + atScale, "postgres", large, b.postern(postgres, b.large)},
		{bare, "bare", []string{"me"}, b.bare},
		{hashAlone, "hash", []string{"login"}, b.hashAlone},
		{pocketBase, "pocketbase", everyday, b.pocketBase},
		{betterAuth, "betterauth", everyday, b.betterAuth},
	}, func(s subject) bool {
		return !slices.Contains(b.servers, s.server) || !b.wants(s, allRows...)
	})
}

// wants reports whether any of rows was asked for and applies to s.
func (b *bench) wants(s subject, rows ...string) bool {
	return slices.ContainsFunc(rows, func(row string) bool {
		return slices.Contains(b.rows, row) && slices.Contains(s.rows, row)
	})
}
