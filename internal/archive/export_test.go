package archive_test

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/archive"
	"github.com/postern-auth/postern/internal/store"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const fingerprint = "of the test's secret"

// database is a store with nothing running on it, and a way to ask it directly.
type database struct {
	*store.DB
	raw  *sql.DB
	file string
}

func newDatabase(t *testing.T, engine Engine) database {
	t.Helper()
	o := store.Options{File: t.TempDir() + "/postern.db", Fingerprint: fingerprint}
	driver, source := "sqlite", o.File
	if engine == Postgres {
		o.URL = pgtest.URL(t)
		driver, source = "pgx", o.URL
	}
	db, err := store.Open(t.Context(), o)
	Check(t, err)
	raw, err := sql.Open(driver, source)
	Check(t, err)
	t.Cleanup(func() { Check(t, errors.Join(raw.Close(), db.Close())) })
	return database{db, raw, o.File}
}

// query returns each row as the driver gives it, printed.
func (d database) query(t *testing.T, query string) (all []string) {
	t.Helper()
	rows, err := d.raw.QueryContext(t.Context(), query)
	Check(t, err)
	defer rows.Close()
	names, err := rows.Columns()
	Check(t, err)
	for rows.Next() {
		values, dest := make([]any, len(names)), make([]any, len(names))
		for i := range dest {
			dest[i] = &values[i]
		}
		Check(t, rows.Scan(dest...))
		all = append(all, fmt.Sprintf("%#v", values))
	}
	Check(t, rows.Err())
	slices.Sort(all)
	return all
}

func export(t *testing.T, db *store.DB, fingerprint string) string {
	t.Helper()
	var file bytes.Buffer
	_, err := archive.Export(t.Context(), db, fingerprint, time.Now(), &file)
	Check(t, err)
	return file.String()
}

func load(t *testing.T, db *store.DB, fingerprint, file string, dryRun bool) error {
	t.Helper()
	r, err := archive.Open(t.Context(), strings.NewReader(file), fingerprint)
	if err == nil {
		_, err = r.Load(t.Context(), db, dryRun, func(archive.Counts) {})
	}
	return err
}

// fillEveryTable gives each table that SQLite's own catalogue lists two rows,
// one with every column set and one with whatever may be NULL or empty so. Keys
// are the same from table to table, so that every reference holds.
func fillEveryTable(t *testing.T, d database) (tables []string) {
	t.Helper()
	var listed string
	Check(t, d.raw.QueryRowContext(t.Context(), `SELECT json_group_array(json_object('Name', name, 'Columns', json((
			SELECT json_group_array(json_object('Name', c.name, 'Type', c.type, 'Required', c."notnull" OR c.pk,
				'Key', c.pk OR c.name IN (SELECT "from" FROM pragma_foreign_key_list(t.name))
					OR c.name IN (SELECT i.name FROM pragma_index_list(t.name) l, pragma_index_info(l.name) i)))
			FROM pragma_table_info(t.name) c))))
		FROM sqlite_schema t WHERE type = 'table' AND name NOT IN ('migrations', 'changes', 'sqlite_sequence')`).Scan(&listed))
	var catalogue []struct {
		Name    string
		Columns []struct {
			Name, Type    string
			Required, Key int
		}
	}
	Check(t, json.Unmarshal([]byte(listed), &catalogue))
	for _, table := range catalogue {
		var full, sparse []any
		for i, c := range table.Columns {
			pair := map[string][2]any{
				"TEXT": {c.Name + " \"<é😀>\"\r\n\u2028", ""}, "BIGINT": {1<<60 + i, 0}, "INTEGER": {1<<60 + i, 0},
				"BLOB": {[]byte{0, 255, byte(i)}, []byte{}}, "BOOLEAN": {true, false}, "DOUBLE PRECISION": {33.33, 20.0},
			}[c.Type]
			if c.Key == 1 && c.Type == "TEXT" {
				pair = [2]any{"first", "second"}
			} else if c.Key == 1 && strings.Contains(c.Type, "INT") {
				pair = [2]any{41, 42}
			}
			if c.Required == 0 {
				pair[1] = nil
			}
			full, sparse = append(full, pair[0]), append(sparse, pair[1])
		}
		for _, row := range [][]any{full, sparse} {
			_, err := d.raw.ExecContext(t.Context(), `INSERT INTO `+table.Name+` VALUES (?`+strings.Repeat(", ?", len(row)-1)+`)`, row...)
			Check(t, err)
		}
		tables = append(tables, table.Name)
	}
	return tables
}

