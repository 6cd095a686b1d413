package jobs

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/postern-auth/postern/internal/store"
)

const (
	workersPerKind = 4 // so that a hung mail server does not hold up billing
	pollEvery      = 500 * time.Millisecond
	lease          = 15 * time.Second // how long a dead node keeps its claim
	attemptTimeout = 2 * time.Minute
	drainTimeout   = 5 * time.Second // what a running job gets at shutdown
	maxBackoff     = 10 * time.Minute
	giveUpAfter    = 24 * time.Hour
)

// Run does due jobs until ctx ends, then waits briefly for those under way.
func (q *Queue) Run(ctx context.Context) {
	work, abandon := context.WithCancel(context.WithoutCancel(ctx))
	defer abandon()
	var running sync.WaitGroup
	tick := time.NewTicker(pollEvery)
	defer tick.Stop()
	for ctx.Err() == nil {
		// A database that is away is reported by requests; the next poll tries again.
		if err := q.dispatch(ctx, work, &running); err != nil {
			q.log.Debug("cannot look for jobs", "error", err)
		}
		select {
		case <-ctx.Done():
		case <-tick.C:
		case <-q.wake:
		}
	}
	defer time.AfterFunc(drainTimeout, abandon).Stop()
	running.Wait()
}

// dispatch starts due jobs while there are workers free.
func (q *Queue) dispatch(ctx, work context.Context, running *sync.WaitGroup) error {
	ctx, cancel := context.WithTimeout(ctx, lease)
	defer cancel()
	due, err := q.db.Read(ctx).DueJobKinds(q.now())
	if err != nil {
		return err
	}
	if len(due) > 0 {
		q.busy.Add(1)
		defer q.busy.Add(-1)
	}
	for _, name := range due {
		k := q.kinds[name] // nil if only other nodes are set up for it
		for k != nil && len(k.slots) < cap(k.slots) {
			var job *store.Job
			err := q.db.WriteOne(ctx, func(tx *store.Tx) (err error) {
				job, err = store.Optional(tx.ClaimJob(name, q.now(), q.now().Add(lease)))
				return err
			})
			if err != nil {
				return err
			}
			if job == nil {
				break
			}
			k.slots <- struct{}{}
			q.busy.Add(1)
			running.Go(func() {
				q.settle(job, q.attempt(work, k, job))
				<-k.slots
				q.busy.Add(-1)
				q.Wake()
			})
		}
	}
	return nil
}

// attempt runs a job once, renewing its claim meanwhile.
func (q *Queue) attempt(ctx context.Context, k *kind, job *store.Job) (err error) {
	payload, err := q.keys.Open(sealPurpose, job.Payload)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	var renewing sync.WaitGroup
	renewing.Go(func() { q.renew(ctx, *job) })
	defer func() {
		cancel()
		renewing.Wait()
		if r := recover(); r != nil {
			err = fmt.Errorf("panic: %v", r)
		}
	}()
	return k.handle(ctx, payload)
}

func (q *Queue) renew(ctx context.Context, job store.Job) {
	tick := time.NewTicker(lease / 3)
	defer tick.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
			job.RunAt = q.now().Add(lease)
			q.record(&job, func(tx *store.Tx) error { return tx.SaveJob(&job) })
		}
	}
}

// settle stores the outcome of an attempt.
func (q *Queue) settle(job *store.Job, failure error) {
	if failure == nil {
		q.record(job, func(tx *store.Tx) error { return tx.DeleteJob(job.ID) })
		return
	}
	now := q.now()
	job.LastError = fmt.Sprintf("%.1000s", strings.ToValidUTF8(strings.ReplaceAll(failure.Error(), "\x00", ""), "?"))
	job.RunAt = now.Add(backoff(job.Attempts, failure))
	if permanent(failure) || now.Sub(job.QueuedAt) >= giveUpAfter {
		job.FailedAt = now
		q.log.Error("job failed for good", "job", job.ID, "kind", job.Kind, "error", failure)
	} else {
		q.log.Warn("job failed and will be retried", "job", job.ID, "kind", job.Kind, "attempt", job.Attempts, "error", failure)
	}
	q.record(job, func(tx *store.Tx) error { return tx.SaveJob(job) })
}

// record writes a job's state. If that fails the claim lapses and the job runs again.
func (q *Queue) record(job *store.Job, write func(*store.Tx) error) {
	ctx, cancel := context.WithTimeout(context.Background(), drainTimeout)
	defer cancel()
	if err := q.db.WriteOne(ctx, write); err != nil {
		q.log.Warn("cannot record a job's state", "job", job.ID, "error", err)
	}
}

// backoff doubles from one second, and heeds the other side's own advice.
func backoff(attempts int, failure error) time.Duration {
	wait := min(time.Second<<min(attempts-1, 20), maxBackoff)
	var advice interface{ RetryAfter() time.Duration }
	if errors.As(failure, &advice) {
		wait = max(wait, min(advice.RetryAfter(), time.Hour))
	}
	return wait
}

func permanent(failure error) bool {
	var verdict interface{ Permanent() bool }
	return errors.As(failure, &verdict) && verdict.Permanent()
}
