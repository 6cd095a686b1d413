package admin

import (
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
)

func listEvents(c *edge.Call, admin *auth.Admin, _ edge.None) (EventPage, error) {
	paging, err := pagingOf(c)
	if err != nil {
		return EventPage{}, err
	}
	page, err := admin.Events(c.Context(), auth.EventSearch{UserID: c.Query("userId"), Action: c.Query("action"), Paging: paging})
	return EventPageOf(page), err
}

func listJobs(c *edge.Call, admin *auth.Admin, _ edge.None) (JobPage, error) {
	paging, err := pagingOf(c)
	if err != nil {
		return JobPage{}, err
	}
	page, err := admin.FailedJobs(c.Context(), paging)
	return JobPageOf(page), err
}

func retryJob(c *edge.Call, admin *auth.Admin, _ edge.None) (edge.None, error) {
	return edge.None{}, admin.RetryJob(c.Context(), c.Request.PathValue("id"))
}
