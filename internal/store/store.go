// Package store keeps Postern's data in SQLite or PostgreSQL.
//
// Every statement is written once, in the SQL that the engines share. Reads are
// methods of Reader and writes are methods of Tx. Times are stored as Unix
// milliseconds, and the zero time as NULL.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
)

// Options say which database to open.
type Options struct {
	URL  string // a PostgreSQL URL; empty for SQLite
	File string // the SQLite file

	// Fingerprint identifies the master secret. A new database records it and
	// an existing one must match it.
	Fingerprint string
}

// DB is an open database.
type DB struct {
	engine engine
	feed   feed
}

// engine is what differs between SQLite and PostgreSQL.
type engine interface {
	querier
	dialect() *dialect
	// transact runs fn atomically and durably. It may run fn more than once.
	transact(ctx context.Context, fn func(querier) error) error
	// statement is transact for an fn that makes a single statement.
	statement(ctx context.Context, fn func(querier) error) error
	// snapshot runs fn on one unchanging view of the data.
	snapshot(ctx context.Context, fn func(querier) error) error
	close() error
}

// querier is a pool, a connection or a transaction.
type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
}

// dialect holds the few words of SQL on which the engines disagree.
type dialect struct {
	Name       string
	Postgres   bool
	Serial     string // an integer primary key that is never reused
	Blob       string
	ForUpdate  string
	SkipLocked string
}

// Open connects to the database and brings its schema up to date.
func Open(ctx context.Context, o Options) (*DB, error) {
	db := &DB{}
	var err error
	if o.URL != "" {
		db.engine, err = openPostgres(ctx, o.URL)
	} else {
		db.engine, err = openSQLite(ctx, o.File)
	}
	if err != nil {
		return nil, err
	}
	if err := db.Write(ctx, func(tx *Tx) error { return tx.migrate(o.Fingerprint) }); err != nil {
		return nil, errors.Join(fmt.Errorf("open the %s database: %w", db.Engine(), err), db.Close())
	}
	return db, nil
}

// Engine is "SQLite" or "PostgreSQL".
func (db *DB) Engine() string { return db.engine.dialect().Name }

// Shared reports whether other nodes may be serving from the same database.
func (db *DB) Shared() bool { return db.engine.dialect().Postgres }

// Ping reports whether the database answers a query.
func (db *DB) Ping(ctx context.Context) error {
	_, err := value[int](db.Read(ctx), `SELECT count(*) FROM migrations`)
	return err
}

// Close waits for writes in progress and disconnects.
func (db *DB) Close() error { return db.engine.close() }

// Read returns a Reader whose queries each see the latest committed data.
func (db *DB) Read(ctx context.Context) Reader {
	return Reader{ctx: ctx, q: db.engine, dialect: db.engine.dialect()}
}

// Snapshot gives fn one consistent view of the data, however long fn takes.
func (db *DB) Snapshot(ctx context.Context, fn func(Reader) error) error {
	return db.engine.snapshot(ctx, func(q querier) error {
		return fn(Reader{ctx: ctx, q: q, dialect: db.engine.dialect()})
	})
}
