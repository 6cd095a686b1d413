package auth

import (
	"time"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/store"
)

const day = 24 * time.Hour

// budget is how often something may happen to one account or address, in a day
// that begins with the first time. It is counted in the database, so it holds
// across nodes and restarts, and POSTERN_RATE_LIMITS does not lift it.
type budget struct {
	scope   string // stored
	limit   int
	refusal *fault.Error
}

// checkBudget refuses a subject whose budget is used up.
func (s *Service) checkBudget(r store.Reader, b budget, subject string) error {
	used, err := r.Counter(subject, b.scope, s.now())
	if err == nil && used.Count >= b.limit {
		return b.refusal.After(used.ExpiresAt.Sub(s.now()))
	}
	return err
}

// charge takes one from a subject's budget and says how many are left. It
// refuses if there was none, even when no lock keeps other requests out.
func (s *Service) charge(tx *store.Tx, b budget, subject string) (left int, err error) {
	used, err := tx.Count(subject, b.scope, s.now(), day)
	if err != nil {
		return 0, err
	}
	if used.Count > b.limit {
		return 0, b.refusal.After(used.ExpiresAt.Sub(s.now()))
	}
	return b.limit - used.Count, nil
}
