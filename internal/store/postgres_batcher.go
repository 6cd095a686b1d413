package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
)

const (
	batchTimeout = 10 * time.Second

	// A batch takes its locks in no order, and holds up the next. So it waits
	// only briefly for a row.
	impatient = `SELECT set_config('lock_timeout', '20ms', true)`
)

// batcher is a pool whose ExecContext sends the statements that arrive together
// as one transaction: one round trip and one flush to disk. None is answered
// before the commit. If PostgreSQL refuses the batch, each is run again alone,
// so that one's failure is its own.
type batcher struct {
	*sql.DB
	mu      sync.Mutex
	waiting []*single
	sending bool
}

type single struct {
	ctx   context.Context
	query string
	args  []any
	rows  int64
	done  chan error
}

var errRunAlone = errors.New("store: the batch was rolled back")

func (b *batcher) ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error) {
	s := &single{ctx: ctx, query: query, args: args, done: make(chan error, 1)}
	b.mu.Lock()
	b.waiting = append(b.waiting, s)
	if !b.sending {
		b.sending = true
		go b.drain()
	}
	b.mu.Unlock()
	select {
	case err := <-s.done:
		if errors.Is(err, errRunAlone) {
			return b.DB.ExecContext(ctx, query, args...)
		}
		return driver.RowsAffected(s.rows), err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (b *batcher) drain() {
	for batch := b.next(); len(batch) > 0; batch = b.next() {
		err := b.send(batch)
		if pg, ok := errors.AsType[*pgconn.PgError](err); ok && pg.SeverityUnlocalized == "ERROR" {
			err = errRunAlone // after any other failure the batch may have committed
		}
		for _, s := range batch {
			s.done <- err
		}
	}
}

// next takes the statements that someone still waits for. With none, sending has ended.
func (b *batcher) next() []*single {
	b.mu.Lock()
	defer b.mu.Unlock()
	live := slices.DeleteFunc(b.waiting, func(s *single) bool { return s.ctx.Err() != nil })
	n := min(len(live), maxBatch)
	b.waiting, b.sending = live[n:], n > 0
	return live[:n:n]
}

func (b *batcher) send(batch []*single) error {
	ctx, cancel := context.WithTimeout(context.Background(), batchTimeout)
	defer cancel()
	var all pgx.Batch
	all.Queue(impatient)
	for _, s := range batch {
		all.Queue(s.query, s.args...).Exec(func(tag pgconn.CommandTag) error {
			s.rows = tag.RowsAffected()
			return nil
		})
	}
	conn, err := b.Conn(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }() // only returns it to the pool
	return conn.Raw(func(raw any) error { return raw.(*stdlib.Conn).Conn().SendBatch(ctx, &all).Close() })
}
