package admin

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/store"
)

// The shapes are exported because the commands print the same JSON.

// User is an account.
type User struct {
	ID            string          `json:"id"`
	Number        int64           `json:"number"`
	Email         string          `json:"email"`
	EmailVerified bool            `json:"emailVerified"`
	Username      *string         `json:"username"`
	Name          *string         `json:"name"`
	FirstName     *string         `json:"firstName"`
	LastName      *string         `json:"lastName"`
	Avatar        *string         `json:"avatar"`
	Language      string          `json:"language"`
	Timezone      string          `json:"timezone"`
	Preferences   json.RawMessage `json:"preferences"`
	Role          string          `json:"role"`
	Status        string          `json:"status"`
	ExternalID    *string         `json:"externalId"`
	HasPassword   bool            `json:"hasPassword"`
	TOTPEnabled   bool            `json:"totpEnabled"`
	LastLoginAt   edge.Time       `json:"lastLoginAt"`
	CreatedAt     edge.Time       `json:"createdAt"`
	UpdatedAt     edge.Time       `json:"updatedAt"`
}

// UserOf renders an account.
func UserOf(u *auth.User) User {
	return User{
		ID: u.ID, Number: u.Number, Email: u.Email, EmailVerified: u.Verified(), Username: edge.OrNull(u.Username),
		Name: edge.OrNull(u.Name), FirstName: edge.OrNull(u.FirstName), LastName: edge.OrNull(u.LastName), Avatar: edge.OrNull(u.Avatar),
		Language: u.Language, Timezone: u.Timezone, Preferences: json.RawMessage(u.Preferences), Role: u.Role, Status: u.Status,
		ExternalID: edge.OrNull(u.ExternalID), HasPassword: u.PasswordHash != "", TOTPEnabled: len(u.TOTPSecret) > 0,
		LastLoginAt: edge.Time(u.LastLoginAt), CreatedAt: edge.Time(u.CreatedAt), UpdatedAt: edge.Time(u.UpdatedAt),
	}
}

// UserDetail is an account with its links and sessions.
type UserDetail struct {
	User
	Identities []Identity `json:"identities"`
	Sessions   []Session  `json:"sessions"`
}

// Detail reads and renders the rest of an account.
func Detail(ctx context.Context, admin *auth.Admin, u *auth.User) (UserDetail, error) {
	identities, err1 := admin.Identities(ctx, u.ID)
	sessions, err2 := admin.Sessions(ctx, u.ID)
	return UserDetail{UserOf(u), edge.List(identities, identityOf), edge.List(sessions, sessionOf)}, errors.Join(err1, err2)
}

// UserPage is a page of accounts.
type UserPage struct {
	Users      []User  `json:"users"`
	NextCursor *string `json:"nextCursor"`
}

// UserPageOf renders a page of accounts.
func UserPageOf(p auth.Page[auth.User]) UserPage {
	return UserPage{edge.List(p.Items, UserOf), edge.OrNull(p.Next)}
}

// Identity is a link to a provider.
type Identity struct {
	Provider  string    `json:"provider"`
	Issuer    string    `json:"issuer"`
	Subject   string    `json:"subject"`
	Email     string    `json:"email"`
	CreatedAt edge.Time `json:"createdAt"`
}

func identityOf(i *store.Identity) Identity {
	return Identity{i.Provider, i.Issuer, i.Subject, i.Email, edge.Time(i.CreatedAt)}
}

// Session is a live session.
type Session struct {
	ID         string    `json:"id"`
	Style      string    `json:"style"`
	Method     string    `json:"method"`
	Device     string    `json:"device"`
	IP         string    `json:"ip"`
	UserAgent  string    `json:"userAgent"`
	CreatedAt  edge.Time `json:"createdAt"`
	LastUsedAt edge.Time `json:"lastUsedAt"`
	ExpiresAt  edge.Time `json:"expiresAt"`
}

func sessionOf(s *auth.Session) Session {
	return Session{s.ID, s.Style, s.Method, auth.Device(s.UserAgent), s.IP, s.UserAgent, edge.Time(s.CreatedAt), edge.Time(s.LastUsedAt), edge.Time(s.ExpiresAt)}
}

// Event is an entry in the audit log.
type Event struct {
	Number    int64     `json:"number"`
	At        edge.Time `json:"at"`
	Action    string    `json:"action"`
	UserID    *string   `json:"userId"`
	Email     *string   `json:"email"`
	ActorID   *string   `json:"actorId"`
	Actor     string    `json:"actor"`
	IP        string    `json:"ip"`
	UserAgent string    `json:"userAgent"`
	Detail    string    `json:"detail"`
}

// EventPage is a page of the audit log.
type EventPage struct {
	Events     []Event `json:"events"`
	NextCursor *string `json:"nextCursor"`
}

// EventPageOf renders a page of the audit log.
func EventPageOf(p auth.Page[store.Event]) EventPage {
	return EventPage{edge.List(p.Items, func(e *store.Event) Event {
		return Event{e.Number, edge.Time(e.At), e.Action, edge.OrNull(e.UserID), edge.OrNull(e.Email), edge.OrNull(e.ActorID), e.ActorName, e.IP, e.UserAgent, e.Detail}
	}), edge.OrNull(p.Next)}
}

// Job is background work that was given up.
type Job struct {
	ID       string    `json:"id"`
	Kind     string    `json:"kind"`
	Summary  string    `json:"summary"`
	Attempts int       `json:"attempts"`
	Error    string    `json:"error"`
	QueuedAt edge.Time `json:"queuedAt"`
	FailedAt edge.Time `json:"failedAt"`
}

// JobPage is a page of failed jobs.
type JobPage struct {
	Jobs       []Job   `json:"jobs"`
	NextCursor *string `json:"nextCursor"`
}

// JobPageOf renders a page of failed jobs.
func JobPageOf(p auth.Page[store.Job]) JobPage {
	return JobPage{edge.List(p.Items, func(j *store.Job) Job {
		return Job{j.ID, j.Kind, j.Summary, j.Attempts, j.LastError, edge.Time(j.QueuedAt), edge.Time(j.FailedAt)}
	}), edge.OrNull(p.Next)}
}
