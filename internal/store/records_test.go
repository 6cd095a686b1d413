package store

import (
	"errors"
	"fmt"
	"reflect"
	"testing"
	"time"
)

// filled gives every field of an account a value of its own, so that a column out of order shows.
func filled(seed int) *User {
	u := &User{}
	for i, field := range u.fields() {
		switch field := field.(type) {
		case *string:
			*field = fmt.Sprintf("téxt '%d' %d", i, seed)
		case *int64:
			*field = int64(1)<<40 + int64(i+seed)
		case *[]byte:
			*field = []byte{0, 255, byte(seed)}
		case *time.Time:
			*field = noon.Add(time.Duration(i+seed) * time.Millisecond)
		}
	}
	u.ID = "id"
	return u
}

func TestAnAccountComesBackAsItWasStored(t *testing.T) {
	eachEngine(t, func(t *testing.T, o Options) {
		db, first, second := open(t, o), filled(1), filled(2)
		if fields := reflect.TypeFor[User]().NumField(); len(first.fields()) != fields {
			t.Fatalf("%d of %d fields are stored", len(first.fields()), fields)
		}
		for u, store := range []func(*Tx, *User) error{(*Tx).CreateUser, (*Tx).SaveUser} {
			want := []*User{first, second}[u]
			write(t, db, func(tx *Tx) error { return store(tx, want) })
			want.Number = 1
			if got, err := db.Read(t.Context()).User("id"); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("got %+v, %v\nwant %+v", got, err, want)
			}
		}
	})
}

func TestTheDatabaseKeepsAddressesAndUsernamesUnique(t *testing.T) {
	eachEngine(t, func(t *testing.T, o Options) {
		db := open(t, o)
		for column, clash := range map[string]func(*User, int){
			"email":    func(u *User, _ int) { u.Email, u.Username = "same@example.com", "" },
			"username": func(u *User, i int) { u.Username = []string{"Same", "sAME"}[i%2] },
		} {
			if wins := race(20, func(i int) error {
				u := person(fmt.Sprint(column, i))
				clash(u, i)
				err := db.Write(t.Context(), func(tx *Tx) error { return tx.CreateUser(u) })
				if err != nil && !IsDuplicate(err, column) {
					t.Errorf("%s: %v", column, err)
				}
				return err
			}); wins != 1 {
				t.Errorf("%d accounts share one %s", wins, column)
			}
		}
	})
}

func TestANumberIsNeverReused(t *testing.T) {
	eachEngine(t, func(t *testing.T, o Options) {
		db, gone, next := open(t, o), person("gone"), person("next")
		write(t, db, func(tx *Tx) error {
			return errors.Join(tx.CreateUser(gone), tx.CreateSession(session("s", "gone", noon)), tx.DeleteUser("gone"), tx.CreateUser(next))
		})
		if next.Number <= gone.Number || rows(t, db, "sessions") != 0 {
			t.Errorf("numbers %d then %d, and %d sessions left", gone.Number, next.Number, rows(t, db, "sessions"))
		}
	})
}

func TestRacesHaveOneWinner(t *testing.T) {
	eachEngine(t, func(t *testing.T, o Options) {
		db := open(t, o)
		write(t, db, func(tx *Tx) error {
			return errors.Join(tx.CreateUser(person("ada")), tx.CreateSession(session("s", "ada", noon.Add(time.Hour))),
				tx.AddJob(&Job{ID: "j", Kind: "mail", Payload: []byte{1}, QueuedAt: noon, RunAt: noon}, ""))
		})
		for name, attempt := range map[string]func(*Tx) error{
			"rotating a session": func(tx *Tx) error {
				s := session("s", "ada", noon.Add(time.Hour))
				s.Generation = 1
				return tx.RotateSession(s)
			},
			"claiming a job": func(tx *Tx) error {
				_, err := tx.ClaimJob("mail", noon, noon.Add(time.Minute))
				return err
			},
			"being counted first": func(tx *Tx) error {
				if c, err := tx.Count("subject", "scope", noon, time.Hour); err != nil || c.Count > 1 {
					return Keep(errors.Join(err, ErrNotFound))
				}
				return nil
			},
			"finding a challenge blank": func(tx *Tx) error {
				c, err := tx.LockChallenge("a@example.com", "verify", noon)
				if err != nil || !c.AskedAt.IsZero() {
					return errors.Join(err, ErrNotFound)
				}
				c.AskedAt = noon
				return tx.SaveChallenge(c)
			},
		} {
			if wins := race(20, func(int) error { return db.Write(t.Context(), attempt) }); wins != 1 {
				t.Errorf("%s: %d winners", name, wins)
			}
		}
		if c, err := db.Read(t.Context()).Counter("subject", "scope", noon); err != nil || c.Count != 20 {
			t.Errorf("counted %+v, %v", c, err)
		}
	})
}

func TestPurgeRemovesAYearOfLeftoversAndNothingLive(t *testing.T) {
	eachEngine(t, func(t *testing.T, o Options) {
		db, now := open(t, o), noon.AddDate(1, 0, 0)
		add := func(tx *Tx, id string, at time.Time) error {
			_, challenge := tx.LockChallenge(id, "verify", at)
			_, counter := tx.Count(id, "scope", at, 0)
			job := &Job{ID: id, Kind: "mail", Payload: []byte{1}, QueuedAt: at, RunAt: at, FailedAt: at}
			return errors.Join(challenge, counter, tx.CreateSession(session(id, "ada", at)), tx.RememberNetwork("ada", id, at),
				tx.AddEvent(&Event{At: at}), tx.AddJob(job, ""), tx.SaveJob(job))
		}
		const old = purgeBatch + 1
		write(t, db, func(tx *Tx) error {
			err := errors.Join(tx.CreateUser(person("ada")), add(tx, "live", now.Add(time.Hour)))
			for i := 0; i < old && err == nil; i++ {
				err = add(tx, fmt.Sprint(i), noon.Add(time.Duration(i)*time.Hour))
			}
			return err
		})
		_, err := db.Purge(t.Context(), now, 0)
		if n := rows(t, db, "audit_events"); err != nil || n != old+1 {
			t.Errorf("with no retention, %d events are left: %v", n, err)
		}
		_, err = db.Purge(t.Context(), now, 90*24*time.Hour)
		must(t, err)
		for _, table := range []string{"users", "sessions", "challenges", "counters", "known_networks", "audit_events", "jobs"} {
			if n := rows(t, db, table); n != 1 {
				t.Errorf("%s has %d rows, want 1", table, n)
			}
		}
	})
}
