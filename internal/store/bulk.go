package store

import (
	"encoding/json"
	"errors"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// UserKeys is what must be unique about an account.
type UserKeys struct {
	ID, Email, ExternalID string
	Username              string // in lower case
}

func (k *UserKeys) fields() []any { return []any{&k.ID, &k.Email, &k.ExternalID, &k.Username} }

// Keys returns what must be unique about the account.
func (u *User) Keys() UserKeys {
	return UserKeys{ID: u.ID, Email: u.Email, ExternalID: u.ExternalID, Username: strings.ToLower(u.Username)}
}

// UsersSharing finds the accounts that have any key of any of these users. An
// account comes once for each key that it shares.
func (r Reader) UsersSharing(users []*User) ([]*UserKeys, error) {
	var all []*UserKeys
	for condition, key := range map[string]func(UserKeys) string{
		`id`:                                func(k UserKeys) string { return k.ID },
		`email`:                             func(k UserKeys) string { return k.Email },
		`username_key`:                      func(k UserKeys) string { return k.Username },
		`external_id <> '' AND external_id`: func(k UserKeys) string { return k.ExternalID },
	} {
		var wanted []string
		for _, u := range users {
			if k := key(u.Keys()); k != "" {
				wanted = append(wanted, k)
			}
		}
		found, err := among[UserKeys](r, `SELECT id, email, external_id, username_key FROM users WHERE `+condition, wanted)
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	return all, nil
}

// IdentitiesAmong finds which of an issuer's subjects are linked to an account.
func (r Reader) IdentitiesAmong(issuer string, subjects []string) ([]*Identity, error) {
	return among[Identity](r, `SELECT `+identityColumns+` FROM identities WHERE issuer = $2 AND subject`, subjects, issuer)
}

// among ends a query with a test that its last word is in list, which is $1.
func among[T any, P row[T]](r Reader, query string, list []string, args ...any) ([]*T, error) {
	if len(list) == 0 {
		return nil, nil
	}
	if r.dialect.Postgres {
		// As a subquery the list's length is hidden from the planner, which would
		// otherwise scan the whole of a table that is growing faster than its statistics.
		return many[T, P](r, query+` = ANY (ARRAY(SELECT unnest($1::text[])))`, append([]any{list}, args...)...)
	}
	text, err := json.Marshal(list)
	if err != nil {
		return nil, err
	}
	return many[T, P](r, query+` IN (SELECT value FROM json_each($1))`, append([]any{string(text)}, args...)...)
}

// CreateUsers stores many new accounts and their links. Unlike CreateUser it
// does not set their Number.
func (tx *Tx) CreateUsers(users []*User, links []*Identity) error {
	return tx.inBulk(func() error {
		into := tx.inserter("users", userWritten)
		for _, u := range users {
			if err := into.add(u.values()); err != nil {
				return err
			}
		}
		if err := into.flush(); err != nil {
			return err
		}
		into = tx.inserter("identities", identityColumns)
		for _, link := range links {
			if err := into.add(valuesAt(link.fields())); err != nil {
				return err
			}
		}
		return into.flush()
	})
}

// valuesAt follows each pointer of a row's fields, in place.
func valuesAt(fields []any) []any {
	for i, field := range fields {
		fields[i] = reflect.ValueOf(field).Elem().Interface()
	}
	return fields
}

// inBulk lets SQLite keep more index pages in memory while fn runs.
func (tx *Tx) inBulk(fn func() error) error {
	if tx.dialect.Postgres {
		return fn()
	}
	usual, err := value[int](tx.Reader, `PRAGMA cache_size`)
	if err != nil {
		return err
	}
	if err := tx.pragma(`cache_size = -8192`); err != nil {
		return err
	}
	return errors.Join(fn(), tx.pragma(`cache_size = `+strconv.Itoa(usual)))
}

func (tx *Tx) pragma(setting string) error { return tx.run(`PRAGMA ` + setting) }

// inserter adds rows to one table: many to a statement on PostgreSQL, where
// the round trip is the cost, and one on SQLite, where binding is.
type inserter struct {
	tx          *Tx
	head, full  string
	width, room int
	args        []any
}

func (tx *Tx) inserter(table, columns string) *inserter {
	in := &inserter{tx: tx, head: `INSERT INTO ` + table + ` (` + columns + `) VALUES `, width: strings.Count(columns, ",") + 1, room: 1}
	if tx.dialect.Postgres {
		in.room = 100
	}
	in.full = in.statement(in.room)
	return in
}

func (in *inserter) statement(rows int) string {
	marks := strings.Split(placeholders(strings.Repeat(",", rows*in.width-1)), ", ")
	var tuples []string
	for tuple := range slices.Chunk(marks, in.width) {
		tuples = append(tuples, "("+strings.Join(tuple, ", ")+")")
	}
	return in.head + strings.Join(tuples, ", ")
}

func (in *inserter) add(values []any) error {
	if in.args = append(in.args, values...); len(in.args) < in.room*in.width {
		return nil
	}
	return in.flush()
}

func (in *inserter) flush() error {
	args, statement := in.args, in.full
	in.args = in.args[:0]
	if rows := len(args) / in.width; rows == 0 {
		return nil
	} else if rows < in.room {
		statement = in.statement(rows)
	}
	return in.tx.run(statement, args...)
}
