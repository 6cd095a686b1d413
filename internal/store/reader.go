package store

import (
	"context"
	"database/sql"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Reader runs queries, for the length of one request or transaction.
type Reader struct {
	ctx     context.Context
	q       querier
	dialect *dialect
}

// row is a pointer to a struct that lists where each selected column goes.
type row[T any] interface {
	*T
	fields() []any
}

// each calls visit for every row, after scanning it into what dest returns.
func (r Reader) each(query string, args []any, dest func() []any, visit func() error) error {
	rows, err := r.q.QueryContext(r.ctx, query, encode(args)...)
	if err != nil {
		return translate(err)
	}
	defer func() { _ = rows.Close() }() // rows.Err reports what matters
	for rows.Next() {
		if err := rows.Scan(decode(dest())...); err != nil {
			return translate(err)
		}
		if err := visit(); err != nil {
			return err
		}
	}
	return translate(rows.Err())
}

// scan reads the only row of a query into dest, or gives ErrNotFound.
func (r Reader) scan(dest []any, query string, args ...any) error {
	found := false
	err := r.each(query, args, func() []any { return dest }, func() error { found = true; return nil })
	if err == nil && !found {
		return ErrNotFound
	}
	return err
}

// one reads the only row of a query, or gives ErrNotFound.
func one[T any, P row[T]](r Reader, query string, args ...any) (*T, error) {
	v := new(T)
	if err := r.scan(P(v).fields(), query, args...); err != nil {
		return nil, err
	}
	return v, nil
}

// many reads all the rows of a query.
func many[T any, P row[T]](r Reader, query string, args ...any) ([]*T, error) {
	var all []*T
	next := func() []any {
		all = append(all, new(T))
		return P(all[len(all)-1]).fields()
	}
	if err := r.each(query, args, next, func() error { return nil }); err != nil {
		return nil, err
	}
	return all, nil
}

// value reads a query of one row and one column, or gives ErrNotFound.
func value[T any](r Reader, query string, args ...any) (T, error) {
	var v T
	err := r.scan([]any{&v}, query, args...)
	return v, err
}

// column reads a query of one column.
func column[T any](r Reader, query string, args ...any) ([]T, error) {
	var all []T
	var v T
	err := r.each(query, args, func() []any { return []any{&v} }, func() error { all = append(all, v); return nil })
	return all, err
}

// placeholders returns "$1, $2, …" with one for each of the comma-separated columns.
func placeholders(columns string) string {
	marks := make([]string, strings.Count(columns, ",")+1)
	for i := range marks {
		marks[i] = "$" + strconv.Itoa(i+1)
	}
	return strings.Join(marks, ", ")
}

// nullable stores an empty string as NULL, which unique indexes and foreign keys ignore.
func nullable(s string) any {
	if s == "" {
		return nil
	}
	return s
}

// encode turns times into their stored form, in place.
func encode(args []any) []any {
	for i, arg := range args {
		if t, ok := arg.(time.Time); ok {
			args[i] = sql.NullInt64{Int64: t.UnixMilli(), Valid: !t.IsZero()}
		}
	}
	return args
}

// decode lets times and strings be scanned from their stored forms, in place.
func decode(dest []any) []any {
	for i, d := range dest {
		switch d := d.(type) {
		case *time.Time:
			dest[i] = (*storedTime)(d)
		case *string:
			dest[i] = (*storedText)(d)
		}
	}
	return dest
}

type storedTime time.Time

func (t *storedTime) Scan(src any) error {
	switch src := src.(type) {
	case nil:
		*t = storedTime{}
	case int64:
		*t = storedTime(time.UnixMilli(src).UTC())
	default:
		return fmt.Errorf("a time is stored as %T", src)
	}
	return nil
}

type storedText string

func (s *storedText) Scan(src any) error {
	var text sql.NullString
	err := text.Scan(src)
	*s = storedText(text.String)
	return err
}
