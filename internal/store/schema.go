package store

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"strings"
)

// Table describes one table, the same on either engine.
type Table struct {
	Name    string
	Columns []Column
	serial  string // the column that is a {{serial}}, if any
}

// Column is a column's name and the kind of value it holds.
type Column struct {
	Name string
	Kind Kind
}

// Kind is a column's type. Its values are nil or string, int64, float64, bool and []byte in turn.
type Kind int

// The kinds of column.
const (
	Text Kind = iota
	Integer
	Real
	Boolean
	Bytes
)

var kinds = map[string]Kind{"TEXT": Text, "BIGINT": Integer, "INTEGER": Integer, "DOUBLE PRECISION": Real, "BOOLEAN": Boolean, "BLOB": Bytes}

// localTables describe one database and mean nothing in another.
var localTables = []string{"migrations", "changes", "sqlite_sequence"}

// Schema is the shape of the data that this program keeps.
type Schema struct {
	Versions []int   // of its migrations
	Tables   []Table // each after those it refers to
}

// CurrentSchema learns the schema by running the migrations on a scratch
// database. So a new table or column is exported without anyone remembering to,
// and tables that share a PostgreSQL database with Postern's are not.
func CurrentSchema(ctx context.Context) (schema Schema, err error) {
	scratch, err := sql.Open("sqlite", ":memory:")
	if err != nil {
		return Schema{}, err
	}
	defer func() { err = errors.Join(err, scratch.Close()) }()
	scratch.SetMaxOpenConns(1)
	tx := &Tx{Reader: Reader{ctx: ctx, q: scratch, dialect: &sqliteDialect}}
	if err := tx.migrate(""); err != nil {
		return Schema{}, err
	}
	if schema.Versions, err = column[int](tx.Reader, `SELECT version FROM migrations ORDER BY version`); err != nil {
		return Schema{}, err
	}
	var table, name, declared string
	var serial bool
	err = tx.each(`SELECT t.name, c.name, c.type, c.pk = 1 AND t.sql LIKE '%AUTOINCREMENT%'
		FROM sqlite_schema t, pragma_table_info(t.name) c WHERE t.type = 'table' ORDER BY t.rowid, c.cid`, nil,
		func() []any { return []any{&table, &name, &declared, &serial} },
		func() error {
			if slices.Contains(localTables, table) {
				return nil
			}
			kind, ok := kinds[declared]
			if !ok {
				return errors.New("store: cannot export " + table + "." + name + ", of type " + declared)
			}
			if n := len(schema.Tables); n == 0 || schema.Tables[n-1].Name != table {
				schema.Tables = append(schema.Tables, Table{Name: table})
			}
			t := &schema.Tables[len(schema.Tables)-1]
			if t.Columns = append(t.Columns, Column{name, kind}); serial {
				t.serial = name
			}
			return nil
		})
	return schema, err
}

func (t Table) columnList() string {
	names := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = `"` + c.Name + `"`
	}
	return strings.Join(names, ", ")
}
