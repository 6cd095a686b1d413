// Package jobs runs work that must outlive a crash, such as sending mail.
//
// A job is stored in the transaction that calls for it, claimed by one node at
// a time, and retried with backoff for a day. It runs at least once, so its
// handler must be safe to repeat.
package jobs

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/token"
)

const sealPurpose = "job"

// Queue stores jobs and runs them.
type Queue struct {
	db    *store.DB
	keys  *token.Keyring
	now   func() time.Time
	log   *slog.Logger
	kinds map[string]*kind
	wake  chan struct{}
	busy  atomic.Int64
}

type kind struct {
	handle func(ctx context.Context, payload []byte) error
	slots  chan struct{} // one for each job of the kind that may run at once
}

// New returns a Queue. Nothing runs until Run is called.
func New(db *store.DB, keys *token.Keyring, now func() time.Time, log *slog.Logger) *Queue {
	return &Queue{db: db, keys: keys, now: now, log: log, kinds: map[string]*kind{}, wake: make(chan struct{}, 1)}
}

// Handle says how jobs of a kind are done. Call it before Run.
//
// A failed job is tried again, unless the error has a method Permanent() bool
// that says true; a method RetryAfter() time.Duration can put the next try off.
func Handle[T any](q *Queue, name string, handle func(context.Context, T) error) {
	q.kinds[name] = &kind{slots: make(chan struct{}, workersPerKind), handle: func(ctx context.Context, payload []byte) error {
		var v T
		if err := json.Unmarshal(payload, &v); err != nil {
			return fmt.Errorf("read the job: %w", err)
		}
		return handle(ctx, v)
	}}
}

// Job describes work to be done.
type Job struct {
	Kind    string
	Summary string    // shown to operators; must hold no secret
	Payload any       // stored as encrypted JSON
	Key     string    // optional: jobs with one key that have not started merge into one
	RunAt   time.Time // optional: not before then
}

// Add queues a job as part of tx.
func (q *Queue) Add(tx *store.Tx, job Job) error {
	payload, err := json.Marshal(job.Payload)
	if err != nil {
		return err
	}
	due := q.now()
	if job.RunAt.After(due) {
		due = job.RunAt
	}
	tx.AfterCommit(q.Wake)
	return tx.AddJob(&store.Job{
		ID: uuid.Must(uuid.NewV7()).String(), Kind: job.Kind, Summary: job.Summary,
		Payload: q.keys.Seal(sealPurpose, payload), QueuedAt: due, RunAt: due,
	}, job.Key)
}

// Wake makes Run look for due jobs now rather than at its next poll.
func (q *Queue) Wake() {
	select {
	case q.wake <- struct{}{}:
	default:
	}
}

// Running returns how many jobs this process is doing or about to claim.
func (q *Queue) Running() int { return int(q.busy.Load()) }
