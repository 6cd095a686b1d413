package crossstyle

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

// session is the model of one sign-in.
type session struct {
	app
	id                 int
	email              string
	ended              bool
	expires, rotatedAt time.Time
	generation, used   int
	access, refresh    []ticket // every one ever issued, oldest first
}

// ticket is the model of one token.
type ticket struct {
	text       string
	generation int
	expires    time.Time
}

// model predicts from the documented rules whether the server will take a token.
type model struct {
	*rand.Rand
	s        *Server
	t        *testing.T
	sessions []*session
	history  []string
	seen     map[string]int
}

var people = []string{"ada@example.com", "grace@example.com"}

func TestNoDeadTokenWorksAndNoLiveOneFails(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		s, seen := start(t, engine), map[string]int{}
		for _, email := range people {
			s.AddUser(email)
		}
		for seed := range uint64(3) {
			t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
				m := &model{Rand: rand.New(rand.NewPCG(seed, uint64(len(engine)))), s: s.For(t), t: t, seen: seen}
				for range 400 {
					m.step()
				}
				for _, each := range m.sessions {
					for _, token := range each.access {
						m.use(each, token)
					}
				}
			})
		}
		for _, outcome := range strings.Fields("live dead expired replaced fixed rotated grace lost-reply theft unrenewable logout reset") {
			if seen[outcome] == 0 {
				t.Errorf("no sequence reached %q: %v", outcome, seen)
			}
		}
		t.Log(seen)
	})
}

func (m *model) step() {
	live := slices.DeleteFunc(slices.Clone(m.sessions), func(s *session) bool { return !m.usable(s) })
	if len(live) < 2 {
		m.signIn()
		return
	}
	s := live[m.IntN(len(live))]
	if m.IntN(5) == 0 {
		s = m.sessions[m.IntN(len(m.sessions))]
	}
	switch n := m.IntN(200); {
	case n < 70:
		m.use(s, m.pick(s.access))
	case n < 150:
		if s.style != regcode {
			m.renew(s, m.pick(s.refresh))
		}
	case n < 155:
		m.logout(s)
	case n < 157:
		m.reset(s.email)
	default:
		waits := []time.Duration{time.Second, grace - time.Second, grace, grace, grace, time.Minute, s.accessTTL / 2, s.accessTTL - time.Second, s.accessTTL}
		if n == 199 {
			waits = []time.Duration{s.sessionTTL / 2, max(s.expires.Sub(m.s.Now())-time.Second, 0), s.sessionTTL}
		}
		wait := waits[m.IntN(len(waits))]
		m.history = append(m.history, fmt.Sprint("wait ", wait))
		m.s.Advance(wait)
	}
}

// pick favours the newest tokens, as clients do.
func (m *model) pick(tokens []ticket) ticket {
	back := []int{0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, m.IntN(len(tokens))}[m.IntN(12)]
	return tokens[max(len(tokens)-1-back, 0)]
}

func (m *model) past(moment time.Time) bool { return !m.s.Now().Before(moment) }

func (m *model) alive(s *session) bool { return !s.ended && !m.past(s.expires) }

// usable reports whether a session has any token left that could work.
func (m *model) usable(s *session) bool {
	return m.alive(s) && !m.past(s.refresh[len(s.refresh)-1].expires)
}

// expect records a step, and stops the test if the server took what the model refuses, or the reverse.
func (m *model) expect(s *session, token ticket, outcome string, r *Reply, status int) {
	m.t.Helper()
	m.seen[outcome]++
	m.history = append(m.history, fmt.Sprintf("%s session %d, generation %d of %d: %s", s.name, s.id, token.generation, s.generation, outcome))
	if r.Status != status {
		m.t.Fatalf("%s\nwant status %d, after\n%s", r, status, strings.Join(m.history[max(len(m.history)-60, 0):], "\n"))
	}
}

// keep records the tokens of a reply, whose access token has that life.
func (m *model) keep(s *session, r *Reply, life time.Duration) {
	held := s.tokensOf(r)
	access := ticket{held.access, s.generation, m.s.Now().Add(min(life, s.expires.Sub(m.s.Now())))}
	s.access = append(s.access, access)
	switch {
	case len(s.refresh) > s.generation:
		if s.rotates && held.refresh != s.refresh[s.generation].text {
			m.t.Fatalf("%s\nwant the same successor as before", r)
		}
	case s.style == cookie:
		s.refresh = append(s.refresh, access)
	default:
		s.refresh = append(s.refresh, ticket{held.refresh, s.generation, s.expires})
	}
}

func (m *model) signIn() {
	st := styles[m.IntN(len(styles))]
	s := &session{app: app{st, m.s, m.t}, id: len(m.sessions), email: people[m.IntN(len(people))], expires: m.s.Now().Add(st.sessionTTL)}
	r := s.tryLogin(s.email, Password)
	m.expect(s, ticket{}, "sign-in", r, 200)
	m.keep(s, r, st.accessTTL)
	m.sessions = append(m.sessions, s)
}

func (m *model) use(s *session, token ticket) {
	switch r := s.use(token.text); {
	case !m.alive(s):
		m.expect(s, token, "dead", r, 401)
	case m.past(token.expires):
		m.expect(s, token, "expired", r, 401)
	case s.style == cookie && token.generation < s.generation:
		m.expect(s, token, "replaced", r, 401)
	default:
		m.expect(s, token, "live", r, 200)
		s.used = max(s.used, token.generation)
	}
}

func (m *model) renew(s *session, token ticket) {
	previous, now := token.generation == s.generation-1, m.s.Now()
	switch r := s.renew(token.text); {
	case !m.alive(s) || m.past(token.expires):
		m.expect(s, token, "unrenewable", r, 401)
	case !s.rotates:
		m.expect(s, token, "fixed", r, 200)
		m.keep(s, r, s.accessTTL)
	case token.generation == s.generation:
		m.expect(s, token, "rotated", r, 200)
		s.generation, s.rotatedAt = s.generation+1, now
		if s.slides {
			s.expires = now.Add(s.sessionTTL)
		}
		m.keep(s, r, s.accessTTL)
	case previous && now.Sub(s.rotatedAt) < grace:
		m.expect(s, token, "grace", r, 200)
		m.keep(s, r, s.accessTTL-now.Sub(s.rotatedAt))
	case previous && s.used < s.generation && s.style != cookie:
		m.expect(s, token, "lost-reply", r, 200)
		life := s.accessTTL // a new access token, once the lost one is half spent
		if age := now.Sub(s.rotatedAt); age < life/2 {
			life -= age
		}
		m.keep(s, r, life)
	default:
		m.expect(s, token, "theft", r, 401)
		s.ended = true
	}
}

// logout ends a session by any of its access tokens, however old.
func (m *model) logout(s *session) {
	token, status := m.pick(s.access), 200
	if !m.alive(s) {
		status = map[*style]int{otp: 401, bearer: 400, regcode: 200, cookie: 401, mobile: 200}[s.style]
	}
	m.expect(s, token, "logout", s.logout(token.text), status)
	s.ended = true
}

func (m *model) reset(email string) {
	a := app{styles[m.IntN(len(styles))], m.s, m.t}
	m.expect(&session{app: a, id: -1}, ticket{}, "reset", a.reset(a.askReset(email), Password), 200)
	for _, s := range m.sessions {
		s.ended = s.ended || s.email == email
	}
}
