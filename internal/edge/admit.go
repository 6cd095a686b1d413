package edge

import (
	"net/http"

	"github.com/postern-auth/postern/internal/auth"
)

// Admit applies a guard, and nothing else of the edge, to a request that an app
// in this process is about to serve. If the guard refuses, Admit answers with a
// problem and returns nil. Otherwise the reply is untouched.
func (e *Edge) Admit(w http.ResponseWriter, r *http.Request, guard Guard) *auth.Caller {
	c := &Call{ResponseWriter: w, Request: r, edge: e}
	defer c.release()
	err := guard.pass(c)
	if err == nil {
		return c.Caller
	}
	refusal := newCall(e, w, r)
	Problems.write(refusal, err)
	e.record(refusal, "RequireUser", err, 0)
	return nil
}
