package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// ErrInUse means that another process has a SQLite database open.
var ErrInUse = errors.New("the database is in use: stop the server first")

// withFile connects to an existing SQLite file without migrating it.
func withFile(ctx context.Context, file string, fn func(*Tx) error) (err error) {
	if file, err = filepath.Abs(file); err != nil {
		return err
	}
	if _, err := os.Stat(file); err != nil {
		return err
	}
	pool, err := sql.Open("sqlite", sqliteDSN(file))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, pool.Close()) }()
	pool.SetMaxOpenConns(1)
	err = fn(&Tx{Reader: Reader{ctx: ctx, q: pool, dialect: &sqliteDialect}})
	if lite, ok := errors.AsType[*sqlite.Error](err); ok {
		return lite // its own words say more than ErrUnavailable's
	}
	return err
}

// CopyFile writes one consistent, compact copy of a SQLite database to dest,
// which must be absent or empty. Servers go on reading and writing meanwhile.
func CopyFile(ctx context.Context, file, dest string) error {
	dest, err := filepath.Abs(dest)
	if err != nil {
		return err
	}
	return withFile(ctx, file, func(tx *Tx) error { return tx.run(`VACUUM INTO $1`, dest) })
}

// FileInfo is what InspectFile finds.
type FileInfo struct {
	Fingerprint string // of the master secret
	Users       int64
}

// InspectFile checks that a file is an undamaged SQLite database of Postern's.
func InspectFile(ctx context.Context, file string) (info FileInfo, err error) {
	err = withFile(ctx, file, func(tx *Tx) error {
		if verdict, err := value[string](tx.Reader, `PRAGMA integrity_check(1)`); err != nil {
			return err
		} else if verdict != "ok" {
			return fmt.Errorf("it is damaged: %s", verdict)
		}
		return tx.scan([]any{&info.Fingerprint, &info.Users},
			`SELECT value, (SELECT count(*) FROM users) FROM meta WHERE name = 'secret_fingerprint'`)
	})
	return info, err
}

// RetireFile renames a SQLite database, however damaged, with its side files.
// It gives ErrInUse if a process has it open.
func RetireFile(ctx context.Context, file, newName string) error {
	// Every connection in WAL mode keeps a shared lock, even while idle.
	err := withFile(ctx, file, func(tx *Tx) error {
		return tx.run(`PRAGMA busy_timeout = 500; PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT`)
	})
	if lite, ok := errors.AsType[*sqlite.Error](err); ok {
		switch lite.Code() & 0xff {
		case sqlite3.SQLITE_BUSY:
			return ErrInUse
		case sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT:
			err = nil
		}
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	// A log left behind would be replayed into whatever takes the name next.
	for _, suffix := range []string{"-wal", "-shm", "-journal", ""} {
		if err := os.Rename(file+suffix, newName+suffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}
