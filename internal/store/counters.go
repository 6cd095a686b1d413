package store

import (
	"errors"
	"time"
)

// Counter counts events in a fixed window that opens with the first of them.
type Counter struct {
	Count     int
	ExpiresAt time.Time
}

func (c *Counter) fields() []any { return []any{&c.Count, &c.ExpiresAt} }

// Counter returns the current count, which is zero outside a window.
func (r Reader) Counter(subject, scope string, now time.Time) (*Counter, error) {
	c, err := one[Counter](r, `SELECT count, expires_at FROM counters WHERE subject = $1 AND scope = $2 AND expires_at > $3`, subject, scope, now)
	if errors.Is(err, ErrNotFound) {
		return &Counter{}, nil
	}
	return c, err
}

// Count adds one event, in one statement, and returns the new count.
func (tx *Tx) Count(subject, scope string, now time.Time, window time.Duration) (*Counter, error) {
	return one[Counter](tx.Reader, `INSERT INTO counters (subject, scope, count, expires_at) VALUES ($1, $2, 1, $4)
		ON CONFLICT (subject, scope) DO UPDATE SET
			count = CASE WHEN counters.expires_at > $3 THEN counters.count + 1 ELSE 1 END,
			expires_at = CASE WHEN counters.expires_at > $3 THEN counters.expires_at ELSE $4 END
		RETURNING count, expires_at`, subject, scope, now, now.Add(window))
}

// ClearCounters forgets a subject's counts in every scope that starts with prefix.
func (tx *Tx) ClearCounters(subject, prefix string) error {
	return tx.run(`DELETE FROM counters WHERE subject = $1 AND scope LIKE $2`, subject, prefix+"%")
}

// KnowsNetwork reports whether the account has been signed in to from that network.
func (r Reader) KnowsNetwork(userID, network string, now time.Time) (bool, error) {
	n, err := value[int](r, `SELECT count(*) FROM known_networks WHERE user_id = $1 AND network = $2 AND expires_at > $3`, userID, network, now)
	return n > 0, err
}

// RememberNetwork records that the account's owner has been seen on that network.
func (tx *Tx) RememberNetwork(userID, network string, until time.Time) error {
	return tx.run(`INSERT INTO known_networks (user_id, network, expires_at) VALUES ($1, $2, $3)
		ON CONFLICT (user_id, network) DO UPDATE SET expires_at = $3`, userID, network, until)
}

// ForgetNetworks undoes every RememberNetwork of an account.
func (tx *Tx) ForgetNetworks(userID string) error {
	return tx.run(`DELETE FROM known_networks WHERE user_id = $1`, userID)
}
