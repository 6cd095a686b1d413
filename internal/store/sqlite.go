package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

var sqliteDialect = dialect{Name: "SQLite", Serial: "INTEGER PRIMARY KEY AUTOINCREMENT", Blob: "BLOB"}

// sqliteEngine reads through a pool and writes through one connection.
type sqliteEngine struct {
	*prepared
	readers *sql.DB
	writer  *writer
}

func openSQLite(ctx context.Context, file string) (engine, error) {
	file, err := filepath.Abs(file)
	if err != nil {
		return nil, err
	}
	if err := createPrivate(file); err != nil {
		return nil, err
	}
	// A longer log is checkpointed less often, and a page that changed many times in it is copied once.
	writer, err := startWriter(ctx, sqliteDSN(file, "synchronous(FULL)", "foreign_keys(ON)", "wal_autocheckpoint(8000)", "journal_size_limit(67108864)"))
	if err != nil {
		return nil, fmt.Errorf("open %s: %w", file, err)
	}
	readers, err := sql.Open("sqlite", sqliteDSN(file, "query_only(ON)"))
	if err != nil {
		return nil, errors.Join(err, writer.close())
	}
	size := max(4, runtime.NumCPU())
	readers.SetMaxOpenConns(size)
	readers.SetMaxIdleConns(size)
	return &sqliteEngine{prepared: &prepared{on: readers}, readers: readers, writer: writer}, nil
}

// createPrivate makes an absent file, for its owner alone; SQLite gives its
// side files the same mode. It leaves an existing file unopened, since closing
// it would drop the locks that this process holds on it.
func createPrivate(file string) error {
	f, err := os.OpenFile(file, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if errors.Is(err, os.ErrExist) {
		return nil
	}
	if err != nil {
		return err
	}
	return f.Close()
}

func sqliteDSN(file string, pragmas ...string) string {
	query := url.Values{"_pragma": append([]string{"busy_timeout(10000)"}, pragmas...)}
	path := "/" + strings.TrimPrefix(filepath.ToSlash(file), "/")
	return (&url.URL{Scheme: "file", Path: path, RawQuery: query.Encode()}).String()
}

// enableWAL switches the journal mode. SQLite does not apply its busy timeout
// to this, so two processes that open a new file at once must try again.
func enableWAL(ctx context.Context, conn *sql.Conn) error {
	for try := 1; ; try++ {
		_, err := conn.ExecContext(ctx, `PRAGMA journal_mode = WAL`)
		if lite, ok := errors.AsType[*sqlite.Error](err); !ok || lite.Code()&0xff != sqlite3.SQLITE_BUSY || try == 100 {
			return err
		}
		time.Sleep(20 * time.Millisecond)
	}
}

func (e *sqliteEngine) dialect() *dialect { return &sqliteDialect }

func (e *sqliteEngine) transact(ctx context.Context, fn func(querier) error) error {
	return e.writer.submit(ctx, fn)
}

func (e *sqliteEngine) statement(ctx context.Context, fn func(querier) error) error {
	return e.writer.submit(ctx, fn)
}

func (e *sqliteEngine) snapshot(ctx context.Context, fn func(querier) error) error {
	return inTransaction(ctx, e.readers, &sql.TxOptions{ReadOnly: true}, fn)
}

func (e *sqliteEngine) close() error {
	return errors.Join(e.release(), e.readers.Close(), e.writer.close())
}

// prepared compiles each query once. Queries are constants, so few are kept.
//
// It never passes on cancellation: statements are short, and interrupting the
// writer would undo the other transactions of its batch.
type prepared struct {
	on interface {
		PrepareContext(ctx context.Context, query string) (*sql.Stmt, error)
	}
	statements sync.Map // query → *sql.Stmt
}

func (p *prepared) compile(query string) (*sql.Stmt, error) {
	if stmt, ok := p.statements.Load(query); ok {
		return stmt.(*sql.Stmt), nil
	}
	stmt, err := p.on.PrepareContext(context.Background(), query)
	if err != nil {
		return nil, err
	}
	if first, raced := p.statements.LoadOrStore(query, stmt); raced {
		return first.(*sql.Stmt), stmt.Close()
	}
	return stmt, nil
}

func (p *prepared) QueryContext(_ context.Context, query string, args ...any) (*sql.Rows, error) {
	stmt, err := p.compile(query)
	if err != nil {
		return nil, err
	}
	return stmt.QueryContext(context.Background(), args...)
}

func (p *prepared) ExecContext(_ context.Context, query string, args ...any) (sql.Result, error) {
	stmt, err := p.compile(query)
	if err != nil {
		return nil, err
	}
	return stmt.ExecContext(context.Background(), args...)
}

func (p *prepared) release() (err error) {
	for _, stmt := range p.statements.Range {
		err = errors.Join(err, stmt.(*sql.Stmt).Close())
	}
	return err
}
