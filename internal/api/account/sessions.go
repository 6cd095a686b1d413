package account

import (
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
)

// client is where something was done from.
type client struct {
	Device    *string `json:"device"`
	IP        *string `json:"ip"`
	UserAgent *string `json:"userAgent"`
}

func clientOf(ip, userAgent string) client {
	if userAgent == "" {
		return client{IP: edge.OrNull(ip)}
	}
	return client{new(auth.Device(userAgent)), edge.OrNull(ip), &userAgent}
}

type session struct {
	ID      string `json:"id"`
	Current bool   `json:"current"`
	Style   string `json:"style"`
	Method  string `json:"method"`
	client
	CreatedAt  edge.Time `json:"createdAt"`
	LastUsedAt edge.Time `json:"lastUsedAt"`
	ExpiresAt  edge.Time `json:"expiresAt"`
}

type sessionList struct {
	Sessions []session `json:"sessions"`
}

func sessionsOf(c *auth.Caller, live []*auth.Session) sessionList {
	return sessionList{edge.List(live, func(s *auth.Session) session {
		return session{
			s.ID, s.ID == c.Session.ID, s.Style, s.Method, clientOf(s.IP, s.UserAgent),
			edge.Time(s.CreatedAt), edge.Time(s.LastUsedAt), edge.Time(s.ExpiresAt),
		}
	})}
}

func (a api) sessions(c *edge.Call, _ edge.None) (sessionList, error) {
	live, err := a.auth.OwnSessions(c.Context(), c.Caller)
	return sessionsOf(c.Caller, live), err
}

func (a api) endSession(c *edge.Call, _ edge.None) (edge.None, error) {
	return edge.None{}, a.auth.EndOwnSession(c.Context(), c.Caller, c.Request.PathValue("id"))
}

type endedSessions struct {
	Ended int64 `json:"ended"`
}

func (a api) endOtherSessions(c *edge.Call, _ edge.None) (endedSessions, error) {
	ended, err := a.auth.EndOtherSessions(c.Context(), c.Caller)
	return endedSessions{ended}, err
}
