// Package archive copies all of Postern's data out and back in: as an export,
// which either engine can read, or as a backup of the SQLite file.
package archive

import (
	"bufio"
	"context"
	"crypto/rand"
	"encoding/json"
	"io"
	"time"

	"github.com/postern-auth/postern/internal/store"
)

// formatVersion rises only if an older program would misread a newer export.
const formatVersion = 1

// line is one line of an export. An export is a header; for each table a line
// that opens it and then its rows; and an end.
type line struct {
	Header *header `json:"postern,omitempty"`

	Table      string                     `json:"table,omitempty"`
	Columns    []string                   `json:"columns,omitempty"`
	LastNumber int64                      `json:"lastNumber,omitempty"`
	Row        map[string]json.RawMessage `json:"row,omitempty"`

	End *end `json:"end,omitempty"`
}

type header struct {
	Format      int       `json:"format"`
	ID          string    `json:"id"`
	At          time.Time `json:"at"`
	Fingerprint string    `json:"secretFingerprint"`
	Migrations  []int     `json:"migrations"`
}

// end shows that the file is whole.
type end struct {
	Rows int64 `json:"rows"`
}

// Counts is how much was copied.
type Counts struct{ Users, Rows int64 }

func (c *Counts) add(table string) {
	if c.Rows++; table == "users" {
		c.Users++
	}
}

// Export writes the whole database as it is at one moment, as lines of JSON.
// The fingerprint is that of the master secret, which is not itself written.
func Export(ctx context.Context, db *store.DB, fingerprint string, now time.Time, w io.Writer) (counts Counts, err error) {
	schema, err := store.CurrentSchema(ctx)
	if err != nil {
		return counts, err
	}
	buffer := bufio.NewWriterSize(w, 64<<10)
	out := json.NewEncoder(buffer)
	if err := out.Encode(line{Header: &header{formatVersion, rand.Text(), now.UTC(), fingerprint, schema.Versions}}); err != nil {
		return counts, err
	}
	err = db.Snapshot(ctx, func(r store.Reader) error {
		for _, t := range schema.Tables {
			if err := exportTable(r, t, out, &counts); err != nil {
				return err
			}
		}
		return out.Encode(line{End: &end{counts.Rows}})
	})
	if err != nil {
		return counts, err
	}
	return counts, buffer.Flush()
}

func exportTable(r store.Reader, t store.Table, out *json.Encoder, counts *Counts) (err error) {
	opening := line{Table: t.Name}
	for _, c := range t.Columns {
		opening.Columns = append(opening.Columns, c.Name)
	}
	if opening.LastNumber, err = r.LastNumber(t); err != nil {
		return err
	}
	if err := out.Encode(opening); err != nil {
		return err
	}
	each := struct {
		Table string         `json:"table"`
		Row   map[string]any `json:"row"`
	}{t.Name, map[string]any{}}
	return r.Dump(t, func(values []any) error {
		for i, name := range opening.Columns {
			each.Row[name] = values[i]
		}
		counts.add(t.Name)
		return out.Encode(each)
	})
}
