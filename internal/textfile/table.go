package textfile

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// headerWithin is how many lines from the top a header may be.
const headerWithin = 50

// table reads the records of a CSV file.
type table struct {
	*Records
	csv     *csv.Reader
	skipped int      // lines above the header
	header  []string // folded, without empty cells at the end
	cells   []int    // for each column of the schema, its cell or -1
}

func newTable(rs *Records, source *bufio.Reader, head string) (*table, error) {
	t := &table{Records: rs}
	offset, comma := t.findHeader(head)
	if comma == 0 {
		return nil, t.noHeader(head)
	}
	if _, err := source.Discard(offset); err != nil {
		return nil, err
	}
	t.skipped = strings.Count(head[:offset], "\n")
	t.csv = newCSV(source, comma)
	t.csv.ReuseRecord = true
	header, err := t.csv.Read()
	if err != nil {
		return nil, fmt.Errorf("the header on line %d cannot be read: %w", t.skipped+1, err)
	}
	return t, t.matchColumns(trimCells(header))
}

func newCSV(r io.Reader, comma rune) *csv.Reader {
	c := csv.NewReader(r)
	c.Comma, c.FieldsPerRecord, c.TrimLeadingSpace = comma, -1, comma != '\t'
	return c
}

// findHeader picks the line and separator that give the most known names.
// The separator is 0 if no line has any.
func (t *table) findHeader(head string) (offset int, comma rune) {
	best, at := 0, 0
	lines := slices.Collect(strings.Lines(head))
	for _, line := range lines[:min(len(lines), headerWithin)] {
		for _, candidate := range ",;\t|" {
			cells, err := newCSV(strings.NewReader(line), candidate).Read()
			known := len(slices.DeleteFunc(cells, func(cell string) bool {
				_, ok := t.names[fold(cell)]
				return !ok
			}))
			// A name alone folds the same with a stray separator beside it.
			tie := known == best && at == offset && known == 1 && strings.ContainsRune(line, candidate)
			if err == nil && (known > best || tie) {
				best, offset, comma = known, at, candidate
			}
		}
		at += len(line)
	}
	return offset, comma
}

func (t *table) noHeader(head string) error {
	for i, line := range strings.SplitN(head, "\n", headerWithin) {
		if looksLikeJSON([]byte(strings.TrimSpace(line))) {
			return fmt.Errorf("JSON seems to start on line %d: remove the text around it", i+1)
		}
	}
	return missingColumn(cmp.Or(cmp.Or(t.schema.Required...), t.schema.Columns[0][0]))
}

func missingColumn(name string) error {
	return fmt.Errorf("no header with the column %q was found in the first %d lines", name, headerWithin)
}

func (t *table) matchColumns(header []string) error {
	t.cells = slices.Repeat([]int{-1}, len(t.schema.Columns))
	for cell, name := range header {
		folded := fold(name)
		a, known := t.names[folded]
		switch {
		case known && slices.Contains(t.header, folded):
			return fmt.Errorf("the header on line %d has the column %q twice: remove one", t.skipped+1, name)
		case known && (t.cells[a.column] < 0 || a.rank < t.names[t.header[t.cells[a.column]]].rank):
			t.cells[a.column] = cell
		}
		t.header = append(t.header, folded)
	}
	for cell, name := range header {
		if name != "" && !slices.Contains(t.cells, cell) {
			t.ignore(name)
		}
	}
	for _, name := range t.schema.Required {
		if t.cells[t.index[name]] < 0 {
			return missingColumn(name)
		}
	}
	return nil
}

func (t *table) next() (Row, error) {
	for {
		cells, err := t.csv.Read()
		if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			return Row{}, t.quoteError(bad)
		} else if err != nil {
			return Row{}, err
		}
		filled := trimCells(cells)
		if len(filled) == 0 || slices.EqualFunc(filled, t.header, func(cell, name string) bool { return fold(cell) == name }) {
			continue
		}
		line, _ := t.csv.FieldPos(0)
		line += t.skipped
		// Cells that are missing or extra may have shifted the others.
		if len(filled) > len(t.header) {
			return Row{}, &RowError{line, fmt.Sprintf("the row has %d cells but the header has %d: put quotes around a value that holds %q", len(filled), len(t.header), t.csv.Comma)}
		}
		if len(cells) < len(t.header) {
			return Row{}, &RowError{line, fmt.Sprintf("the row has only %d of the header's %d cells", len(cells), len(t.header))}
		}
		row := t.newRow(line)
		for column, cell := range t.cells {
			if row.has[column] = cell >= 0; cell >= 0 && !isNull(cells[cell]) {
				row.values[column] = strings.Clone(cells[cell]) // or keeping one cell would keep the whole line
			}
		}
		return row, nil
	}
}

func (t *table) quoteError(bad *csv.ParseError) error {
	cause := `a quote is out of place: put quotes around the whole value and double those inside it`
	if bad.Line > bad.StartLine {
		cause = fmt.Sprintf("a quote is not closed, so nothing from here to line %d could be read", bad.Line+t.skipped)
	}
	return &RowError{bad.StartLine + t.skipped, cause}
}

// trimCells trims each cell in place and returns them up to the last filled one.
func trimCells(cells []string) []string {
	filled := 0
	for i, cell := range cells {
		if cells[i] = strings.TrimSpace(cell); cells[i] != "" {
			filled = i + 1
		}
	}
	return cells[:filled]
}

// isNull knows how database tools write a missing value.
func isNull(cell string) bool { return cell == "NULL" || cell == "null" || cell == `\N` }
