package admin

import (
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
)

// SessionList is an account's live sessions.
type SessionList struct {
	Sessions []Session `json:"sessions"`
}

// SessionListOf renders sessions.
func SessionListOf(sessions []*auth.Session) SessionList {
	return SessionList{edge.List(sessions, sessionOf)}
}

func listSessions(c *edge.Call, admin *auth.Admin, u *auth.User, _ edge.None) (SessionList, error) {
	sessions, err := admin.Sessions(c.Context(), u.ID)
	return SessionListOf(sessions), err
}

// Ended says how many sessions were ended.
type Ended struct {
	Ended int64 `json:"ended"`
}

func endSessions(c *edge.Call, admin *auth.Admin, u *auth.User, _ edge.None) (Ended, error) {
	n, err := admin.EndSessions(c.Context(), u.ID)
	return Ended{n}, err
}

func endSession(c *edge.Call, admin *auth.Admin, u *auth.User, _ edge.None) (edge.None, error) {
	return edge.None{}, admin.EndSession(c.Context(), u.ID, c.Request.PathValue("sessionId"))
}
