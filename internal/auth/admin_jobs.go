package auth

import (
	"context"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/store"
)

// ActionJobRetried is in the audit log when an administrator queues a failed job again.
const ActionJobRetried = "job.retried"

// ErrNoJob refuses to retry a job that has not failed.
var ErrNoJob = fault.New(fault.NotFound, "JOB_NOT_FOUND", "There is no such failed job.")

// FailedJobs returns a page of the jobs that were given up, newest first.
func (a *Admin) FailedJobs(ctx context.Context, p Paging) (Page[store.Job], error) {
	return paged(p, func(limit int) ([]*store.Job, error) { return a.s.db.Read(ctx).FailedJobs(p.Cursor, limit) },
		func(j *store.Job) string { return j.ID })
}

// RetryJob gives a failed job another day of attempts.
func (a *Admin) RetryJob(ctx context.Context, id string) error {
	return a.s.db.Write(ctx, func(tx *store.Tx) error {
		job, err := store.Optional(tx.RetryJob(id, a.s.now()))
		if err != nil {
			return err
		}
		if job == nil {
			return ErrNoJob
		}
		tx.AfterCommit(a.s.jobs.Wake)
		return a.audit(ctx, tx, ActionJobRetried, &User{}, job.Summary)
	})
}
