package textfile

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Row is one record. Its typed getters give the zero value for an empty cell
// and keep the first failure for Err, so that a caller checks once.
type Row struct {
	Line int // where the record starts in the file, from 1

	index  map[string]int
	values []string
	has    []bool
	layout *int // the entry of timeLayouts that last worked in this file
	err    error
}

// Get returns a column's text, trimmed. It is empty if the value is absent or
// null, or the schema has no such column. A JSON array or object stays JSON.
func (r *Row) Get(column string) string {
	if i, ok := r.index[column]; ok {
		return r.values[i]
	}
	return ""
}

// Has reports whether the record has the column at all, even if empty or null.
func (r *Row) Has(column string) bool {
	i, ok := r.index[column]
	return ok && r.has[i]
}

// Err returns why the first failing getter failed, or nil.
func (r *Row) Err() error { return r.err }

func (r *Row) fail(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
}

// Bool reads true or false as databases and spreadsheets spell them.
func (r *Row) Bool(column string) bool {
	switch value := r.Get(column); strings.ToLower(value) {
	case "true", "t", "yes", "y", "1", "1.0", "wahr", "vrai", "verdadero":
		return true
	case "false", "f", "no", "n", "0", "0.0", "falsch", "faux", "falso", "":
	default:
		r.fail("%s is %.40q: write true or false", column, value)
	}
	return false
}

// What spreadsheets and data frames make of a whole number.
var (
	pointZero   = regexp.MustCompile(`^(\d+)[.,]0{1,2}$`)
	reformatted = regexp.MustCompile(`^(?:\d(?:[.,]\d+[eE]\+?|[eE]\+)\d+|\d{1,3}(?:[,.' \x{a0}\x{202f}]\d{3})+(?:[.,]\d+)?)$`)
)

// ID reads another system's id, which may be a number. It takes 12.0 as 12, and
// refuses 1.2E+11 and 1,234, which no longer match what refers to them.
func (r *Row) ID(column string) string {
	id := r.Get(column)
	if !strings.ContainsAny(id, ".,+' \u00a0\u202f") {
		return id
	}
	if id = pointZero.ReplaceAllString(id, "$1"); reformatted.MatchString(id) {
		r.fail("%s is %.40q, which a spreadsheet has reformatted: save the column as text", column, id)
	}
	return id
}

// JSON decodes a column that holds JSON into v.
func (r *Row) JSON(column string, v any) {
	if value := r.Get(column); value != "" && json.Unmarshal([]byte(value), v) != nil {
		r.fail("%s is not the JSON that was expected", column)
	}
}

// timeLayouts has no form such as 01/02/2024, which is two different days.
var timeLayouts = func() []string {
	layouts := []string{time.RFC3339, "Mon, 2 Jan 2006 15:04:05 GMT", time.RFC1123Z}
	for _, date := range []string{"2006-1-2", "2006/1/2", "2.1.2006", "2 Jan 2006", "2-Jan-2006", "2 January 2006", "Jan 2, 2006", "January 2, 2006"} {
		for _, clock := range []string{" 15:04:05", "T15:04:05", " 15:04", "T15:04", " 3:04:05 PM", " 3:04 PM"} {
			for _, zone := range []string{"Z07", "", "Z07:00", "Z0700", " Z07:00", " Z0700", " UTC"} {
				layouts = append(layouts, date+clock+zone)
			}
		}
		layouts = append(layouts, date)
	}
	return layouts
}()

// Time reads a date, a date and time (UTC unless it names an offset), or Unix
// seconds or milliseconds. It refuses what could be read in two ways.
func (r *Row) Time(column string) time.Time {
	value := r.Get(column)
	if value == "" {
		return time.Time{}
	}
	// Smaller numbers are spreadsheet day counts, or dates without separators.
	if n, err := strconv.ParseInt(value, 10, 64); err == nil && n >= 1e8 && n < 1e13 {
		if n < 1e11 {
			n *= 1000
		}
		return time.UnixMilli(n).UTC()
	}
	// A file keeps to one layout, so the last one that worked is tried first.
	if t, err := time.Parse(timeLayouts[*r.layout], value); err == nil {
		return t.UTC()
	}
	for i, layout := range timeLayouts {
		if t, err := time.Parse(layout, value); err == nil {
			*r.layout = i
			return t.UTC()
		}
	}
	r.fail("%s is %.40q, which is not a date that can be read in only one way: write it as 2024-01-31 or 2024-01-31T09:30:00Z", column, value)
	return time.Time{}
}
