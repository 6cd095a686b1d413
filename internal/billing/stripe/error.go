package stripe

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"time"
)

// Error is a failed request. Its text holds neither the key nor the query, so
// it is safe to log and to store.
type Error struct {
	path       string
	status     int // 0 when Stripe did not answer
	code       string
	message    string
	permanent  bool
	retryAfter time.Duration
}

func (e *Error) Error() string {
	if e.status == 0 {
		return fmt.Sprintf("Stripe %s: %s", e.path, e.message)
	}
	return fmt.Sprintf("Stripe %s: status %d: %s", e.path, e.status, e.message)
}

// Permanent reports that the same request will fail again.
func (e *Error) Permanent() bool { return e.permanent }

// RetryAfter is how long Stripe asked us to wait, or zero.
func (e *Error) RetryAfter() time.Duration { return e.retryAfter }

// IsMissing reports whether Stripe itself said that the object does not exist.
func IsMissing(err error) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.code == "resource_missing"
}

func unreachable(path string, err error) *Error {
	if u, ok := errors.AsType[*url.Error](err); ok {
		err = u.Err // the wrapper quotes the URL, which holds an address
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return &Error{path: path, message: "no answer in time"}
	}
	return &Error{path: path, message: err.Error()}
}

func refusal(path string, res *http.Response, body []byte) *Error {
	var reply struct {
		Error struct{ Type, Code, Message string }
	}
	_ = json.Unmarshal(body, &reply) // a proxy's error page is told by its status alone
	e := &Error{
		path: path, status: res.StatusCode, code: reply.Error.Code,
		message: cmp.Or(reply.Error.Message, http.StatusText(res.StatusCode)),
	}
	switch res.StatusCode {
	case http.StatusUnauthorized:
		// Stripe's message quotes part of the key. A key can be mended, so retry.
		e.message = "the key was refused; check STRIPE_SECRET_KEY"
	case http.StatusBadRequest, http.StatusNotFound:
		e.permanent = reply.Error.Type != "" && res.Header.Get("Stripe-Should-Retry") != "true"
	}
	if seconds, err := strconv.Atoi(res.Header.Get("Retry-After")); err == nil && seconds > 0 {
		e.retryAfter = time.Duration(min(seconds, 3600)) * time.Second
	}
	return e
}
