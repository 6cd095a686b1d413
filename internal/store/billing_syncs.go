package store

import (
	"math"
	"time"
)

// attemptsKept bounds the billing audit, which every daily re-sync adds to.
const attemptsKept = 30

// BillingSync is where an account stands in being synced with Stripe.
type BillingSync struct {
	UserID    string
	Attempt   int64     // the latest-started attempt whose findings are stored
	AskedAt   time.Time // when a sync was last queued
	AwaitedAt time.Time // when a sign-in waited for the first attempt
	TriedAt   time.Time // when an attempt last ended, well or not
	SyncedAt  time.Time // when one last ended well
}

const billingSyncColumns = `user_id, attempt, asked_at, awaited_at, tried_at, synced_at`

// BillingSync returns an account's record, which is blank if it has none yet.
func (r Reader) BillingSync(userID string) (*BillingSync, error) {
	s := &BillingSync{UserID: userID}
	dest := []any{&s.UserID, &s.Attempt, &s.AskedAt, &s.AwaitedAt, &s.TriedAt, &s.SyncedAt}
	_, err := Optional(s, r.scan(dest, `SELECT `+billingSyncColumns+` FROM billing_syncs WHERE user_id = $1`, userID))
	return s, err
}

// SaveBillingSync stores the record of an account that this transaction has locked.
func (tx *Tx) SaveBillingSync(s *BillingSync) error {
	return tx.run(upsert("billing_syncs", billingSyncColumns), s.UserID, s.Attempt, s.AskedAt, s.AwaitedAt, s.TriedAt, s.SyncedAt)
}

// BillingAttempt is an entry in the billing audit.
type BillingAttempt struct {
	Number         int64
	UserID         string
	Email          string // the account's address now; not stored
	At             time.Time
	Status         string
	Reason         string
	CustomerID     string
	SubscriptionID string
}

func (a *BillingAttempt) fields() []any {
	return []any{&a.Number, &a.UserID, &a.Email, &a.At, &a.Status, &a.Reason, &a.CustomerID, &a.SubscriptionID}
}

// AddBillingAttempt sets the entry's Number and drops the account's oldest entries.
func (tx *Tx) AddBillingAttempt(a *BillingAttempt) error {
	err := tx.scan([]any{&a.Number}, `INSERT INTO billing_attempts (user_id, at, status, reason, stripe_customer_id, stripe_subscription_id)
		VALUES ($1, $2, $3, $4, $5, $6) RETURNING number`, a.UserID, a.At, a.Status, a.Reason, a.CustomerID, a.SubscriptionID)
	if err != nil {
		return err
	}
	return tx.run(`DELETE FROM billing_attempts WHERE user_id = $1 AND number <=
		(SELECT number FROM billing_attempts WHERE user_id = $1 ORDER BY number DESC LIMIT 1 OFFSET $2)`, a.UserID, attemptsKept)
}

// SaveBillingAttempt stores an attempt's outcome.
func (tx *Tx) SaveBillingAttempt(a *BillingAttempt) error {
	return tx.run(`UPDATE billing_attempts SET status = $2, reason = $3, stripe_customer_id = $4, stripe_subscription_id = $5
		WHERE number = $1`, a.Number, a.Status, a.Reason, a.CustomerID, a.SubscriptionID)
}

// BillingAttempts lists the billing audit, newest first. Zero arguments select everything.
func (r Reader) BillingAttempts(userID, status string, limit int) ([]*BillingAttempt, error) {
	if limit == 0 {
		limit = math.MaxInt32
	}
	ofUser := `a.user_id = $1`
	if userID == "" {
		ofUser = `$1 = ''`
	}
	return many[BillingAttempt](r, `SELECT a.number, a.user_id, u.email, a.at, a.status, a.reason, a.stripe_customer_id, a.stripe_subscription_id
		FROM billing_attempts a JOIN users u ON u.id = a.user_id
		WHERE `+ofUser+` AND ($2 = '' OR a.status = $2) ORDER BY a.number DESC LIMIT $3`, userID, status, limit)
}
