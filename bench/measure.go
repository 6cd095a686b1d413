package main

import (
	"context"
	"errors"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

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

// measure prepares and starts a subject, and puts it through its rows.
func (b *bench) measure(ctx context.Context, s subject) (err error) {
	log.Printf("%s: preparing", s.name)
	dir, err := os.MkdirTemp(b.scratch, s.server)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	set, err := s.prepare(ctx, dir)
	if err != nil {
		return err
	}
	if set.close != nil {
		defer func() { err = errors.Join(err, set.close()) }()
	}
	p, err := launch(set.command)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, p.stop()) }()
	if err := (trial{b, s, set, p}).all(ctx); err != nil {
		return p.explain(err)
	}
	return nil
}

// trial is a subject that is running.
type trial struct {
	*bench
	subject subject
	*setup
	*process
}

func (t trial) all(ctx context.Context) error {
	memory := t.wants(t.subject, "memory")
	if memory {
		time.Sleep(2 * time.Second) // let start-up settle
		if err := t.recordMemory(idleMemory, "VmRSS"); err != nil {
			return err
		}
	}
	steps := []struct {
		wanted bool
		run    func() error
	}{
		{t.wants(t.subject, "me", "scale"), func() error { return t.read(ctx, meJWT, meOpaque) }},
		{t.wants(t.subject, "login", "scale"), func() error { return t.rate(ctx, logins, times(connections, t.login)) }},
		{t.wants(t.subject, "busy"), func() error { return t.busy(ctx) }},
		{t.wants(t.subject, "refresh", "scale"), func() error { return t.rate(ctx, refreshes, t.refresh) }},
		{t.wants(t.subject, "scale"), func() error { return t.read(ctx, meSpread) }},
		{memory, func() error { return t.crowd(ctx) }}, // last, when caches are at their fullest
	}
	for _, step := range steps {
		if step.wanted {
			if err := step.run(); err != nil {
				return err
			}
		}
	}
	return nil
}

func times(n int, script load.Script) []load.Script { return slices.Repeat([]load.Script{script}, n) }

func (t trial) record(w work, value float64, cpu time.Duration) {
	log.Printf("%s: %s: %s", t.subject.name, w.name, w.format(value))
	t.figures.add(cell{w, t.subject.name}, value, cpu)
}

func (t trial) read(ctx context.Context, kinds ...work) error {
	for _, w := range kinds {
		if script := t.reads[w]; script != nil {
			if err := t.rate(ctx, w, times(connections, script)); err != nil {
				return err
			}
		}
	}
	return nil
}

// rate records replies per second for each round, after a short one to warm up.
func (t trial) rate(ctx context.Context, w work, scripts []load.Script) error {
	if len(scripts) == 0 {
		return nil
	}
	if _, err := load.Run(ctx, t.addr, t.duration/3, scripts); err != nil {
		return err
	}
	for range t.rounds {
		before, beforeErr := t.cpu()
		result, err := load.Run(ctx, t.addr, t.duration, scripts)
		after, afterErr := t.cpu()
		if err := errors.Join(err, beforeErr, afterErr); err != nil {
			return err
		}
		t.record(w, result.Rate(), (after-before)/time.Duration(result.Count()))
	}
	return nil
}

// busy records how reads fare during logins, and how those logins fare.
func (t trial) busy(ctx context.Context) error {
	readers := t.reads[meJWT]
	if readers == nil {
		readers = t.reads[meOpaque]
	}
	for range t.rounds {
		signIns, reads, err := load.RunBeside(ctx, t.addr, t.duration, times(busyLogins, t.login), times(connections, readers))
		if err != nil {
			return err
		}
		t.record(busyLatency, reads.Percentile(99).Seconds()*1000, 0)
		t.record(busyLoginRate, signIns.Rate(), 0)
	}
	return nil
}

// crowd sends many logins at the same moment, and records the most memory that
// the server has held since it started. It may shed some, which the table shows.
func (t trial) crowd(ctx context.Context) error {
	script := &mayShed{Script: t.login}
	if _, err := load.Run(ctx, t.addr, 0, times(crowd, script)); err != nil {
		return err
	}
	if shed := script.shed.Load(); shed > 0 {
		t.record(shedLogins, 100*float64(shed)/crowd, 0)
	}
	return t.recordMemory(peakMemory, "VmHWM")
}

func (t trial) recordMemory(w work, field string) error {
	mib, err := t.memory(field)
	if err == nil {
		t.record(w, mib, 0)
	}
	return err
}
