package store

import (
	"errors"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/postern-auth/postern/internal/fault"
)

var (
	// ErrNotFound means that no row matched.
	ErrNotFound = errors.New("store: not found")

	// ErrUnavailable stands for every failure of the database itself, so that
	// none can be mistaken for an answer.
	ErrUnavailable = fault.New(fault.Unavailable, "DATABASE_UNAVAILABLE",
		"The database is unavailable. Please try again shortly.").After(5 * time.Second)
)

// DuplicateError means that a unique index refused a row.
type DuplicateError struct {
	index string // in the engine's words, which include the table and its columns
}

func (e *DuplicateError) Error() string { return "store: duplicate: " + e.index }

// IsDuplicate reports whether err is a clash on an index whose table or column has that name in it.
func IsDuplicate(err error, name string) bool {
	dup, ok := errors.AsType[*DuplicateError](err)
	return ok && strings.Contains(dup.index, name)
}

// Optional turns ErrNotFound into a nil result.
func Optional[T any](v *T, err error) (*T, error) {
	if errors.Is(err, ErrNotFound) {
		return nil, nil
	}
	return v, err
}

const (
	pgUniqueViolation = "23505"
	pgDeadlock        = "40P01"
)

// translate turns a driver's error into one of this package's.
func translate(err error) error {
	if err == nil {
		return nil
	}
	if pg, ok := errors.AsType[*pgconn.PgError](err); ok && pg.Code == pgUniqueViolation {
		return &DuplicateError{index: pg.ConstraintName}
	}
	if lite, ok := errors.AsType[*sqlite.Error](err); ok {
		if lite.Code() == sqlite3.SQLITE_CONSTRAINT_UNIQUE || lite.Code() == sqlite3.SQLITE_CONSTRAINT_PRIMARYKEY {
			return &DuplicateError{index: lite.Error()}
		}
	}
	return ErrUnavailable.Because(err)
}
