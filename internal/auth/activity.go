package auth

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/postern-auth/postern/internal/store"
)

const (
	activityStep = 5 * time.Minute // how exact a session's last use is
	maxActivity  = 10_000          // beyond which a use goes unrecorded until the next
)

// activity gathers when sessions were last used, so that checking a request never waits for a write.
type activity struct {
	mu   sync.Mutex
	used map[string]time.Time
}

// note records a use of a session that has just been read.
func (a *activity) note(session *Session, now time.Time) {
	if now.Sub(session.LastUsedAt) < activityStep {
		return
	}
	session.LastUsedAt = now
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.used == nil {
		a.used = map[string]time.Time{}
	}
	if len(a.used) < maxActivity {
		a.used[session.ID] = now
	}
}

func (s *Service) flushActivity(ctx context.Context) {
	s.activity.mu.Lock()
	used := s.activity.used
	s.activity.used = nil
	s.activity.mu.Unlock()

	// Sorted, so that nodes lock rows in one order.
	for ids := range slices.Chunk(slices.Sorted(maps.Keys(used)), 100) {
		err := s.db.Write(ctx, func(tx *store.Tx) error {
			for _, id := range ids {
				if err := tx.TouchSession(id, used[id]); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			s.log.Debug("cannot record session activity", "error", err)
			return
		}
	}
}
