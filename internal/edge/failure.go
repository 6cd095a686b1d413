package edge

import (
	"cmp"
	"errors"
	"math"
	"net/http"
	"reflect"
	"slices"
	"strconv"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/fault"
)

var statuses = map[fault.Kind]int{
	fault.Internal:        http.StatusInternalServerError,
	fault.Invalid:         http.StatusBadRequest,
	fault.Unauthenticated: http.StatusUnauthorized,
	fault.Forbidden:       http.StatusForbidden,
	fault.NotFound:        http.StatusNotFound,
	fault.WrongMethod:     http.StatusMethodNotAllowed,
	fault.Conflict:        http.StatusConflict,
	fault.TooLarge:        http.StatusRequestEntityTooLarge,
	fault.Limited:         http.StatusTooManyRequests,
	fault.Unavailable:     http.StatusServiceUnavailable,
}

// Failure is an error made ready to be shown.
type Failure struct {
	*fault.Error       // the first fault in Err
	Err          error // as the handler returned it
	Status       int   // by the fault's kind
}

// Explain returns what may be shown of err.
func Explain(err error) Failure {
	f := fault.Of(err)
	return Failure{Error: f, Err: err, Status: statuses[f.Kind]}
}

// All returns every fault that an error joins, but only the first for each field.
func (f Failure) All() []*fault.Error {
	joined, ok := f.Err.(interface{ Unwrap() []error })
	if !ok {
		return []*fault.Error{f.Error}
	}
	var all []*fault.Error
	for _, err := range joined.Unwrap() {
		for _, next := range Explain(err).All() {
			if next.Field == "" || !slices.ContainsFunc(all, func(seen *fault.Error) bool { return seen.Field == next.Field }) {
				all = append(all, next)
			}
		}
	}
	return all
}

// MFAToken returns the token of a sign-in that awaits its second factor, or "".
func (f Failure) MFAToken() string {
	if stop, ok := errors.AsType[*auth.MFAError](f.Err); ok {
		return stop.Token
	}
	return ""
}

// UnverifiedEmail returns the address of a sign-in that was refused as unverified, or "".
func (f Failure) UnverifiedEmail() string {
	if stop, ok := errors.AsType[*auth.UnverifiedError](f.Err); ok {
		return stop.Email
	}
	return ""
}

// Failer renders every error of an API.
type Failer struct {
	render      func(*Call, Failure)
	shape       reflect.Type
	contentType string
}

// Errors makes a Failer of a function that chooses an error's status and JSON body.
func Errors[Body any](render func(*Call, Failure) (int, Body)) Failer {
	return Failer{shape: reflect.TypeFor[Body](), contentType: "application/json", render: func(c *Call, f Failure) {
		status, body := render(c, f)
		if err := c.JSON(status, body); err != nil {
			c.WriteHeader(http.StatusInternalServerError)
		}
	}}
}

// RawErrors makes a Failer of a function that writes its own reply.
func RawErrors(render func(*Call, Failure)) Failer { return Failer{render: render} }

// SetRetryAfter tells the client how long to wait, if that is known.
func (f Failure) SetRetryAfter(c *Call) {
	if f.RetryAfter > 0 {
		c.Header().Set("Retry-After", strconv.Itoa(int(math.Ceil(f.RetryAfter.Seconds()))))
	}
}

func (fl Failer) write(c *Call, err error) {
	f := Explain(err)
	f.SetRetryAfter(c)
	if fl.contentType != "" {
		c.Header().Set("Content-Type", fl.contentType)
	}
	fl.render(c, f)
}

// problem is an RFC 9457 problem.
type problem struct {
	Type   string `json:"type"`
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail"`
	Code   string `json:"code"`
	Field  string `json:"field,omitempty"`
}

// Problems renders the errors of the routes that belong to no style.
var Problems = func() Failer {
	fl := Errors(func(_ *Call, f Failure) (int, problem) {
		return f.Status, problem{"about:blank", cmp.Or(http.StatusText(f.Status), "Error"), f.Status, f.Message, f.Code, f.Field}
	})
	fl.contentType = "application/problem+json"
	return fl
}()

// Reworded applies a style's table of its own words for faults, by code. An
// entry replaces the Kind, Code and Message that it sets.
func (f Failure) Reworded(table map[string]*fault.Error) Failure {
	words, ok := table[f.Code]
	if !ok {
		return f
	}
	changed := *f.Error
	changed.Kind, changed.Code, changed.Message = cmp.Or(words.Kind, f.Kind), cmp.Or(words.Code, f.Code), cmp.Or(words.Message, f.Message)
	return Failure{Error: &changed, Err: f.Err, Status: statuses[changed.Kind]}
}
