package otp

import (
	"encoding/json"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
)

type user struct {
	ID            string          `json:"id"`
	Username      *string         `json:"username"`
	Email         string          `json:"email"`
	EmailVerified bool            `json:"emailVerified"`
	Name          *string         `json:"name"`
	Role          string          `json:"role"`
	Avatar        *string         `json:"avatar"`
	Language      string          `json:"language"`
	Timezone      string          `json:"timezone"`
	Preferences   json.RawMessage `json:"preferences"`
	Status        string          `json:"status"`
	LastActivity  edge.Time       `json:"lastActivity"`
	CreatedAt     edge.Time       `json:"createdAt"`
	subscriber
}

func userOf(c *auth.Caller) user {
	u := c.User
	return user{
		ID: u.ID, Username: edge.OrNull(u.Username), Email: u.Email, EmailVerified: u.Verified(), Name: edge.OrNull(u.Name),
		Role: u.Role, Avatar: edge.OrNull(u.Avatar), Language: u.Language, Timezone: u.Timezone,
		Preferences: json.RawMessage(u.Preferences), Status: u.Status,
		LastActivity: edge.Time(c.Session.LastUsedAt), CreatedAt: edge.Time(u.CreatedAt),
		subscriber: subscriberOf(c),
	}
}

type meData struct {
	User user `json:"user"`
}

func (s *style) me(c *edge.Call, _ edge.None) (reply[meData], error) {
	return succeed("", meData{userOf(c.Caller)}), nil
}
