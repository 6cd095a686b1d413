package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

// build compiles the Go package in dir into the cache. Go skips the work when
// the binary there is current.
func (b *bench) build(ctx context.Context, dir string, env ...string) (string, error) {
	binary := filepath.Join(b.cache, "bin", filepath.Base(dir))
	cmd := exec.CommandContext(ctx, "go", "build", "-o", binary, ".")
	cmd.Dir, cmd.Env = dir, append(append(os.Environ(), "CGO_ENABLED=0"), env...)
	return binary, finish(cmd)
}

// bare gets the requests that Postern got, and answers with bodies as long as
// Postern's were.
func (b *bench) bare(ctx context.Context, _ string) (*setup, error) {
	reads := map[work]*withToken{}
	for w, postern := range b.echoes {
		reads[w] = &withToken{routes: []string{fmt.Sprintf("GET /%d", postern.size.Load())}, header: postern.header, tokens: postern.tokens}
	}
	if len(reads) == 0 {
		return nil, errors.New("it copies Postern's replies, so it needs sqlite or postgres in -servers")
	}
	binary, err := b.build(ctx, "peers/bare")
	return &setup{command: func(addr string) *exec.Cmd { return command(nil, binary, addr) }, reads: reads}, err
}

func (b *bench) hashAlone(ctx context.Context, _ string) (*setup, error) {
	binary, err := b.build(ctx, "peers/hash")
	return &setup{
		command: func(addr string) *exec.Cmd { return command(nil, binary, addr) },
		login:   &login{route: "POST /", field: "email"},
	}, err
}

func (b *bench) pocketBase(ctx context.Context, dir string) (*setup, error) {
	binary, err := b.build(ctx, "peers/pocketbase", "GOTOOLCHAIN=go1.27.3")
	if err != nil {
		return nil, err
	}
	start := func(addr string) *exec.Cmd {
		return command(seedSettings(dir), binary, "serve", "--http", addr, "--dir", dir, "--dev=false")
	}
	tokens, err := firstStart(dir, start)
	const users = " /api/collections/users/"
	// PocketBase has no /me. Reading one's own record is the least it can do for a token.
	me := &withToken{header: bearer, tokens: tokens}
	for i := range tokens {
		me.routes = append(me.routes, fmt.Sprintf("GET%srecords/%015d", users, i))
	}
	return &setup{
		command: start,
		reads:   map[work]*withToken{meJWT: me},
		login:   &login{route: "POST" + users + "auth-with-password", field: "identity"},
		refresh: times(connections, &withToken{routes: []string{"POST" + users + "auth-refresh"}, header: bearer, tokens: tokens}),
	}, err
}

func (b *bench) betterAuth(ctx context.Context, dir string) (*setup, error) {
	home := filepath.Join(b.cache, "betterauth")
	if err := os.MkdirAll(home, 0o750); err != nil {
		return nil, err
	}
	install := exec.CommandContext(ctx, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline")
	install.Dir = home
	if err := finish(exec.CommandContext(ctx, "cp", "-R", "peers/betterauth/.", home)); err != nil {
		return nil, err
	}
	if err := finish(install); err != nil {
		return nil, err
	}
	start := func(addr string) *exec.Cmd {
		env := append(seedSettings(dir), "NODE_ENV=production", "BETTER_AUTH_TELEMETRY=0")
		return command(env, "node", filepath.Join(home, "server.js"), addr, filepath.Join(dir, "auth.db"))
	}
	tokens, err := firstStart(dir, start)
	return &setup{
		command: start,
		reads:   map[work]*withToken{meOpaque: {routes: []string{"GET /api/auth/get-session"}, header: "Cookie: better-auth.session_token=", tokens: tokens}},
		login:   &login{route: "POST /api/auth/sign-in/email", field: "email"},
	}, err
}

// seedSettings tells a peer what to fill an empty database with.
func seedSettings(dir string) []string {
	return []string{"BENCH_USERS=" + strconv.Itoa(active), "BENCH_PASSWORD=" + password, "BENCH_TOKENS=" + filepath.Join(dir, "tokens")}
}

// firstStart lets a peer seed itself, and returns the tokens it made. The
// process is then stopped, so that seeding does not count as its memory.
func firstStart(dir string, start func(addr string) *exec.Cmd) ([]string, error) {
	p, err := launch(start)
	if err != nil {
		return nil, err
	}
	tokens, err := os.ReadFile(filepath.Join(dir, "tokens"))
	return strings.Fields(string(tokens)), errors.Join(err, p.stop())
}
