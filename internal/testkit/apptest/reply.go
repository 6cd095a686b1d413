package apptest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"testing"
)

// Reply is a server's answer.
type Reply struct {
	Status int
	Header http.Header
	Body   string

	t       testing.TB
	request string
	json    any
	cookies []*http.Cookie
}

type marker string

// Values for Want.
const (
	Absent  marker = "absent"  // the field must not be there
	Present marker = "present" // it must be there, and be neither null nor empty
)

// Want stops the test unless the reply has that status and, for each pair of a
// dotted path and a value, that value in its JSON. The path "" is the whole body.
func (r *Reply) Want(status int, pairs ...any) *Reply {
	r.t.Helper()
	if r.Status != status {
		r.t.Fatalf("%s\nwant status %d", r, status)
	}
	for i := 0; i < len(pairs); i += 2 {
		path, want := pairs[i].(string), pairs[i+1]
		if got, found := r.lookUp(path); !matches(got, found, want) {
			r.t.Fatalf("%s\nwant %s = %v", r, path, want)
		}
	}
	return r
}

func matches(got any, found bool, want any) bool {
	if m, ok := want.(marker); ok {
		return m == Absent && !found || m == Present && got != nil && got != ""
	}
	var parsed any
	text, err := json.Marshal(want)
	return err == nil && json.Unmarshal(text, &parsed) == nil && found && reflect.DeepEqual(got, parsed)
}

// Value returns what is at a dotted path of the JSON, such as "errors.0.msg", or nil.
func (r *Reply) Value(path string) any {
	v, _ := r.lookUp(path)
	return v
}

// Text returns the string at a dotted path, or "".
func (r *Reply) Text(path string) string {
	text, _ := r.Value(path).(string)
	return text
}

func (r *Reply) lookUp(path string) (v any, found bool) {
	v, found = r.json, true
	for key := range strings.FieldsFuncSeq(path, func(r rune) bool { return r == '.' }) {
		list, isList := v.([]any)
		if i, err := strconv.Atoi(key); isList && err == nil && i < len(list) {
			v = list[i]
			continue
		}
		object, _ := v.(map[string]any)
		if v, found = object[key]; !found {
			break
		}
	}
	return v, found
}

// Cookie returns a cookie that the reply sets, or nil.
func (r *Reply) Cookie(name string) *http.Cookie {
	for _, cookie := range r.cookies {
		if cookie.Name == name {
			return cookie
		}
	}
	return nil
}

func (r *Reply) String() string {
	return fmt.Sprintf("%s gave %d %.1500s", r.request, r.Status, r.Body)
}

// AtOnce makes n calls at the same time and counts their statuses.
func AtOnce(n int, call func(i int) *Reply) map[int]int {
	replies, start := make([]*Reply, n), make(chan struct{})
	var calls sync.WaitGroup
	for i := range n {
		calls.Go(func() {
			<-start
			replies[i] = call(i)
		})
	}
	close(start)
	calls.Wait()
	statuses := map[int]int{}
	for _, r := range replies {
		statuses[r.Status]++
	}
	return statuses
}
