package view

import "time"

// Figure is one headline number, and where to see what it counts.
type Figure struct {
	Label, URL string
	Value      int
}

// Overview is the first page of the admin console.
type Overview struct {
	Figures []Figure
	Series  []Series
	Newest  []Person
}

// Paging links to other pages of a list. An empty address means there is none.
type Paging struct{ First, Next string }

// Users is one page of accounts that match a search.
type Users struct {
	People []Person
	Paging Paging
}

// NewUser makes an account for someone.
type NewUser struct{}

// User is everything about one account, with the actions on it.
type User struct {
	Person
	Self              bool // it is the viewer's own
	HasPassword, TOTP bool
	Passkeys          int
	Identities        []Identity
	Sessions          []Session
	Events            []Event
	Subscription      *Subscription
}

// Audit is one page of the audit log.
type Audit struct {
	Events []Event
	Paging Paging
}

// Job is mail or other background work that could not be done.
type Job struct {
	ID, Summary, Error string
	Attempts           int
	Queued             time.Time
}

// Jobs is one page of failed jobs.
type Jobs struct {
	Jobs   []Job
	Paging Paging
}

func (Overview) file() string { return "admin" }
func (Users) file() string    { return "admin-users" }
func (NewUser) file() string  { return "admin-user-new" }
func (User) file() string     { return "admin-user" }
func (Audit) file() string    { return "admin-audit" }
func (Jobs) file() string     { return "admin-jobs" }
