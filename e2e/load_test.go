package e2e

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/testkit/smtptest"
)

const (
	loadWorkers = 4
	maxAccounts = 20000 // bounds a load whose test has stalled
	newPassword = "quince-harbour-violin"

	// How the subjects of the mails begin.
	verifyMail, resetMail, signupMail = "Verify", "Reset", "Finish"
)

// load keeps a server writing, and records what each reply promised. A request
// that got no answer, or a 503, may or may not have happened: it promises nothing.
type load struct {
	t      *testing.T
	client client
	inbox  *smtptest.Server
	ctx    context.Context
	stop   func() // ends the load and waits for it

	serial, acknowledged, unanswered atomic.Int64

	mu       sync.Mutex
	promises []*promise
}

// promise is all that the server has acknowledged about one account.
type promise struct {
	name          string
	passwords     []string // one of these works
	verified      bool
	live, revoked []session
	loggedOut     bool
	reset         bool
	mail          [][2]string // address and subject
}

func startLoad(t *testing.T, c client, inbox *smtptest.Server) *load {
	ctx, cancel := context.WithCancel(t.Context())
	var workers sync.WaitGroup
	l := &load{t: t, client: c, inbox: inbox, ctx: ctx, stop: func() { cancel(); workers.Wait() }}
	t.Cleanup(l.stop)
	for range loadWorkers {
		workers.Go(func() {
			for ctx.Err() == nil && l.serial.Load() < maxAccounts {
				l.account(l.serial.Add(1))
			}
		})
	}
	return l
}

// account takes one account through its life until a step goes unanswered.
// Some stop early, so that the audit also finds sessions that must still work.
func (l *load) account(serial int64) {
	c, p := l.client, &promise{name: fmt.Sprintf("user%d", serial), passwords: []string{password}}
	email := emailOf(p.name)
	if _, ok := l.step(http.StatusCreated, func() reply { return c.register(p.name) }); !ok {
		return
	}
	defer func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.promises = append(l.promises, p)
	}()
	p.mail = append(p.mail, [2]string{email, verifyMail})

	// These need no hash, so they raise the share of the time that is spent committing.
	for i := range 3 {
		if !l.askForMail(p, "/register/init", fmt.Sprintf("%d.%s", i, email), signupMail) {
			return
		}
	}
	first, ok := l.withCode(email, verifyMail, func(code string) reply { return c.verify(p.name, code) })
	if !ok {
		return
	}
	p.verified, p.live = true, []session{first.Data.session}
	second, ok := l.step(http.StatusOK, func() reply { return c.login(p.name, password) })
	if !ok {
		return
	}
	p.live = []session{second.Data.session}
	if _, p.loggedOut = l.step(http.StatusOK, func() reply { return c.logout(first.Data.session) }); !p.loggedOut {
		return
	}
	p.revoked = append(p.revoked, first.Data.session)

	if serial%2 == 0 || !l.askForMail(p, "/forgot-password", email, resetMail) {
		return
	}
	_, p.reset = l.withCode(email, resetMail, func(code string) reply {
		p.live, p.passwords = nil, []string{password, newPassword}
		return c.post("/reset-password", fields{"email": email, "otp": code, "password": newPassword, "confirmPassword": newPassword})
	})
	if p.reset {
		p.passwords, p.revoked = []string{newPassword}, append(p.revoked, second.Data.session)
	}
}

func (l *load) askForMail(p *promise, route, to, subject string) bool {
	_, ok := l.step(http.StatusOK, func() reply { return l.client.post(route, fields{"email": to}) })
	if ok {
		p.mail = append(p.mail, [2]string{to, subject})
	}
	return ok
}

// withCode is a step that needs a mailed code. Mail that a fault has delayed is
// left for the audit to find, so that the load keeps up.
func (l *load) withCode(to, subject string, send func(code string) reply) (reply, bool) {
	for deadline := time.Now().Add(3 * time.Second); time.Now().Before(deadline) && l.ctx.Err() == nil; time.Sleep(5 * time.Millisecond) {
		if m, ok := l.inbox.Take(to); ok && strings.HasPrefix(m.Subject, subject) {
			return l.step(http.StatusOK, func() reply { return send(m.Code()) })
		}
	}
	return reply{}, false
}

// step sends a request once the server is listening. Whatever the fault, the
// only answers allowed are the wanted one and 503.
func (l *load) step(want int, send func() reply) (reply, bool) {
	for l.ctx.Err() == nil {
		r := send()
		if r.status == want {
			l.acknowledged.Add(1)
			return r, true
		}
		time.Sleep(20 * time.Millisecond)
		if errors.Is(r.err, syscall.ECONNREFUSED) {
			continue
		}
		if r.err == nil && r.status != http.StatusServiceUnavailable {
			l.t.Errorf("under load: got %s, want %d or 503", r, want)
		}
		l.unanswered.Add(1)
		break
	}
	return reply{}, false
}

// await waits until n more writes have been acknowledged.
func (l *load) await(n int) {
	l.t.Helper()
	goal := l.acknowledged.Load() + int64(n)
	eventually(l.t, "the load to make progress", func() bool { return l.acknowledged.Load() >= goal })
}

// awaitSetback waits until one more request has gone unanswered.
func (l *load) awaitSetback() {
	l.t.Helper()
	before := l.unanswered.Load()
	eventually(l.t, "the load to feel the fault", func() bool { return l.unanswered.Load() > before })
}

// awaitEveryKind waits until the audit has a reset and a live session to check,
// and returns the promises so far.
func (l *load) awaitEveryKind() (promises []*promise) {
	l.t.Helper()
	eventually(l.t, "a reset and a live session", func() bool {
		l.mu.Lock()
		defer l.mu.Unlock()
		promises = l.promises
		sum := count(promises)
		return sum.resets > 0 && sum.live > 0
	})
	return promises
}
