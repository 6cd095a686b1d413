package store

import (
	"cmp"
	"math"
	"strings"
	"time"
)

// UserFilter selects a page of accounts. Zero fields select everything.
type UserFilter struct {
	Search string // part of an address, username or name, or a whole id
	Status string
	Role   string
	Before int64 // the Number of the last account of the page before
	Limit  int
}

var likeEscaper = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)

// Users returns a page of accounts, newest first.
func (r Reader) Users(f UserFilter) ([]*User, error) {
	// SQLite lowers only ASCII, so names are compared with the text as typed,
	// lowered by the engine, and addresses with the text lowered as they are stored.
	pattern := "%" + likeEscaper.Replace(f.Search) + "%"
	return many[User](r, selectUser+`WHERE number < $1 AND ($2 = '' OR status = $2) AND ($3 = '' OR role = $3)
		AND ($4 = '' OR id = $4 OR external_id = $4 OR email LIKE $6 ESCAPE '\' OR username_key LIKE $6 ESCAPE '\'
			OR lower(name || ' ' || first_name || ' ' || last_name) LIKE lower($5) ESCAPE '\')
		ORDER BY number DESC LIMIT $7`,
		cmp.Or(f.Before, math.MaxInt64), f.Status, f.Role, f.Search, pattern, strings.ToLower(pattern), f.Limit)
}

// UserByNumber finds an account by its number.
func (r Reader) UserByNumber(number int64) (*User, error) {
	return one[User](r, selectUser+`WHERE number = $1`, number)
}

// FailedJobs returns a page of the jobs that were given up, newest first.
// before is the ID of the last job of the page before, if any.
func (r Reader) FailedJobs(before string, limit int) ([]*Job, error) {
	return many[Job](r, `SELECT `+jobColumns+` FROM jobs WHERE failed_at IS NOT NULL AND ($1 = '' OR id < $1) ORDER BY id DESC LIMIT $2`, before, limit)
}

// RetryJob queues a failed job afresh, or gives ErrNotFound.
func (tx *Tx) RetryJob(id string, now time.Time) (*Job, error) {
	return one[Job](tx.Reader, `UPDATE jobs SET failed_at = NULL, attempts = 0, queued_at = $2, run_at = $2
		WHERE id = $1 AND failed_at IS NOT NULL RETURNING `+jobColumns, id, now)
}

// JobCounts says how many jobs are waiting or running, and how many have failed.
func (r Reader) JobCounts() (pending, failed int, err error) {
	err = r.scan([]any{&pending, &failed}, `SELECT count(*) - count(failed_at), count(failed_at) FROM jobs`)
	return pending, failed, err
}

// Totals are the headline numbers of a database.
type Totals struct {
	Users        int
	Verified     int
	LiveSessions int
	FailedJobs   int
}

// Totals counts whole tables, so it is not for a hot path.
func (r Reader) Totals(now time.Time) (t Totals, err error) {
	err = r.scan([]any{&t.Users, &t.Verified, &t.LiveSessions}, `SELECT count(*), count(verified_at),
		(SELECT count(*) FROM sessions WHERE ended_at IS NULL AND expires_at > $1) FROM users`, now)
	if err == nil {
		_, t.FailedJobs, err = r.JobCounts()
	}
	return t, err
}

// EventsPerDay counts an action on each of so many days from a midnight.
func (r Reader) EventsPerDay(action string, from time.Time, days int) ([]int, error) {
	counts := make([]int, days)
	var day, n int
	err := r.each(`SELECT (at - $2) / 86400000, count(*) FROM audit_events WHERE action = $1 AND at >= $2 AND at < $3 GROUP BY 1`,
		[]any{action, from, from.AddDate(0, 0, days)},
		func() []any { return []any{&day, &n} }, func() error { counts[day] = n; return nil })
	return counts, err
}