// This test names no table, so it covers those that are yet to be added.
func TestEveryValueOfEveryTableSurvivesAMoveToPostgresAndBack(t *testing.T) {
	t.Parallel()
	first, middle, last := newDatabase(t, SQLite), newDatabase(t, Postgres), newDatabase(t, SQLite)
	tables := fillEveryTable(t, first)
	Check(t, load(t, middle.DB, fingerprint, export(t, first.DB, fingerprint), false))
	Check(t, load(t, last.DB, fingerprint, export(t, middle.DB, fingerprint), false))
	_, err := last.raw.ExecContext(t.Context(), `DELETE FROM meta WHERE name = 'loaded_export'`)
	Check(t, err)
	for _, table := range append(tables, "sqlite_sequence") {
		want, got := first.query(t, `SELECT * FROM `+table), last.query(t, `SELECT * FROM `+table)
		if len(want) < 2 || !slices.Equal(got, want) {
			t.Errorf("%s:\n got %s\nwant %s", table, got, want)
		}
	}
	// Nor does PostgreSQL have a table or column of its own for an export to miss.
	want := first.query(t, `SELECT t.name, c.name FROM sqlite_schema t, pragma_table_info(t.name) c
		WHERE t.type = 'table' AND t.name NOT IN ('changes', 'sqlite_sequence')`)
	got := middle.query(t, `SELECT table_name::text, column_name::text FROM information_schema.columns
		WHERE table_schema = current_schema() AND table_name <> 'changes'`)
	if !slices.Equal(got, want) {
		t.Errorf("PostgreSQL has %s\nSQLite has %s", got, want)
	}
}

func TestAfterAMovePeopleStaySignedInAndNumbersAreNotReused(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		old := Start(t, map[Engine]Engine{SQLite: Postgres, Postgres: SQLite}[engine], "POSTERN_PUBLIC_URL=http://localhost:1")
		old.AddUser("one@example.com")
		gone := old.AddUser("gone@example.com")
		Check(t, old.DB.Write(t.Context(), func(tx *store.Tx) error { return tx.DeleteUser(gone.ID) }))
		login := JSON{"usernameOrEmail": "one", "password": Password}
		token := old.Client("/api/auth").Post("/login", login).Want(200).Text("data.accessToken")

		// The new server has run, as when someone tries it before moving in.
		s := Start(t, engine, "POSTERN_PUBLIC_URL=http://localhost:1", "POSTERN_JWT_ALG=ES256").Node("POSTERN_JWT_ALG=HS256")
		s.Client("/api/auth").Post("/login", login).Want(401)
		Check(t, load(t, s.DB, s.Keys.Fingerprint(), export(t, old.DB, old.Keys.Fingerprint()), false))
		s.Client("/api/auth").Get("/me", Bearer(token)...).Want(200, "data.user.email", "one@example.com")
		s.Client("/api/auth").Post("/login", login).Want(200)
		if next := s.AddUser("next@example.com"); next.Number <= gone.Number {
			t.Errorf("number %d was given after %d", next.Number, gone.Number)
		}
	})
}

func TestExportIsLoadedWholeOnceOrNotAtAll(t *testing.T) {
	t.Parallel()
	source := newDatabase(t, SQLite)
	fillEveryTable(t, source)
	file := export(t, source.DB, fingerprint)
	lines := slices.Collect(strings.Lines(file))
	firstUser := slices.IndexFunc(lines, func(l string) bool { return strings.HasPrefix(l, `{"table":"users","row"`) })
	edit := func(old, replacement string) string { return strings.Replace(file, old, replacement, 1) }
	Each(t, func(t *testing.T, engine Engine) {
		d := newDatabase(t, engine)
		for _, c := range []struct{ file, want string }{
			{"email\na@example.com", "does not start as"},
			{edit(fingerprint, "another"), "different master secret"},
			{edit(`"format":1`, `"format":"1"`), "first line is damaged"},
			{edit(`"format":1`, `"format":2`), "newer Postern"},
			{edit(`"migrations":[`, `"migrations":[9999,`), "newer Postern"},
			{strings.Join(lines[:len(lines)-1], ""), "cut short"},
			{file[:len(file)-3], "cut short"},
			{edit(lines[len(lines)-2], ""), "but was written with"},
			{file + file, "goes on after"},
			{edit(`"table":"users","columns":["`, `"table":"users","columns":["x) --`), `no table "users" with those columns`},
			{edit(`"number":41`, `"number":"41"`), fmt.Sprintf("line %d: users.number", firstUser+1)},
		} {
			if err := load(t, d.DB, fingerprint, c.file, false); !strings.Contains(fmt.Sprint(err), c.want) {
				t.Errorf("%v; want %q", err, c.want)
			}
		}
		Check(t, load(t, d.DB, fingerprint, file, true))
		if users := d.query(t, `SELECT id FROM users`); len(users) > 0 {
			t.Fatalf("left behind: %s", users)
		}

		Check(t, load(t, d.DB, fingerprint, "\ufeff"+strings.ReplaceAll(file, "\n", "\r\n"), false))
		if err := load(t, d.DB, fingerprint, file, false); !errors.Is(err, archive.ErrLoaded) {
			t.Errorf("the same export again: %v", err)
		}
		if err := load(t, d.DB, fingerprint, export(t, source.DB, fingerprint), false); !errors.Is(err, store.ErrNotEmpty) {
			t.Errorf("another export: %v", err)
		}
	})
}
