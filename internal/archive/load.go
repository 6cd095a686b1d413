package archive

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/textfile"
)

const maxLine = 16 << 20

var (
	// ErrLoaded means that the database was already filled from this very export.
	ErrLoaded = errors.New("this export has already been imported")

	errNewer  = errors.New("the export was made by a newer Postern; upgrade this one")
	errDryRun = errors.New("dry run")
)

// Reader is an export that this program and this master secret can load.
type Reader struct {
	lines  *bufio.Scanner
	number int // of the last line read
	header *header
	schema store.Schema
	begun  bool
}

// Open reads and checks an export's header, so that nothing need be made for
// one that cannot be used.
func Open(ctx context.Context, export io.Reader, fingerprint string) (*Reader, error) {
	text, err := textfile.NewReader(export)
	if err != nil {
		return nil, err
	}
	r := &Reader{lines: bufio.NewScanner(text)}
	r.lines.Buffer(nil, maxLine)
	if r.schema, err = store.CurrentSchema(ctx); err != nil {
		return nil, err
	}
	first, err := r.next()
	switch r.header = first.Header; {
	case r.header == nil:
		return nil, errors.New("the file does not start as `postern export` writes one, with a JSON object on each line")
	case err != nil:
		return nil, fmt.Errorf("the export's first line is damaged: %w", err)
	case r.header.Format > formatVersion:
		return nil, errNewer
	case slices.ContainsFunc(r.header.Migrations, func(v int) bool { return !slices.Contains(r.schema.Versions, v) }):
		return nil, errNewer
	case r.header.Fingerprint != fingerprint:
		return nil, fmt.Errorf("the export cannot be used: %w", store.ErrWrongSecret)
	}
	return r, nil
}

func (r *Reader) next() (l line, _ error) {
	for r.lines.Scan() {
		if r.number++; len(bytes.TrimSpace(r.lines.Bytes())) > 0 {
			return l, json.Unmarshal(r.lines.Bytes(), &l)
		}
	}
	return l, cmp.Or(r.lines.Err(), io.EOF)
}

// Load fills a database that is not yet in use, wholly or not at all. A dry run
// does all the same work and then undoes it. progress is called now and then.
func (r *Reader) Load(ctx context.Context, db *store.DB, dryRun bool, progress func(Counts)) (counts Counts, err error) {
	err = db.Write(ctx, func(tx *store.Tx) error {
		if r.begun {
			return errors.New("a running server got in the way; stop it and import again")
		}
		r.begun = true
		if loaded, err := tx.Loaded(r.header.ID); err != nil || loaded {
			return cmp.Or(err, ErrLoaded)
		}
		err := tx.Load(r.schema, r.header.ID, func(into *store.Loader) error {
			if err := r.copy(ctx, into, &counts, progress); err != nil {
				return fmt.Errorf("at or just before line %d: %w", r.number, err)
			}
			return nil
		})
		if err == nil && dryRun {
			return errDryRun
		}
		return err
	})
	if errors.Is(err, errDryRun) {
		err = nil
	}
	return counts, err
}

func (r *Reader) copy(ctx context.Context, into *store.Loader, counts *Counts, progress func(Counts)) error {
	var table store.Table
	for ctx.Err() == nil {
		l, err := r.next()
		switch {
		case errors.Is(err, io.EOF):
			return errors.New("the export is cut short")
		case err != nil:
			return fmt.Errorf("the export is damaged or cut short: %w", err)
		case l.End != nil:
			return r.finish(l.End, counts.Rows)
		case l.Row == nil:
			if table, err = r.table(l); err == nil {
				err = into.Begin(table, l.LastNumber)
			}
		default:
			var values []any
			if values, err = decodeRow(table, l); err == nil {
				err = into.Add(values)
			}
			if counts.add(table.Name); counts.Rows%10_000 == 0 {
				progress(*counts)
			}
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (r *Reader) finish(e *end, rows int64) error {
	if e.Rows != rows {
		return fmt.Errorf("the export has %d rows but was written with %d", rows, e.Rows)
	}
	if _, err := r.next(); !errors.Is(err, io.EOF) {
		return errors.New("the file goes on after the export's end")
	}
	return nil
}

// table finds the table and columns that a line opens. Only the schema's own
// names ever reach SQL. An older export may lack columns.
func (r *Reader) table(opening line) (store.Table, error) {
	for _, t := range r.schema.Tables {
		if t.Name != opening.Table {
			continue
		}
		t.Columns = slices.DeleteFunc(slices.Clone(t.Columns), func(c store.Column) bool { return !slices.Contains(opening.Columns, c.Name) })
		if len(t.Columns) == len(opening.Columns) && len(t.Columns) > 0 {
			return t, nil
		}
	}
	return store.Table{}, fmt.Errorf("there is no table %.40q with those columns", opening.Table)
}

func decodeRow(t store.Table, l line) (values []any, err error) {
	if l.Table != t.Name || len(l.Row) != len(t.Columns) || t.Name == "" {
		return nil, errors.New("the row does not have the columns of the table that it follows")
	}
	values = make([]any, len(t.Columns))
	for i, c := range t.Columns {
		if raw := l.Row[c.Name]; string(raw) != "null" {
			if values[i], err = decoders[c.Kind](raw); err != nil {
				return nil, fmt.Errorf("%s.%s is missing or of the wrong type", t.Name, c.Name)
			}
		}
	}
	return values, nil
}

var decoders = [...]func([]byte) (any, error){
	store.Text: decode[string], store.Integer: decode[int64], store.Real: decode[float64], store.Boolean: decode[bool], store.Bytes: decode[[]byte],
}

func decode[T any](raw []byte) (any, error) {
	var v T
	err := json.Unmarshal(raw, &v)
	return v, err
}
