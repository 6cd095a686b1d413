package store

import (
	"math"
	"time"
)

// Event is an entry in the audit log.
type Event struct {
	Number    int64
	At        time.Time
	Action    string
	UserID    string // the account concerned
	Email     string // its address at the time
	ActorID   string // the account that acted; empty for a key, the command line or a stranger
	ActorName string
	IP        string
	UserAgent string
	Detail    string
}

const eventData = `at, action, user_id, email, actor_id, actor_name, ip, user_agent, detail`

func (e *Event) fields() []any {
	return []any{&e.Number, &e.At, &e.Action, &e.UserID, &e.Email, &e.ActorID, &e.ActorName, &e.IP, &e.UserAgent, &e.Detail}
}

// AddEvent appends to the audit log.
func (tx *Tx) AddEvent(e *Event) error {
	return tx.run(`INSERT INTO audit_events (`+eventData+`) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)`,
		e.At, e.Action, e.UserID, e.Email, e.ActorID, e.ActorName, e.IP, e.UserAgent, e.Detail)
}

// EventFilter selects a page of the audit log. Zero fields select everything.
type EventFilter struct {
	UserID string
	Action string
	Before int64 // the Number of the last event of the page before
	Limit  int
}

// Events returns a page of the audit log, newest first.
func (r Reader) Events(f EventFilter) ([]*Event, error) {
	if f.Before == 0 {
		f.Before = math.MaxInt64
	}
	if f.Limit == 0 {
		f.Limit = math.MaxInt32
	}
	ofUser := `user_id = $1`
	if f.UserID == "" {
		ofUser = `$1 = ''`
	}
	return many[Event](r, `SELECT number, `+eventData+` FROM audit_events
		WHERE `+ofUser+` AND ($2 = '' OR action = $2) AND number < $3 ORDER BY number DESC LIMIT $4`,
		f.UserID, f.Action, f.Before, f.Limit)
}
