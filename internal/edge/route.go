// Package edge is what all routes share: limits, origins, JSON, cookies, logs
// and the OpenAPI description.
//
// A group of routes is a table. The edge applies the origin rule, the route's
// limit and the route's guard, in that order, and then calls its handler.
package edge

import (
	"net/http"
	"reflect"

	"github.com/postern-auth/postern/internal/config"
)

// API is a group of routes under one prefix, with one shape of error.
type API struct {
	Name   string // its tag in the OpenAPI description
	Prefix string // it also answers for unknown paths under this; empty for none
	Routes []Route
	Fail   Failer

	// Before, if set, runs first on every request, such as to set a header.
	Before func(*Call)
}

// Route is one row of a route table.
type Route struct {
	Pattern string // a method and a path under the prefix, as for http.ServeMux
	Doc     string // one line; a route without it is left out of the OpenAPI description
	Guard   Guard
	Limit   config.Limit // per client; zero for none
	Handle  Handler

	Query     []string // the query parameters that it reads
	Spends    bool     // its GET changes something, so HEAD is refused
	AnyOrigin bool     // other sites may post to it; it must have its own defence
	ForApp    bool     // it judges a request meant for an app, so CORS, limits and the origin rule are not applied
	MaxBody   int64    // zero for 64 KiB
}

// Guard decides who may call a route.
type Guard struct {
	Check   func(*Call) error
	Session bool // it demands a session, and sets Call.Caller
}

// Public lets anyone in.
var Public = Guard{}

// And returns a guard that applies g and then next.
func (g Guard) And(next Guard) Guard {
	return Guard{Session: g.Session || next.Session, Check: func(c *Call) error {
		if err := g.pass(c); err != nil {
			return err
		}
		return next.pass(c)
	}}
}

func (g Guard) pass(c *Call) error {
	if g.Check == nil {
		return nil
	}
	return g.Check(c)
}

// Handler answers a request. It knows its types, from which its description is made.
type Handler struct {
	serve    func(*Call) error
	request  reflect.Type // nil for none
	reply    reflect.Type // nil if it is not JSON
	statuses []int
}

// None is the request type of a handler that reads no body, and the reply type of one that sends none.
type None struct{}

// JSON makes a handler of a function from a decoded request to a reply. In both
// types, a field is described as required unless it is omitempty or omitzero.
func JSON[Request, Reply any](status int, handle func(*Call, Request) (Reply, error)) Handler {
	h := Handler{request: bodyType[Request](), reply: bodyType[Reply](), statuses: []int{status}}
	h.serve = func(c *Call) error {
		var request Request
		if h.request != nil {
			if err := c.Decode(&request); err != nil {
				return err
			}
		}
		c.Status = status
		reply, err := handle(c, request)
		if err != nil || c.sent != 0 { // the handler may have redirected instead
			return err
		}
		if h.reply == nil {
			c.WriteHeader(c.Status)
			return nil
		}
		return c.JSON(c.Status, reply)
	}
	return h
}

// Raw makes a handler of a function that writes its own reply, with one of the statuses.
func Raw(handle func(*Call) error, statuses ...int) Handler {
	return Handler{serve: handle, statuses: statuses}
}

// Or adds a status that the handler may choose through Call.Status.
func (h Handler) Or(status int) Handler {
	h.statuses = append(h.statuses[:len(h.statuses):len(h.statuses)], status)
	return h
}

func bodyType[T any]() reflect.Type {
	if t := reflect.TypeFor[T](); t != reflect.TypeFor[None]() {
		return t
	}
	return nil
}

// Mutating reports whether a method may change something.
func Mutating(method string) bool {
	return method != http.MethodGet && method != http.MethodHead && method != http.MethodOptions
}
