package textfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// jsonStart does not match a title such as "[Draft] Users".
var jsonStart = regexp.MustCompile(`^(\{|\[\s*([{\]]|$))`)

func looksLikeJSON(start []byte) bool { return jsonStart.Match(start) }

type object = map[string]json.RawMessage

// objects reads the records of a JSON file without holding more than one.
type objects struct {
	*Records
	json    *json.Decoder
	start   int64 // the offset in the file at which json began
	lines   *lineCounter
	parents map[string]bool // folded names of the members that columns lie within
	inArray bool
	wrapped bool // the array is a member of an object
	bare    bool // the file is one record after another
}

func newObjects(rs *Records, source io.Reader) *objects {
	o := &objects{Records: rs, lines: &lineCounter{r: source}, parents: map[string]bool{}}
	o.json = json.NewDecoder(o.lines)
	for _, names := range rs.schema.Columns {
		for _, name := range names {
			if parent, _, nested := strings.Cut(name, "."); nested {
				o.parents[fold(parent)] = true
			}
		}
	}
	return o
}

func (o *objects) next() (Row, error) {
	row, err := o.advance()
	if _, ok := errors.AsType[*json.SyntaxError](err); ok {
		o.json.More() // moves past white space, to the start of the bad value
		if o.bare {
			return Row{}, o.skip(&RowError{o.line(0), "the record is not valid JSON: " + err.Error()})
		}
		return Row{}, fmt.Errorf("the JSON at or just after line %d is not valid: %w", o.line(0), err)
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) && (o.inArray || o.wrapped) {
		return Row{}, fmt.Errorf("the file is cut short: its JSON is unfinished after line %d", o.line(0))
	}
	return row, err
}

// skip moves past a broken record, to the next line that opens an object. It
// returns bad unless the file cannot be read.
func (o *objects) skip(bad *RowError) error {
	ahead, err := io.ReadAll(o.json.Buffered())
	o.lines.putBack(ahead)
	o.start += o.json.InputOffset()
	for last := make([]byte, 2); err == nil; o.start++ {
		last[0] = last[1]
		if _, err = io.ReadFull(o.lines, last[1:]); string(last) == "\n{" {
			o.lines.putBack(last[1:])
			break
		}
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	o.json = json.NewDecoder(o.lines)
	return bad
}

// line returns the line of the byte that lies back bytes before the decoder's place.
func (o *objects) line(back int) int {
	return o.lines.at(o.start + o.json.InputOffset() - int64(back))
}

func (o *objects) advance() (Row, error) {
	for {
		if o.bare || o.inArray && o.json.More() {
			return o.record()
		}
		token, err := o.json.Token()
		if err != nil {
			return Row{}, err
		}
		switch {
		case token == json.Delim('['):
			o.inArray = true
		case token == json.Delim(']'):
			if o.inArray = false; o.wrapped {
				_, err = o.members()
			}
		case token == json.Delim('{'):
			line := o.line(1)
			var members object
			if members, err = o.members(); err == nil && !o.inArray {
				o.bare = true
				return o.row(line, members), nil
			}
		default:
			err = fmt.Errorf("line %d: a JSON object or array was expected", o.line(1))
		}
		if err != nil {
			return Row{}, err
		}
	}
}

// members reads on in an outermost object, to its end or to the start of the
// schema's list. Until then there is no telling a record from a wrapper.
func (o *objects) members() (object, error) {
	o.wrapped = true
	members := object{}
	for {
		token, err := o.json.Token()
		if err != nil {
			return nil, err
		}
		name, more := token.(string)
		if !more {
			o.wrapped = false
			return members, nil
		}
		if o.schema.List != "" && fold(name) == fold(o.schema.List) {
			if token, err = o.json.Token(); err == nil && token != json.Delim('[') {
				err = fmt.Errorf("line %d: %q is not an array", o.line(1), name)
			}
			o.inArray = true
			return nil, err
		}
		var value json.RawMessage
		if err := o.json.Decode(&value); err != nil {
			return nil, err
		}
		members[name] = value
	}
}

func (o *objects) record() (Row, error) {
	var raw json.RawMessage
	if err := o.json.Decode(&raw); err != nil {
		return Row{}, err
	}
	line := o.line(len(raw))
	var members object
	if json.Unmarshal(raw, &members) != nil || members == nil {
		return Row{}, &RowError{line, "the record is not a JSON object"}
	}
	return o.row(line, members), nil
}

func (o *objects) row(line int, members object) Row {
	row := o.newRow(line)
	o.fill(row, make([]int, len(row.values)), "", members)
	return row
}

// fill copies members into the row. ranks holds the rank of each value's name.
func (o *objects) fill(row Row, ranks []int, prefix string, members object) {
	for name, raw := range members {
		folded := fold(prefix + name)
		var inner object
		if o.parents[folded] && json.Unmarshal(raw, &inner) == nil {
			o.fill(row, ranks, prefix+name+".", inner)
			continue
		}
		a, known := o.names[folded]
		if !known {
			o.ignore(prefix + name)
			continue
		}
		row.has[a.column] = true
		if value := plain(raw); value != "" && (row.values[a.column] == "" || a.rank < ranks[a.column]) {
			row.values[a.column], ranks[a.column] = value, a.rank
		}
	}
}

// plain gives a JSON value as a database would write it in a CSV cell.
func plain(raw json.RawMessage) string {
	var text string
	if (raw[0] == '"' || raw[0] == 'n') && json.Unmarshal(raw, &text) == nil {
		return strings.TrimSpace(text)
	}
	return string(raw)
}

// lineCounter tells the line of an offset, for a consumer that reads ahead.
type lineCounter struct {
	r      io.Reader
	read   int64
	ahead  []int64 // offsets of the newlines not yet passed
	passed int
	again  []byte // counted already, and to be read once more
}

func (c *lineCounter) putBack(b []byte) { c.again = slices.Concat(b, c.again) }

func (c *lineCounter) Read(p []byte) (int, error) {
	if n := copy(p, c.again); n > 0 {
		c.again = c.again[n:]
		return n, nil
	}
	n, err := c.r.Read(p)
	for line := range bytes.Lines(p[:n]) {
		if c.read += int64(len(line)); line[len(line)-1] == '\n' {
			c.ahead = append(c.ahead, c.read-1)
		}
	}
	return n, err
}

// at must be asked about offsets in rising order.
func (c *lineCounter) at(offset int64) int {
	for len(c.ahead) > 0 && c.ahead[0] < offset {
		c.ahead = c.ahead[1:]
		c.passed++
	}
	return c.passed + 1
}
