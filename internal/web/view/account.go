package view

import (
	"cmp"
	"strings"
	"time"
)

// Person is an account as pages show it.
type Person struct {
	ID, Email, Name, Avatar string
	Role, Status            string
	Verified, Admin         bool
	Created, LastSignIn     time.Time
}

// Label is what to call the person.
func (p Person) Label() string { return cmp.Or(p.Name, p.Email) }

// Session is one signed-in device.
type Session struct {
	ID, Device, IP, Style string
	Phone, Current        bool
	LastUsed              time.Time
}

// Identity is a provider, linked to the account or on offer.
type Identity struct {
	Provider
	LinkID string // empty when not linked
	Email  string
}

// Passkey is one registered credential.
type Passkey struct {
	ID, Name          string
	Created, LastUsed time.Time
}

// Event is one line of the audit log.
type Event struct {
	At                   time.Time
	What, Action, Detail string
	UserID, User         string
	Actor, IP, Device    string
}

// Subscription is what an account pays for.
type Subscription struct {
	Plan, Status string
	PeriodEnd    time.Time
	Ending       bool // it will not renew
}

// Account is the page on which people look after their own account.
type Account struct {
	HasPassword       bool
	TOTPOffered, TOTP bool
	RecoveryCodes     int // how many are left
	PasskeysOffered   bool
	Passkeys          []Passkey
	Identities        []Identity
	Sessions          []Session
	Events            []Event
	Subscription      *Subscription
}

// ChangePassword sets or replaces the viewer's password.
type ChangePassword struct {
	HasPassword bool
	AskPassword bool
}

// ChangeEmail asks for the viewer's new address.
type ChangeEmail struct{ AskPassword bool }

// TOTPSetup shows a new secret and takes the first code made from it.
type TOTPSetup struct{ Secret, URI string }

// Groups splits the secret in fours, for typing by hand.
func (e TOTPSetup) Groups() []string {
	var groups []string
	for i := 0; i < len(e.Secret); i += 4 {
		groups = append(groups, e.Secret[i:min(i+4, len(e.Secret))])
	}
	return groups
}

// RecoveryCodes shows the codes, for the only time.
type RecoveryCodes struct{ Codes []string }

// Text is the codes, one to a line.
func (r RecoveryCodes) Text() string { return strings.Join(r.Codes, "\n") }

// AddPasskey names and registers a passkey.
type AddPasskey struct{ AskPassword bool }

// RenamePasskey gives a passkey another name.
type RenamePasskey struct{ ID string }

func (Account) file() string        { return "account" }
func (ChangePassword) file() string { return "account-password" }
func (ChangeEmail) file() string    { return "account-email" }
func (TOTPSetup) file() string      { return "account-totp" }
func (RecoveryCodes) file() string  { return "account-recovery" }
func (AddPasskey) file() string     { return "account-passkey" }
func (RenamePasskey) file() string  { return "account-passkey-name" }
