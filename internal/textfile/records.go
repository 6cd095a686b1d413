package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
)

const (
	// maxRecord stops an unclosed quote from pulling a whole file into memory.
	maxRecord = 16 << 20
	// maxIgnored bounds the list of unread columns, which in JSON can be endless.
	maxIgnored = 50
)

// Schema says what to read from a file of records.
type Schema struct {
	// Columns lists each column's name, then any other names it goes by, best
	// first. Names match whatever their case, spaces and punctuation. In JSON,
	// "a.b" is the member b of the object a.
	Columns [][]string
	// Required names the columns that a CSV header must have.
	Required []string
	// List is the member under which a JSON object may hold the records.
	List string
}

// RowError is a record that could not be read. The records after it still can.
type RowError struct {
	Line  int
	Cause string
}

func (e *RowError) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Cause) }

// Records streams the records of a CSV or JSON file, whichever it finds.
//
// CSV may be separated by commas, semicolons, tabs or bars, and may have a
// title above its header, blank rows and repeats of the header. JSON may be an
// array of objects, an object holding such an array, or one object after another.
type Records struct {
	text    io.Reader
	budget  *budget
	next    func() (Row, error)
	schema  Schema
	index   map[string]int   // a column's own name to its place
	names   map[string]alias // every folded name
	ignored []string
	layout  int
}

// alias is one name of a column. Where a record has two, the lower rank wins.
type alias struct{ column, rank int }

// NewRecords decodes r as NewReader does and finds where its records start.
func NewRecords(r io.Reader, schema Schema) (*Records, error) {
	text, err := NewReader(r)
	if err != nil {
		return nil, err
	}
	rs := &Records{text: text, budget: &budget{text, maxRecord}, schema: schema, index: map[string]int{}, names: map[string]alias{}}
	for column, names := range schema.Columns {
		rs.index[names[0]] = column
		for rank, name := range names {
			rs.names[fold(name)] = alias{column, rank}
		}
	}
	source := bufio.NewReaderSize(rs.budget, pieceSize)
	head, err := source.Peek(pieceSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	switch start := bytes.TrimSpace(head); {
	case len(start) == 0:
		return nil, errors.New("the file is empty")
	case looksLikeJSON(start):
		rs.next = newObjects(rs, source).next
	default:
		t, err := newTable(rs, source, string(head))
		if err != nil {
			return nil, err
		}
		rs.next = t.next
	}
	return rs, nil
}

// Next returns the next record, a *RowError for one that is unreadable, or
// io.EOF. Any other error means that the rest of the file cannot be read.
func (rs *Records) Next() (Row, error) {
	rs.budget.left = maxRecord
	return rs.next()
}

// Ignored lists the columns seen so far that the schema does not know.
func (rs *Records) Ignored() []string { return rs.ignored }

// GuessedLine is the package's GuessedLine for the file being read.
func (rs *Records) GuessedLine() int { return GuessedLine(rs.text) }

func (rs *Records) ignore(name string) {
	if len(rs.ignored) < maxIgnored && !slices.Contains(rs.ignored, name) {
		rs.ignored = append(rs.ignored, name)
		slices.Sort(rs.ignored)
	}
}

func (rs *Records) newRow(line int) Row {
	n := len(rs.schema.Columns)
	return Row{Line: line, index: rs.index, layout: &rs.layout, values: make([]string, n), has: make([]bool, n)}
}

// fold makes "E-mail Address", "emailAddress" and "email_address" one name.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

var errRecordTooLong = errors.New("a record runs on for more than 16 MiB: look for a quote that is never closed")

// budget is a reader that fails when one record has taken too much.
type budget struct {
	r    io.Reader
	left int
}

func (b *budget) Read(p []byte) (int, error) {
	if b.left <= 0 {
		return 0, errRecordTooLong
	}
	n, err := b.r.Read(p)
	b.left -= n
	return n, err
}
