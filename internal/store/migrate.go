package store

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A migration is a file named NUMBER_topic.sql. Once released it never changes.
// {{serial}} and {{blob}} stand for the engine's types, and a line that starts
// with {{postgres}} applies to that engine alone.
//
//go:embed migrations/*.sql
var migrationFiles embed.FS

// migrationLock is the PostgreSQL advisory lock that makes nodes migrate in turn.
const migrationLock = 0x706f737465726e // "postern"

// ErrWrongSecret means that the data was made under another master secret.
var ErrWrongSecret = errors.New("its data was made with a different master secret; " +
	"set POSTERN_SECRET to the original, or put the original secret file back in the data folder")

type migration struct {
	version int
	sql     string
}

func migrations(d *dialect) ([]migration, error) {
	files, err := fs.ReadDir(migrationFiles, "migrations")
	if err != nil {
		return nil, err
	}
	onlyPostgres := "--"
	if d.Postgres {
		onlyPostgres = ""
	}
	words := strings.NewReplacer("{{serial}}", d.Serial, "{{blob}}", d.Blob, "{{postgres}}", onlyPostgres)
	var all []migration
	for _, file := range files {
		number, _, _ := strings.Cut(file.Name(), "_")
		version, err := strconv.Atoi(number)
		if err != nil {
			return nil, fmt.Errorf("migration %s: %w", file.Name(), err)
		}
		text, err := migrationFiles.ReadFile("migrations/" + file.Name())
		if err != nil {
			return nil, err
		}
		all = append(all, migration{version, words.Replace(string(text))})
	}
	return all, nil
}

// migrate applies what is missing, all or nothing.
func (tx *Tx) migrate(fingerprint string) error {
	if tx.dialect.Postgres {
		if err := tx.run(`SELECT pg_advisory_xact_lock($1)`, int64(migrationLock)); err != nil {
			return err
		}
	}
	if err := tx.run(`CREATE TABLE IF NOT EXISTS migrations (version BIGINT PRIMARY KEY, applied_at BIGINT NOT NULL)`); err != nil {
		return err
	}
	applied, err := column[int](tx.Reader, `SELECT version FROM migrations`)
	if err != nil {
		return err
	}
	known, err := migrations(tx.dialect)
	if err != nil {
		return err
	}
	for _, version := range applied {
		if !slices.ContainsFunc(known, func(m migration) bool { return m.version == version }) {
			return fmt.Errorf("it is newer than this program (schema version %d); upgrade Postern", version)
		}
	}
	for _, m := range known {
		if slices.Contains(applied, m.version) {
			continue
		}
		if err := tx.run(m.sql); err != nil {
			return fmt.Errorf("migration %d: %w", m.version, err)
		}
		if err := tx.run(`INSERT INTO migrations (version, applied_at) VALUES ($1, $2)`, m.version, time.Now()); err != nil {
			return err
		}
	}
	return tx.matchFingerprint(fingerprint)
}

func (tx *Tx) matchFingerprint(fingerprint string) error {
	stored, err := value[string](tx.Reader, `SELECT value FROM meta WHERE name = 'secret_fingerprint'`)
	if errors.Is(err, ErrNotFound) {
		return tx.run(`INSERT INTO meta (name, value) VALUES ('secret_fingerprint', $1)`, fingerprint)
	}
	if err == nil && stored != fingerprint {
		return ErrWrongSecret
	}
	return err
}
