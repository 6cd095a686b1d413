package store

import (
	"context"
	"errors"
)

// Tx is a write transaction. Its reads see its own writes.
type Tx struct {
	Reader
	changed     []string
	afterCommit []func()
}

// Write runs fn in a transaction and returns once that is durable. An error
// from fn undoes the transaction, unless it was wrapped by Keep.
//
// fn may be run again after a deadlock, and on SQLite it holds up every other
// write. So it must be repeatable and quick: no password hashing, no outside
// calls and no nested Write.
func (db *DB) Write(ctx context.Context, fn func(*Tx) error) error {
	return db.write(ctx, db.engine.transact, fn)
}

// WriteOne is Write for an fn that makes exactly one short statement, which
// PostgreSQL can then commit together with others.
func (db *DB) WriteOne(ctx context.Context, fn func(*Tx) error) error {
	return db.write(ctx, db.engine.statement, fn)
}

func (db *DB) write(ctx context.Context, run func(context.Context, func(querier) error) error, fn func(*Tx) error) error {
	var tx Tx
	var refusal error
	err := run(ctx, func(q querier) error {
		tx, refusal = Tx{Reader: Reader{ctx: ctx, q: q, dialect: db.engine.dialect()}}, nil
		err := fn(&tx)
		if k, ok := errors.AsType[kept](err); ok {
			refusal = k.error
			return nil
		}
		return err
	})
	// A commit that reports failure may still have happened.
	for _, userID := range tx.changed {
		db.feed.touch(userID)
	}
	if err != nil {
		return err
	}
	for _, notify := range tx.afterCommit {
		notify()
	}
	return refusal
}

// Keep makes Write commit and then return refusal. It is for refusals that
// must leave a trace, such as a wrong guess that was counted.
func Keep(refusal error) error { return kept{refusal} }

type kept struct{ error }

func (k kept) Unwrap() error { return k.error }

// AfterCommit runs fn once the transaction is durable, before Write returns.
func (tx *Tx) AfterCommit(fn func()) { tx.afterCommit = append(tx.afterCommit, fn) }

// exec runs a statement and returns how many rows it affected.
func (tx *Tx) exec(query string, args ...any) (int64, error) {
	result, err := tx.q.ExecContext(tx.ctx, query, encode(args)...)
	if err != nil {
		return 0, translate(err)
	}
	n, err := result.RowsAffected()
	return n, translate(err)
}

// run is exec for when the count is of no interest.
func (tx *Tx) run(query string, args ...any) error {
	_, err := tx.exec(query, args...)
	return err
}

// hit is exec for a statement that must find a row; otherwise it gives ErrNotFound.
func (tx *Tx) hit(query string, args ...any) error {
	n, err := tx.exec(query, args...)
	if err == nil && n == 0 {
		return ErrNotFound
	}
	return err
}
