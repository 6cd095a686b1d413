package main

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"sync/atomic"

	"github.com/postern-auth/postern/bench/load"
)

const password = "correct horse battery staple"

func email(user int) string { return "user" + strconv.Itoa(user) + "@example.com" }

// wantsUser accepts only a 200 that holds an account. The status alone would
// not do: Better Auth answers 200 "null" to a session it does not know.
type wantsUser struct{}

func (wantsUser) Reply(status int, body []byte) error {
	if status != http.StatusOK || !bytes.Contains(body, []byte(`@example.com"`)) {
		return fmt.Errorf("wanted 200 and an account, got %d %s", status, body)
	}
	return nil
}

// turns hands out 0 to n-1, over and over, to any number of connections.
type turns struct{ taken atomic.Int64 }

func (t *turns) next(n int) int { return int(t.taken.Add(1)-1) % n }

// withToken sends a request with no body, under each token in turn. All
// connections share one.
type withToken struct {
	wantsUser
	turns
	routes []string // method and path: one for all tokens, or one for each
	header string   // up to the token
	tokens []string
	size   atomic.Int64 // of the latest reply's body
}

const bearer = "Authorization: Bearer "

func (s *withToken) Request(buf []byte) []byte {
	i := s.next(len(s.tokens))
	buf = append(appendStart(buf, s.routes[i%len(s.routes)]), s.header...)
	buf = append(buf, s.tokens[i]...)
	return append(buf, "\r\n\r\n"...)
}

func (s *withToken) Reply(status int, body []byte) error {
	s.size.Store(int64(len(body)))
	return s.wantsUser.Reply(status, body)
}

// login signs in each of the active users in turn. All connections share one.
type login struct {
	wantsUser
	turns
	route string
	field string // the name of the JSON field that takes the address
	skip  int    // idle users between one active user and the next
}

func (s *login) Request(buf []byte) []byte {
	return appendJSON(buf, s.route, fmt.Appendf(nil, `{%q:%q,"password":%q}`, s.field, email(s.next(active)*(s.skip+1)), password))
}

// mayShed counts a 503 rather than fail on it.
type mayShed struct {
	load.Script
	shed atomic.Int64
}

func (s *mayShed) Reply(status int, body []byte) error {
	if status == http.StatusServiceUnavailable {
		s.shed.Add(1)
		return nil
	}
	return s.Script.Reply(status, body)
}

// rotation is one connection's part of a rotating refresh: it presents each of
// its tokens in turn, and keeps the successor, which must differ.
type rotation struct {
	wantsUser
	route  string
	tokens []string
	at     int
}

const refreshField = `"refreshToken":"`

func (s *rotation) Request(buf []byte) []byte {
	return appendJSON(buf, s.route, []byte("{"+refreshField+s.tokens[s.at]+`"}`))
}

func (s *rotation) Reply(status int, body []byte) error {
	if err := s.wantsUser.Reply(status, body); err != nil {
		return err
	}
	_, rest, _ := bytes.Cut(body, []byte(refreshField))
	successor, _, ok := bytes.Cut(rest, []byte(`"`))
	if !ok || string(successor) == s.tokens[s.at] {
		return errors.New("the refresh token was not rotated")
	}
	s.tokens[s.at] = string(successor)
	s.at = (s.at + 1) % len(s.tokens)
	return nil
}

// rotations shares tokens out among the connections.
func rotations(route string, tokens []string) []load.Script {
	scripts := make([]load.Script, connections)
	for i := range scripts {
		scripts[i] = &rotation{route: route, tokens: tokens[i*len(tokens)/connections : (i+1)*len(tokens)/connections]}
	}
	return scripts
}

func appendStart(buf []byte, route string) []byte {
	return append(append(buf, route...), " HTTP/1.1\r\nHost: localhost\r\n"...)
}

func appendJSON(buf []byte, route string, body []byte) []byte {
	buf = append(appendStart(buf, route), "Content-Type: application/json\r\nContent-Length: "...)
	buf = strconv.AppendInt(buf, int64(len(body)), 10)
	return append(append(buf, "\r\n\r\n"...), body...)
}
