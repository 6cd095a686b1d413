package store

import (
	"errors"
	"strconv"
	"testing"

	"github.com/postern-auth/postern/internal/testkit/pgtest"
)

func TestSingleStatementsFailAlone(t *testing.T) {
	eachEngine(t, func(t *testing.T, o Options) {
		db := open(t, o)
		write(t, db, func(tx *Tx) error { return tx.CreateUser(person("ada")) })
		const distinct = 20
		wins := race(5*distinct, func(i int) error {
			s := session(strconv.Itoa(i%distinct), "ada", noon)
			err := db.WriteOne(t.Context(), func(tx *Tx) error { return tx.CreateSession(s) })
			if err != nil && !IsDuplicate(err, "sessions") {
				t.Errorf("session %s: %v", s.ID, err)
			}
			return err
		})
		if stored := rows(t, db, "sessions"); wins != distinct || stored != distinct {
			t.Errorf("%d were acknowledged and %d stored, want %d", wins, stored, distinct)
		}
	})
}

func TestALockedRowHoldsUpOnlyItsOwnStatement(t *testing.T) {
	t.Parallel()
	db := open(t, Options{URL: pgtest.URL(t), Fingerprint: "one"})
	write(t, db, func(tx *Tx) error {
		return errors.Join(tx.CreateUser(person("ada")), tx.CreateSession(session("held", "ada", noon)), tx.CreateSession(session("free", "ada", noon)))
	})
	use := func(id string) error {
		return db.WriteOne(t.Context(), func(tx *Tx) error { return tx.UseGeneration(id, 2) })
	}
	held := make(chan error, 1)
	write(t, db, func(tx *Tx) error {
		must(t, tx.UseGeneration("held", 1))
		go func() { held <- use("held") }()
		for waiting := 0; waiting == 0; {
			var err error
			waiting, err = value[int](db.Read(t.Context()), `SELECT count(*) FROM pg_stat_activity
				WHERE datname = current_database() AND wait_event_type = 'Lock'`)
			must(t, err)
		}
		return use("free")
	})
	must(t, <-held)
	used, err := value[int](db.Read(t.Context()), `SELECT count(*) FROM sessions WHERE used_generation = 2`)
	if must(t, err); used != 2 {
		t.Errorf("%d sessions were updated, want 2", used)
	}
}
