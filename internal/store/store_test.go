package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

var noon = time.Date(2026, 1, 2, 12, 0, 0, 0, time.UTC)

// eachEngine runs test with the options of an empty database of each kind.
func eachEngine(t *testing.T, test func(*testing.T, Options)) {
	t.Parallel()
	t.Run("sqlite", func(t *testing.T) {
		test(t, Options{File: filepath.Join(t.TempDir(), "a file?#%.db"), Fingerprint: "one"})
	})
	t.Run("postgres", func(t *testing.T) { test(t, Options{URL: pgtest.URL(t), Fingerprint: "one"}) })
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, o Options) *DB {
	t.Helper()
	db, err := Open(t.Context(), o)
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return db
}

func write(t *testing.T, db *DB, fn func(*Tx) error) {
	t.Helper()
	must(t, db.Write(t.Context(), fn))
}

func person(name string) *User {
	return &User{ID: name, Email: name + "@example.com", Username: name, Status: StatusActive, CreatedAt: noon, UpdatedAt: noon}
}

func session(id, userID string, expires time.Time) *Session {
	return &Session{ID: id, UserID: userID, CreatedAt: noon, AuthenticatedAt: noon, RotatedAt: noon, LastUsedAt: noon, ExpiresAt: expires}
}

func rows(t *testing.T, db *DB, table string) int {
	t.Helper()
	n, err := value[int](db.Read(t.Context()), `SELECT count(*) FROM `+table)
	must(t, err)
	return n
}

// race runs n calls at once and counts those that succeed.
func race(n int, call func(i int) error) int {
	var wins atomic.Int64
	var calls sync.WaitGroup
	for i := range n {
		calls.Go(func() {
			if call(i) == nil {
				wins.Add(1)
			}
		})
	}
	calls.Wait()
	return int(wins.Load())
}

func TestProcessesThatStartTogetherMigrateOnce(t *testing.T) {
	eachEngine(t, func(t *testing.T, o Options) {
		if wins := race(4, func(int) error {
			db, err := Open(t.Context(), o)
			if err != nil {
				t.Error(err)
				return err
			}
			return db.Close()
		}); wins != 4 {
			t.Fatalf("%d of 4 opened", wins)
		}
		known, err := migrations(&sqliteDialect)
		must(t, err)
		if n := rows(t, open(t, o), "migrations"); n != len(known) {
			t.Errorf("%d migrations recorded, want %d", n, len(known))
		}
	})
}

func TestAnotherSecretAndANewerSchemaAreRefused(t *testing.T) {
	eachEngine(t, func(t *testing.T, o Options) {
		db := open(t, o)
		wrong := o
		wrong.Fingerprint = "two"
		if _, err := Open(t.Context(), wrong); !errors.Is(err, ErrWrongSecret) {
			t.Errorf("with another secret: %v", err)
		}
		write(t, db, func(tx *Tx) error { return tx.run(`INSERT INTO migrations VALUES (9999, 0)`) })
		if _, err := Open(t.Context(), o); err == nil || !strings.Contains(err.Error(), "newer than this program") {
			t.Errorf("with a newer schema: %v", err)
		}
	})
}

func TestSQLiteFlushesEveryCommit(t *testing.T) {
	db := open(t, Options{File: filepath.Join(t.TempDir(), "db")})
	write(t, db, func(tx *Tx) error {
		for pragma, want := range map[string]string{"journal_mode": "wal", "synchronous": "2", "foreign_keys": "1"} {
			if got, err := value[string](tx.Reader, `PRAGMA `+pragma); err != nil || got != want {
				t.Errorf("%s = %q, %v; want %q", pragma, got, err, want)
			}
		}
		return nil
	})
}

func TestEachTransactionFailsAlone(t *testing.T) {
	eachEngine(t, func(t *testing.T, o Options) {
		db, refusal := open(t, o), errors.New("no")
		outcomes := []error{nil, refusal, Keep(refusal)}
		race(60, func(i int) error {
			committed := false
			err := db.Write(t.Context(), func(tx *Tx) error {
				tx.AfterCommit(func() { committed = true })
				if err := tx.CreateUser(person(fmt.Sprint("u", i))); err != nil {
					return err
				}
				return outcomes[i%3]
			})
			_, missing := db.Read(t.Context()).User(fmt.Sprint("u", i))
			if kept := i%3 != 1; errors.Is(err, refusal) != (i%3 != 0) || (missing == nil) != kept || committed != kept {
				t.Errorf("transaction %d: error %v, read %v, committed %v", i, err, missing, committed)
			}
			return nil
		})
	})
}

func TestAPanicDoesNotStopTheSQLiteWriter(t *testing.T) {
	db := open(t, Options{File: filepath.Join(t.TempDir(), "db")})
	err := db.Write(t.Context(), func(tx *Tx) error { panic(tx.CreateUser(person("lost"))) })
	write(t, db, func(tx *Tx) error { return tx.CreateUser(person("kept")) })
	if n := rows(t, db, "users"); err == nil || n != 1 {
		t.Errorf("error %v, %d users", err, n)
	}
}

func TestAClosedDatabaseIsUnavailableNotEmpty(t *testing.T) {
	eachEngine(t, func(t *testing.T, o Options) {
		db, err := Open(t.Context(), o)
		must(t, err)
		must(t, db.Close())
		_, read := db.Read(t.Context()).UserByEmail("ada@example.com")
		written := db.Write(t.Context(), func(*Tx) error { return nil })
		if !errors.Is(read, ErrUnavailable) || !errors.Is(written, ErrUnavailable) {
			t.Errorf("read %v, write %v", read, written)
		}
	})
}

func follow(t *testing.T, db *DB) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var following sync.WaitGroup
	following.Go(func() { db.Follow(ctx) })
	stop = func() { cancel(); following.Wait() }
	t.Cleanup(stop)
	eventually(t, func() bool { return db.Unchanged("anyone", db.Mark()) })
	return stop
}

func eventually(t *testing.T, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting")
		}
	}
}
