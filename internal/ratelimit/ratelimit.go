// Package ratelimit counts requests in fixed windows.
package ratelimit

import (
	"context"
	"net/netip"
	"sync"
	"time"

	"github.com/postern-auth/postern/internal/store"
)

// Limiter counts a subject's requests to a bucket.
type Limiter interface {
	// Count adds one request and returns the state of its window.
	Count(ctx context.Context, bucket, subject string, window time.Duration) (store.Counter, error)
	// Peek returns how many requests the current window has had, and adds none.
	Peek(ctx context.Context, bucket, subject string) (int, error)
}

// New returns the Limiter that suits db: counts are kept in the database when
// nodes share it, and otherwise in memory.
func New(db *store.DB, now func() time.Time) Limiter {
	if db.Shared() {
		return &shared{db, now}
	}
	return &local{now: now, windows: map[key]store.Counter{}}
}

// Network is the subject that stands for an address: the address itself, or
// for IPv6 its /64, since one subscriber holds at least that much.
func Network(ip netip.Addr) string {
	if ip = ip.Unmap(); ip.Is6() {
		return netip.PrefixFrom(ip, 64).Masked().String()
	}
	return ip.String()
}

// scope keeps limits apart from the other counters in the database.
const scope = "limit/"

type shared struct {
	db  *store.DB
	now func() time.Time
}

func (s *shared) Count(ctx context.Context, bucket, subject string, window time.Duration) (store.Counter, error) {
	var c *store.Counter
	err := s.db.WriteOne(ctx, func(tx *store.Tx) (err error) {
		c, err = tx.Count(subject, scope+bucket, s.now(), window)
		return err
	})
	if err != nil {
		return store.Counter{}, err
	}
	return *c, nil
}

func (s *shared) Peek(ctx context.Context, bucket, subject string) (int, error) {
	c, err := s.db.Read(ctx).Counter(subject, scope+bucket, s.now())
	if err != nil {
		return 0, err
	}
	return c.Count, nil
}

// maxWindows bounds the memory that a flood of addresses can take.
const maxWindows = 200_000

type key struct{ bucket, subject string }

type local struct {
	now     func() time.Time
	mu      sync.Mutex
	windows map[key]store.Counter
}

func (l *local) Count(_ context.Context, bucket, subject string, window time.Duration) (store.Counter, error) {
	now, k := l.now(), key{bucket, subject}
	l.mu.Lock()
	defer l.mu.Unlock()
	c, known := l.windows[k]
	if !known {
		l.makeRoom(now)
	}
	if !now.Before(c.ExpiresAt) {
		c = store.Counter{ExpiresAt: now.Add(window)}
	}
	c.Count++
	l.windows[k] = c
	return c, nil
}

func (l *local) Peek(_ context.Context, bucket, subject string) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if c := l.windows[key{bucket, subject}]; l.now().Before(c.ExpiresAt) {
		return c.Count, nil
	}
	return 0, nil
}

// makeRoom looks at a few windows at random and drops those that have closed.
// If the table is still full it drops the least used of them, so that a flood
// of new addresses does not free the ones being limited.
func (l *local) makeRoom(now time.Time) {
	var idlest key
	looked, fewest := 0, 0
	for k, c := range l.windows {
		if !now.Before(c.ExpiresAt) {
			delete(l.windows, k)
		} else if fewest == 0 || c.Count < fewest {
			idlest, fewest = k, c.Count
		}
		if looked++; looked == 8 {
			break
		}
	}
	if len(l.windows) >= maxWindows {
		delete(l.windows, idlest)
	}
}
