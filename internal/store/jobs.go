package store

import "time"

// Job is work that must happen even if the process does not live to do it.
type Job struct {
	ID        string
	Kind      string
	Summary   string // for operators; holds no secret
	Payload   []byte // sealed
	Attempts  int    // also tells one claim from the next
	LastError string
	QueuedAt  time.Time
	RunAt     time.Time // when it is next due; while it runs, when the claim lapses
	FailedAt  time.Time // set once it has been given up
}

const (
	jobColumns = `id, kind, summary, payload, attempts, last_error, queued_at, run_at, failed_at`
	dueJob     = `SELECT id FROM jobs WHERE kind = $1 AND failed_at IS NULL AND run_at <= $2 ORDER BY run_at, id LIMIT 1`
)

func (j *Job) fields() []any {
	return []any{&j.ID, &j.Kind, &j.Summary, &j.Payload, &j.Attempts, &j.LastError, &j.QueuedAt, &j.RunAt, &j.FailedAt}
}

// AddJob queues a job, unless one with the same non-empty key is waiting to start.
func (tx *Tx) AddJob(j *Job, dedupeKey string) error {
	return tx.run(`INSERT INTO jobs (id, kind, summary, payload, attempts, last_error, queued_at, run_at, dedupe_key)
		VALUES ($1, $2, $3, $4, 0, '', $5, $6, $7) ON CONFLICT (dedupe_key) DO UPDATE
		SET run_at = CASE WHEN jobs.run_at < $6 THEN jobs.run_at ELSE $6 END`,
		j.ID, j.Kind, j.Summary, j.Payload, j.QueuedAt, j.RunAt, nullable(dedupeKey))
}

// DueJobKinds lists the kinds of which a job is due.
func (r Reader) DueJobKinds(now time.Time) ([]string, error) {
	return column[string](r, `SELECT DISTINCT kind FROM jobs WHERE failed_at IS NULL AND run_at <= $1`, now)
}

// ClaimJob takes the longest-due job of a kind, in one statement, or gives ErrNotFound.
func (tx *Tx) ClaimJob(kind string, now, until time.Time) (*Job, error) {
	return one[Job](tx.Reader, `UPDATE jobs SET run_at = $3, attempts = attempts + 1, dedupe_key = NULL
		WHERE id = (`+dueJob+tx.dialect.SkipLocked+`) RETURNING `+jobColumns, kind, now, until)
}

// SaveJob stores when a claimed job is next due, or that it has failed. It does
// nothing if the job has been claimed again since.
func (tx *Tx) SaveJob(j *Job) error {
	return tx.run(`UPDATE jobs SET run_at = $3, failed_at = $4, last_error = $5 WHERE id = $1 AND attempts = $2`,
		j.ID, j.Attempts, j.RunAt, j.FailedAt, j.LastError)
}

// DeleteJob removes a job that is done.
func (tx *Tx) DeleteJob(id string) error { return tx.run(`DELETE FROM jobs WHERE id = $1`, id) }
