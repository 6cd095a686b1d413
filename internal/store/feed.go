package store

import (
	"context"
	"hash/maphash"
	"slices"
	"strconv"
	"sync/atomic"
	"time"
)

// The feed lets a process cache what it has read about an account. Writers note
// the account in the changes table, and every process follows that table. It
// runs on real time, since it measures how far behind this process may be.
const (
	pollEvery  = 200 * time.Millisecond
	trustFor   = 900 * time.Millisecond // after a poll began; below the promised second
	changesTTL = 10 * time.Minute
)

var (
	stripeSeed   = maphash.MakeSeed()
	processStart = time.Now()
)

type feed struct {
	clock        atomic.Uint64          // ticks with each change heard of
	stripes      [1 << 14]atomic.Uint64 // by hash of account: the clock at its last change
	floor        atomic.Uint64          // the clock when changes may last have been missed
	trustedUntil atomic.Int64           // as time since processStart
}

// Mark is a moment in the order of changes.
type Mark uint64

// Mark returns the present moment. Take it before the read that is to be cached.
func (db *DB) Mark() Mark { return Mark(db.feed.clock.Load()) }

// Unchanged reports whether what was read about an account after mark is still
// good. It is false whenever this process cannot tell.
func (db *DB) Unchanged(userID string, mark Mark) bool {
	f := &db.feed
	return time.Since(processStart) < time.Duration(f.trustedUntil.Load()) &&
		f.floor.Load() <= uint64(mark) && f.stripe(userID).Load() <= uint64(mark)
}

func (f *feed) stripe(userID string) *atomic.Uint64 {
	return &f.stripes[maphash.String(stripeSeed, userID)%uint64(len(f.stripes))]
}

func (f *feed) touch(userID string) {
	tick, stripe := f.clock.Add(1), f.stripe(userID)
	for old := stripe.Load(); old < tick && !stripe.CompareAndSwap(old, tick); {
		old = stripe.Load()
	}
}

// Changed tells every process to drop what it has cached about an account: this
// one before Write returns, the others within a second.
func (tx *Tx) Changed(userID string) error {
	if slices.Contains(tx.changed, userID) {
		return nil
	}
	tx.changed = append(tx.changed, userID)
	return tx.run(`INSERT INTO changes (user_id, at) VALUES ($1, $2)`, userID, time.Now())
}

// Follow listens for other processes' changes until ctx ends. Without it
// Unchanged is always false.
func (db *DB) Follow(ctx context.Context) {
	f := &db.feed
	defer f.trustedUntil.Store(0)
	tick := time.NewTicker(pollEvery)
	defer tick.Stop()
	var cursor string
	var heard time.Time
	for {
		began := time.Now()
		if began.Round(0).Sub(heard.Round(0)) > changesTTL/2 { // wall time, which counts a suspended machine
			cursor = ""
		}
		next, err := db.poll(ctx, cursor)
		if err != nil {
			next = "" // it may be another database that comes back
		} else {
			if cursor == "" {
				f.floor.Store(f.clock.Add(1))
			}
			heard = began
			f.trustedUntil.Store(int64(began.Sub(processStart) + trustFor))
		}
		cursor = next
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
		}
	}
}

// poll touches the accounts changed since cursor and returns the next cursor.
// An empty cursor starts from now.
func (db *DB) poll(ctx context.Context, cursor string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	r := db.Read(ctx)

	// SQLite commits in the order of number. PostgreSQL does not, so there the
	// cursor is a snapshot, and a change is new if that snapshot could not see it.
	start := `SELECT coalesce(max(number), 0) FROM changes`
	since := `SELECT number, user_id FROM changes WHERE number > $1 ORDER BY number`
	var arg any = cursor
	if r.dialect.Postgres {
		start = `SELECT pg_current_snapshot()::text`
		since = `SELECT pg_current_snapshot()::text, c.user_id FROM (SELECT $1::text::pg_snapshot AS seen) s
			LEFT JOIN changes c ON c.xid >= pg_snapshot_xmin(s.seen) AND NOT pg_visible_in_snapshot(c.xid, s.seen)`
	} else if number, err := strconv.ParseInt(cursor, 10, 64); err == nil {
		arg = number
	}
	if cursor == "" {
		return value[string](r, start)
	}
	var userID string
	err := r.each(since, []any{arg}, func() []any { return []any{&cursor, &userID} }, func() error {
		if userID != "" {
			db.feed.touch(userID)
		}
		return nil
	})
	return cursor, err
}
