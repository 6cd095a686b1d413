// Package admin serves /api/admin, to an admin's session of any style or to POSTERN_ADMIN_KEY.
package admin

import (
	"net/http"
	"strconv"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/store"
)

type api struct{ auth *auth.Service }

// New returns the routes.
func New(service *auth.Service) *edge.API {
	a := api{service}
	const ok, created, done = http.StatusOK, http.StatusCreated, http.StatusNoContent
	guard := edge.Guard{Session: true, Check: a.authorize}
	paging := []string{"limit", "cursor"}

	return &edge.API{Name: "admin", Prefix: "/api/admin", Fail: edge.Problems, Routes: []edge.Route{
		{Pattern: "GET /users", Guard: guard, Handle: as(a, ok, listUsers), Query: append(paging, "q", "status", "role"), Doc: "Search accounts, newest first"},
		{Pattern: "POST /users", Guard: guard, Handle: as(a, created, createUser), Doc: "Make an account"},
		{Pattern: "GET /users/{id}", Guard: guard, Handle: on(a, ok, showUser), Doc: "Get an account"},
		{Pattern: "PATCH /users/{id}", Guard: guard, Handle: on(a, ok, updateUser), Doc: "Change an account"},
		{Pattern: "DELETE /users/{id}", Guard: guard, Handle: on(a, done, deleteUser), Doc: "Delete an account"},
		{Pattern: "PUT /users/{id}/role", Guard: guard, Handle: on(a, ok, setRole), Doc: "Set an account's role"},
		{Pattern: "POST /users/{id}/suspend", Guard: guard, Handle: on(a, ok, setStatus(store.StatusSuspended)), Doc: "Suspend an account"},
		{Pattern: "POST /users/{id}/ban", Guard: guard, Handle: on(a, ok, setStatus(store.StatusBanned)), Doc: "Ban an account"},
		{Pattern: "POST /users/{id}/restore", Guard: guard, Handle: on(a, ok, setStatus(store.StatusActive)), Doc: "Lift a suspension or ban"},
		{Pattern: "DELETE /users/{id}/totp", Guard: guard, Handle: on(a, ok, clearTOTP), Doc: "Remove a lost second factor"},

		{Pattern: "GET /users/{id}/sessions", Guard: guard, Handle: on(a, ok, listSessions), Doc: "List an account's sessions"},
		{Pattern: "DELETE /users/{id}/sessions", Guard: guard, Handle: on(a, ok, endSessions), Doc: "Sign an account out everywhere"},
		{Pattern: "DELETE /users/{id}/sessions/{sessionId}", Guard: guard, Handle: on(a, done, endSession), Doc: "End one session"},

		{Pattern: "GET /audit", Guard: guard, Handle: as(a, ok, listEvents), Query: append(paging, "userId", "action"), Doc: "Read the audit log, newest first"},
		{Pattern: "GET /jobs", Guard: guard, Handle: as(a, ok, listJobs), Query: paging, Doc: "List the jobs that have failed"},
		{Pattern: "POST /jobs/{id}/retry", Guard: guard, Handle: as(a, done, retryJob), Doc: "Queue a failed job again"},
	}}
}

func (a api) authorize(c *edge.Call) error {
	if a.auth.AdminByKey(c.Bearer()) == nil {
		if err := edge.SharedSession.Check(c); err != nil {
			return err
		}
	}
	_, err := a.admin(c)
	return err
}

func (a api) admin(c *edge.Call) (*auth.Admin, error) {
	if c.Caller != nil {
		return a.auth.AdminFor(c.Caller)
	}
	if admin := a.auth.AdminByKey(c.Bearer()); admin != nil {
		return admin, nil
	}
	return nil, auth.ErrNoToken
}

// as makes a handler of a function that acts as the administrator.
func as[Request, Reply any](a api, status int, handle func(*edge.Call, *auth.Admin, Request) (Reply, error)) edge.Handler {
	return edge.JSON(status, func(c *edge.Call, r Request) (none Reply, err error) {
		admin, err := a.admin(c)
		if err != nil {
			return none, err
		}
		return handle(c, admin, r)
	})
}

// on is as for a function that acts on the account named in the path.
func on[Request, Reply any](a api, status int, handle func(*edge.Call, *auth.Admin, *auth.User, Request) (Reply, error)) edge.Handler {
	return as(a, status, func(c *edge.Call, admin *auth.Admin, r Request) (none Reply, err error) {
		u, err := admin.Find(c.Context(), c.Request.PathValue("id"))
		if err != nil {
			return none, err
		}
		return handle(c, admin, u, r)
	})
}

func pagingOf(c *edge.Call) (auth.Paging, error) {
	p := auth.Paging{Cursor: c.Query("cursor")}
	if text := c.Query("limit"); text != "" {
		var err error
		if p.Limit, err = strconv.Atoi(text); err != nil {
			return p, fault.Validation("limit", "The limit must be a whole number.")
		}
	}
	return p, nil
}
