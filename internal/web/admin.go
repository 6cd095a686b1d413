package web

import (
	"cmp"
	"errors"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/web/view"
)

const (
	chartDays   = 30
	newestUsers = 5
)

var errNotAdmin = auth.ErrNotAdmin.Saying("This is for admins. Whoever runs the server can make one with the command “postern users set-role”.")

// asAdmin makes a handler of one that needs the right to administer. Nothing
// else yields an Admin, so no page of the console can forget the check.
func (p *pages) asAdmin(handle func(*visit, *auth.Admin) error) handler {
	return func(v *visit) error {
		admin, err := p.Auth.AdminFor(v.Caller)
		if errors.Is(err, auth.ErrNotAdmin) {
			return errNotAdmin
		} else if err != nil {
			return err
		}
		return handle(v, admin)
	}
}

func (p *pages) overviewPage(v *visit, admin *auth.Admin) error {
	o, err := admin.Overview(v.Context(), chartDays)
	if err != nil {
		return err
	}
	newest, err := admin.Users(v.Context(), auth.UserSearch{Paging: auth.Paging{Limit: newestUsers}})
	if err != nil {
		return err
	}
	return v.show(view.Overview{
		Figures: []view.Figure{
			{Label: "Users", Value: o.Users, URL: "/admin/users"},
			{Label: "Verified", Value: o.Verified},
			{Label: "Live sessions", Value: o.LiveSessions},
			{Label: "Failed jobs", Value: o.FailedJobs, URL: "/admin/jobs"},
		},
		Series: []view.Series{{Name: "Sign-ups", First: o.From, Counts: o.SignUps}, {Name: "Sign-ins", First: o.From, Counts: o.SignIns}},
		Newest: edge.List(newest.Items, person),
	})
}

func (p *pages) usersPage(v *visit, admin *auth.Admin) error {
	found, err := admin.Users(v.Context(), auth.UserSearch{Text: v.Query("q"), Status: v.Query("status"), Role: v.Query("role"), Paging: v.cursor()})
	if err != nil {
		return err
	}
	return v.show(view.Users{People: edge.List(found.Items, person), Paging: v.paging("/admin/users", found.Next)})
}

func (p *pages) auditPage(v *visit, admin *auth.Admin) error {
	found, err := admin.Events(v.Context(), auth.EventSearch{UserID: v.Query("user"), Action: v.Query("action"), Paging: v.cursor()})
	if err != nil {
		return err
	}
	return v.show(view.Audit{Events: edge.List(found.Items, event), Paging: v.paging("/admin/audit", found.Next)})
}

func (p *pages) jobsPage(v *visit, admin *auth.Admin) error {
	found, err := admin.FailedJobs(v.Context(), v.cursor())
	if err != nil {
		return err
	}
	return v.show(view.Jobs{Paging: v.paging("/admin/jobs", found.Next), Jobs: edge.List(found.Items, func(j *store.Job) view.Job {
		return view.Job{ID: j.ID, Summary: cmp.Or(j.Summary, j.Kind), Error: j.LastError, Attempts: j.Attempts, Queued: j.QueuedAt}
	})})
}

func (p *pages) retryJob(v *visit, admin *auth.Admin) error {
	return v.done(admin.RetryJob(v.Context(), v.param("id")), "/admin/jobs", jobQueued)
}

func (v *visit) cursor() auth.Paging { return auth.Paging{Cursor: v.Query("cursor")} }

// paging links to the first and the next page of the list at path, with the same filters.
func (v *visit) paging(path, next string) (links view.Paging) {
	filters := v.Request.URL.Query()
	filters.Del("done")
	if filters.Has("cursor") {
		filters.Del("cursor")
		links.First = path + "?" + filters.Encode()
	}
	if next != "" {
		filters.Set("cursor", next)
		links.Next = path + "?" + filters.Encode()
	}
	return links
}
