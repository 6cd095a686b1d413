package textfile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"
)

var people = Schema{
	Columns:  [][]string{{"email", "email_address"}, {"name", "profile.name"}},
	Required: []string{"email"},
	List:     "users",
}

// readAll gives each record as "line email name", and each failure as its message.
func readAll(file string) (got []string) {
	rs, err := NewRecords(strings.NewReader(file), people)
	for err == nil {
		var row Row
		if row, err = rs.Next(); err == nil {
			got = append(got, fmt.Sprintf("%d %s %s", row.Line, row.Get("email"), row.Get("name")))
		} else if _, ok := errors.AsType[*RowError](err); ok {
			got, err = append(got, err.Error()), nil
		}
	}
	if !errors.Is(err, io.EOF) {
		got = append(got, "stop: "+err.Error())
	}
	return got
}

func TestRecordsAreFoundWithTheirTrueLines(t *testing.T) {
	for file, want := range map[string][]string{
		"email,name\na@x,Ada\nb@x,NULL":                                {"2 a@x Ada", "3 b@x "},
		"[Draft] \"Users\n\nName; E-Mail ;\r\n;;\r\nL, Ada; a@x ;\r\n": {"5 a@x L, Ada"},
		"sep=|\nemail|name\na@x|Ada\nEMAIL|NAME\nb@x|Bo":               {"3 a@x Ada", "5 b@x Bo"},
		"Email\n\tname\temail\n\t\ta@x\n":                              {"3 a@x "},
		"email;\na@x;\n":                                               {"2 a@x "},
		"name,email\n\"A\nda\", \"a@x\"\nBo,b@x":                       {"2 a@x A\nda", "4 b@x Bo"},
		"Email Address,email\nold@x,a@x":                               {"2 a@x "},

		"[\n{\"email\":\"a@x\",\n\"name\":7},\n\n {\"Email\":\"b@x\",\"name\":null}]":            {"2 a@x 7", "5 b@x "},
		"\n{\"email\":\"a@x\"}\n\n{\"email_address\":\"b@x\",\"profile\":{\"name\":\"Bo\"}}\n":   {"2 a@x ", "4 b@x Bo"},
		"{\"a\":{\"users\":[1]},\n\"users\":[{\"email\":\"a@x\"}],\"z\":[]}\n{\"users\":[\n{}]}": {"2 a@x ", "4  "},
		"[]": nil,
	} {
		if got := readAll(file); !slices.Equal(got, want) {
			t.Errorf("%q:\n got %q\nwant %q", file, got, want)
		}
	}
}

func TestUnreadableRecordsNameLineAndCause(t *testing.T) {
	for file, want := range map[string][]string{
		" \n":                                 {"stop: the file is empty"},
		"a@x,Ada\n":                           {`stop: no header with the column "email"`},
		"// users\n[\n{\"email\":\"a@x\"}]":   {"stop: JSON seems to start on line 2"},
		"email,Email\n":                       {"stop: the header on line 1 has the column \"Email\" twice"},
		"t\nemail,name\na@x,L,Ada\nb@x\nc@x,": {"line 3: the row has 3 cells", "line 4: the row has only 1", "5 c@x"},
		"email,name\na@x,A\"da\nb@x,Bo":       {"line 2: a quote is out of place", "3 b@x"},
		"email,name\na@x,\"Ada\nb@x,Bo\n":     {"line 2: a quote is not closed, so nothing from here to line 3"},
		"[{},\n3,\n{}]":                       {"1 ", "line 2: the record is not a JSON object", "3 "},
		"{}\n{}\n{oops}\n{}":                  {"1 ", "2 ", "line 3: the record is not valid JSON", "4 "},
		"{}\n{\"a\":\n{}\n{\"b\n\n{}\noops":   {"1 ", "line 2: the record is not", "3 ", "line 4: the record is not", "6 ", "line 7: the record is not"},
		"[{},\n{},\n{oops},\n{}]":             {"1 ", "2 ", "stop: the JSON at or just after line 3"},
		"{\"users\":[{},\n{}":                 {"1 ", "2 ", "stop: the file is cut short"},
		"{\"users\":[{}]":                     {"1 ", "stop: the file is cut short"},
		"{\"users\":7}":                       {`stop: line 1: "users" is not an array`},

		"email\n\"" + strings.Repeat("a", maxRecord+2*pieceSize): {"stop: a record runs on"},
	} {
		if got := readAll(file); !slices.EqualFunc(got, want, strings.HasPrefix) {
			t.Errorf("%.60q:\n got %q\nwant %q", file, got, want)
		}
	}
}

func cell(t *testing.T, value string) *Row {
	t.Helper()
	rs, err := NewRecords(strings.NewReader("email;extra\n"+value+";x"), people)
	if err != nil {
		t.Fatal(err)
	}
	row, err := rs.Next()
	if err != nil || !slices.Equal(rs.Ignored(), []string{"extra"}) {
		t.Fatal(err, rs.Ignored())
	}
	return &row
}

func TestTimesAreReadUnlessAmbiguous(t *testing.T) {
	want := time.Date(2024, 2, 1, 9, 30, 0, 0, time.UTC)
	for _, value := range []string{
		"2024-02-01T09:30:00Z", "2024-02-01 10:30:00.000+01", "2024-02-01 15:00:00+05:30", "2024-02-01 09:30",
		"01.02.2024 09:30", "Feb 1, 2024 9:30 AM", "1706779800", "1706779800000",
	} {
		if row := cell(t, value); !row.Time("email").Equal(want) {
			t.Errorf("%q: %v, %v", value, row.Time("email"), row.Err())
		}
	}
	for _, value := range []string{"01/02/2024", "45323", "1.70678E+12", "2024-02-01 09:30:00 CST", "2024-02-30"} {
		if row := cell(t, value); !row.Time("email").IsZero() || !strings.Contains(fmt.Sprint(row.Err()), value) {
			t.Errorf("%q: %v", value, row.Err())
		}
	}
}

func TestBooleansAreReadOrRefused(t *testing.T) {
	for value, want := range map[string]bool{"TRUE": true, "t": true, "1": true, "No": false, "": false, "maybe": false} {
		if row := cell(t, value); row.Bool("email") != want || (row.Err() != nil) != (value == "maybe") {
			t.Errorf("%q: %v", value, row.Err())
		}
	}
}
