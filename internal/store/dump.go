package store

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Dump calls visit with each row of a table, in the order of its Columns. The
// slice is reused. Call it within one Snapshot for all tables.
func (r Reader) Dump(t Table, visit func(values []any) error) error {
	values, dest := make([]any, len(t.Columns)), make([]any, len(t.Columns))
	for i := range values {
		dest[i] = &values[i]
	}
	query := `SELECT ` + t.columnList() + ` FROM ` + t.Name
	if t.serial != "" {
		query += ` ORDER BY ` + t.serial
	}
	return r.each(query, nil, func() []any { return dest }, func() error {
		for i, c := range t.Columns {
			switch v := values[i].(type) {
			case int64:
				if c.Kind == Boolean { // SQLite has no such type
					values[i] = v != 0
				}
			case []byte:
				if v == nil { // SQLite's empty blob, which is not NULL
					values[i] = []byte{}
				}
			}
		}
		return visit(values)
	})
}

// LastNumber is the highest number that a table has ever given a row, which
// may since have been deleted. It is 0 for a table that numbers none.
func (r Reader) LastNumber(t Table) (int64, error) {
	switch {
	case t.serial == "":
		return 0, nil
	case r.dialect.Postgres:
		return value[int64](r, `SELECT coalesce(pg_sequence_last_value(pg_get_serial_sequence($1, $2)::regclass), 0)`, t.Name, t.serial)
	}
	return value[int64](r, `SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = $1`, t.Name)
}

// ErrNotEmpty means that a database holds data which loading would replace.
var ErrNotEmpty = errors.New("this database is already in use")

// scratchTables may have rows in a database that has been served from but has
// never had an account. Nothing is lost by dropping those.
var scratchTables = []string{"meta", "jobs", "counters", "challenges", "signing_keys"}

// Loader fills an unused database with the rows of another.
type Loader struct {
	tx   *Tx
	into *inserter
}

// Load calls fill on a database that holds nothing worth keeping, or gives
// ErrNotEmpty. Once it has committed, Loaded is true of exportID.
func (tx *Tx) Load(schema Schema, exportID string, fill func(*Loader) error) error {
	if tx.dialect.Postgres {
		if err := tx.run(`LOCK TABLE users IN EXCLUSIVE MODE`); err != nil {
			return err
		}
	}
	for _, t := range schema.Tables {
		if slices.Contains(scratchTables, t.Name) {
			if err := tx.run(`DELETE FROM ` + t.Name); err != nil {
				return err
			}
		} else if used, err := value[bool](tx.Reader, `SELECT EXISTS (SELECT 1 FROM `+t.Name+`)`); err != nil {
			return err
		} else if used {
			return fmt.Errorf("%w (its table %s has rows)", ErrNotEmpty, t.Name)
		}
	}
	l := &Loader{tx: tx}
	if err := tx.inBulk(func() error { return fill(l) }); err != nil {
		return err
	}
	if err := l.flush(); err != nil {
		return err
	}
	return tx.run(`INSERT INTO meta (name, value) VALUES ('loaded_export', $1) ON CONFLICT (name) DO UPDATE SET value = $1`, exportID)
}

// Loaded reports whether the database was filled from that export.
func (r Reader) Loaded(exportID string) (bool, error) {
	return value[bool](r, `SELECT EXISTS (SELECT 1 FROM meta WHERE name = 'loaded_export' AND value = $1)`, exportID)
}

// Begin starts on a table of the schema. Columns left out of t get their
// defaults. The table will number its later rows from after lastNumber.
func (l *Loader) Begin(t Table, lastNumber int64) error {
	if err := l.flush(); err != nil {
		return err
	}
	l.into = l.tx.inserter(t.Name, t.columnList())
	switch {
	case t.serial == "" || lastNumber < 1:
		return nil
	case l.tx.dialect.Postgres:
		// setval alone would outlast a rollback; after RESTART it does not.
		if err := l.tx.run(`ALTER TABLE ` + t.Name + ` ALTER COLUMN ` + t.serial + ` RESTART`); err != nil {
			return err
		}
		return l.tx.run(`SELECT setval(pg_get_serial_sequence($1, $2), $3)`, t.Name, t.serial, lastNumber)
	}
	if err := l.tx.run(`DELETE FROM sqlite_sequence WHERE name = $1`, t.Name); err != nil {
		return err
	}
	return l.tx.run(`INSERT INTO sqlite_sequence (name, seq) VALUES ($1, $2)`, t.Name, lastNumber)
}

// Add adds a row to the table last begun.
func (l *Loader) Add(values []any) error {
	for i, v := range values {
		if text, ok := v.(string); ok && l.tx.dialect.Postgres && strings.Contains(text, "\x00") {
			values[i] = strings.ReplaceAll(text, "\x00", "\ufffd") // SQLite stores this character and PostgreSQL cannot
		}
	}
	return l.into.add(values)
}

func (l *Loader) flush() error {
	if l.into == nil {
		return nil
	}
	return l.into.flush()
}
