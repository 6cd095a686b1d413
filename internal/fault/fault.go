// Package fault describes failures that may be shown to whoever caused them.
//
// Any package can declare one. The edge turns its Kind into a status and each
// API style turns its Code into that style's wording. An error that is not a
// fault is a bug: it is logged and shown only as Internal.
package fault

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// Kind says whose problem a failure is and what could mend it.
type Kind int

// The kinds of failure.
const (
	Internal Kind = iota
	Invalid
	Unauthenticated
	Forbidden
	NotFound
	WrongMethod
	Conflict
	TooLarge
	Limited
	Unavailable
)

// Error is a failure with a stable code and a message that is safe to show.
type Error struct {
	Kind       Kind
	Code       string        // UPPER_SNAKE_CASE; errors.Is compares by it
	Message    string        // whole sentences
	Field      string        // the input at fault, if one is
	RetryAfter time.Duration // when trying again may help, if known
	Cause      error         // for the log only
}

// Failures that belong to no one package.
var (
	ErrInternal   = New(Internal, "INTERNAL_ERROR", "Internal server error.")
	ErrValidation = New(Invalid, "VALIDATION_ERROR", "The request is not valid.")
	ErrTimeout    = New(Unavailable, "TIMED_OUT", "The server could not answer in time. Please try again shortly.").After(5 * time.Second)
	ErrRateLimit  = New(Limited, "RATE_LIMITED", "Too many requests. Please wait and try again.")
)

// New declares a failure. The result is shared: derive from it with its methods.
func New(kind Kind, code, message string) *Error {
	return &Error{Kind: kind, Code: code, Message: message}
}

// Validation reports a bad value in the named input.
func Validation(field, format string, args ...any) *Error {
	return ErrValidation.Saying(format, args...).At(field)
}

// Of returns the fault inside err. Failing that it is ErrTimeout if work was
// cut short, as in the queue for a password hash, and otherwise ErrInternal.
func Of(err error) *Error {
	if f, ok := errors.AsType[*Error](err); ok {
		return f
	}
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) {
		return ErrTimeout.Because(err)
	}
	return ErrInternal.Because(err)
}

func (e *Error) Error() string {
	if e.Cause != nil {
		return e.Message + " (" + e.Cause.Error() + ")"
	}
	return e.Message
}

func (e *Error) Unwrap() error { return e.Cause }

// Is makes every derived copy match the fault it came from.
func (e *Error) Is(target error) bool {
	t, ok := target.(*Error)
	return ok && t.Code == e.Code
}

// Saying returns a copy with another message.
func (e *Error) Saying(format string, args ...any) *Error {
	c := *e
	c.Message = fmt.Sprintf(format, args...)
	return &c
}

// At returns a copy that blames the named input.
func (e *Error) At(field string) *Error {
	c := *e
	c.Field = field
	return &c
}

// After returns a copy that says how long to wait.
func (e *Error) After(wait time.Duration) *Error {
	c := *e
	c.RetryAfter = wait
	return &c
}

// Because returns a copy that carries the underlying error.
func (e *Error) Because(cause error) *Error {
	c := *e
	c.Cause = cause
	return &c
}
