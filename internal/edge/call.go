package edge

import (
	"context"
	"encoding/json"
	"math/rand/v2"
	"net/http"
	"strconv"
	"time"

	"github.com/postern-auth/postern/internal/auth"
)

// workTimeout bounds the work done for a request, so that a database that
// hangs gives a 503 before the client gives up.
const workTimeout = 25 * time.Second

// Call is one request and its reply. It is the http.ResponseWriter too.
type Call struct {
	http.ResponseWriter
	Request *http.Request

	Caller   *auth.Caller // set by a guard that demands a session
	ByCookie bool         // the session came from a cookie
	Status   int          // of a JSON handler's reply; the handler may change it

	edge   *Edge
	id     string
	sent   int
	ctx    context.Context
	cancel context.CancelFunc
}

// Shared by all replies, so never appended to in place.
var (
	noStore  = []string{"no-store"}
	noSniff  = []string{"nosniff"}
	jsonType = []string{"application/json"}
)

func newCall(e *Edge, w http.ResponseWriter, r *http.Request) *Call {
	c := &Call{ResponseWriter: w, Request: r, edge: e, id: strconv.FormatUint(rand.Uint64(), 36)}
	h := w.Header()
	h["Cache-Control"], h["X-Content-Type-Options"], h["X-Request-Id"] = noStore, noSniff, []string{c.id}
	return c
}

// Context is what to pass to the core: it carries who is calling, and a deadline.
func (c *Call) Context() context.Context {
	if c.ctx == nil {
		client := auth.Client{IP: c.IP(), UserAgent: c.Request.UserAgent()}
		c.ctx, c.cancel = context.WithTimeout(auth.WithClient(c.Request.Context(), client), workTimeout)
	}
	return c.ctx
}

// ActAs names who is acting, for the audit log, in every later Context.
func (c *Call) ActAs(actor auth.Actor) { c.ctx = auth.WithActor(c.Context(), actor) }

func (c *Call) release() {
	if c.cancel != nil {
		c.cancel()
	}
}

// Query returns a query parameter, or "".
func (c *Call) Query(name string) string {
	if c.Request.URL.RawQuery == "" {
		return ""
	}
	return c.Request.URL.Query().Get(name)
}

// JSON sends a reply.
func (c *Call) JSON(status int, reply any) error {
	body, err := json.Marshal(reply)
	if err != nil {
		return err
	}
	if h := c.Header(); h["Content-Type"] == nil {
		h["Content-Type"] = jsonType
	}
	c.WriteHeader(status)
	_, _ = c.Write(body) // a client that has left cannot be told
	return nil
}

// Redirect sends the client on.
func (c *Call) Redirect(status int, target string) error {
	c.Header().Set("Location", target)
	c.WriteHeader(status)
	return nil
}

// WriteHeader sends the status, and remembers it for the log.
func (c *Call) WriteHeader(status int) {
	c.sent = status
	c.ResponseWriter.WriteHeader(status)
}

func (c *Call) Write(b []byte) (int, error) {
	c.sent = max(c.sent, http.StatusOK)
	return c.ResponseWriter.Write(b)
}

// Unwrap lets http.ResponseController reach the connection.
func (c *Call) Unwrap() http.ResponseWriter { return c.ResponseWriter }

// Time is a time in JSON as JavaScript writes it, or null if it is zero.
type Time time.Time

// MarshalJSON writes UTC with milliseconds.
func (t Time) MarshalJSON() ([]byte, error) {
	if time.Time(t).IsZero() {
		return []byte("null"), nil
	}
	return time.Time(t).UTC().AppendFormat(make([]byte, 0, 26), `"2006-01-02T15:04:05.000Z"`), nil
}

// OrNull makes empty text, or zero, null in JSON.
func OrNull[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}
