package store

import (
	"context"
	"fmt"
	"time"
)

const (
	purgeBatch = 500

	// Dead sessions stay a while so that their tokens get a precise refusal.
	deadSessionTTL = 7 * 24 * time.Hour
	failedJobTTL   = 30 * 24 * time.Hour
)

// Purge deletes what is of no more use, in batches small enough not to hold up
// other writes, and counts it. An auditRetention of zero keeps all events.
func (db *DB) Purge(ctx context.Context, now time.Time, auditRetention time.Duration) (int64, error) {
	type rule struct {
		table, key, column string
		before             time.Time
	}
	rules := []rule{
		{"sessions", "id", "expires_at", now.Add(-deadSessionTTL)},
		{"challenges", "email, purpose", "expires_at", now},
		{"counters", "subject, scope", "expires_at", now},
		{"known_networks", "user_id, network", "expires_at", now},
		{"totp_enrolments", "user_id", "expires_at", now},
		{"jobs", "id", "failed_at", now.Add(-failedJobTTL)},
		{"changes", "number", "at", time.Now().Add(-changesTTL)},
	}
	if auditRetention > 0 {
		rules = append(rules, rule{"audit_events", "number", "at", now.Add(-auditRetention)})
	}
	var total int64
	for _, r := range rules {
		query := fmt.Sprintf(`DELETE FROM %[1]s WHERE (%[2]s) IN (SELECT %[2]s FROM %[1]s WHERE %[3]s < $1 LIMIT %[4]d%[5]s)`,
			r.table, r.key, r.column, purgeBatch, db.engine.dialect().SkipLocked)
		for n := int64(purgeBatch); n == purgeBatch; total += n {
			err := db.Write(ctx, func(tx *Tx) (err error) {
				n, err = tx.exec(query, r.before)
				return err
			})
			if err != nil {
				return total, err
			}
		}
	}
	return total, nil
}
