package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
)

// maxBatch bounds how long the first transaction of a batch waits for the rest.
const maxBatch = 128

// writer is SQLite's one writing connection. Transactions that arrive together
// share one commit, and so one flush to disk. Savepoints ensure that each
// one's failure is its own, and none is answered before the commit.
type writer struct {
	pool    *sql.DB
	conn    *sql.Conn
	q       *prepared
	queue   chan *pending
	stop    func()
	stopped chan struct{}
}

type pending struct {
	fn   func(querier) error
	err  error
	done chan struct{}
}

func startWriter(ctx context.Context, dsn string) (*writer, error) {
	pool, err := sql.Open("sqlite", dsn)
	if err != nil {
		return nil, err
	}
	conn, err := pool.Conn(ctx)
	if err != nil {
		return nil, errors.Join(err, pool.Close())
	}
	if err := enableWAL(ctx, conn); err != nil {
		return nil, errors.Join(err, conn.Close(), pool.Close())
	}
	stop := make(chan struct{})
	w := &writer{
		pool: pool, conn: conn, q: &prepared{on: conn}, queue: make(chan *pending),
		stop: sync.OnceFunc(func() { close(stop) }), stopped: make(chan struct{}),
	}
	go w.loop(stop)
	return w, nil
}

func (w *writer) submit(ctx context.Context, fn func(querier) error) error {
	p := &pending{fn: fn, done: make(chan struct{})}
	select {
	case w.queue <- p:
		<-p.done
		return p.err
	case <-ctx.Done():
		return translate(ctx.Err())
	case <-w.stopped:
		return translate(sql.ErrConnDone)
	}
}

func (w *writer) loop(stop <-chan struct{}) {
	defer close(w.stopped)
	for {
		select {
		case <-stop:
			return
		case first := <-w.queue:
			batch, err := w.commit(first)
			if err != nil {
				_ = w.do(`ROLLBACK`) // fails only if SQLite has rolled back already
			}
			for _, p := range batch {
				if err != nil {
					p.err = err
				}
				close(p.done)
			}
		}
	}
}

// commit runs first and whatever arrives meanwhile. An error spoils them all.
func (w *writer) commit(first *pending) ([]*pending, error) {
	batch := []*pending{first}
	if err := w.do(`BEGIN IMMEDIATE`); err != nil {
		return batch, err
	}
	// The first has nobody to spoil, so it is spared the savepoint, which would
	// copy every page that it changes to a journal.
	run := func(p *pending) error { return w.call(p.fn) }
	for i := 0; i < len(batch); i++ {
		if err := run(batch[i]); err != nil {
			return batch, err
		}
		run = w.isolate
		if len(batch) < maxBatch {
			select {
			case next := <-w.queue:
				batch = append(batch, next)
			default:
			}
		}
	}
	return batch, w.do(`COMMIT`)
}

func (w *writer) isolate(p *pending) error {
	if err := w.do(`SAVEPOINT one`); err != nil {
		return err
	}
	if p.err = w.call(p.fn); p.err != nil {
		if w.do(`ROLLBACK TO one`) != nil {
			// A full disk or an I/O error has ended the whole transaction.
			return translate(p.err)
		}
	}
	return w.do(`RELEASE one`)
}

// call keeps a panic in one transaction from stopping all writing.
func (w *writer) call(fn func(querier) error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("panic in a transaction: %v\n%s", r, debug.Stack())
		}
	}()
	return fn(w.q)
}

func (w *writer) do(statement string) error {
	_, err := w.q.ExecContext(context.Background(), statement)
	return translate(err)
}

func (w *writer) close() error {
	w.stop()
	<-w.stopped
	err := errors.Join(w.q.release(), w.conn.Close(), w.pool.Close())
	if errors.Is(err, sql.ErrConnDone) {
		return nil // closed before
	}
	return err
}
