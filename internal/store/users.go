package store

import (
	"errors"
	"strings"
	"time"
)

// Roles.
const (
	RoleUser  = "user"
	RoleAdmin = "admin"
)

// Statuses. Only an active account can sign in.
const (
	StatusActive    = "active"
	StatusSuspended = "suspended"
	StatusBanned    = "banned"
)

// User is an account.
type User struct {
	Number      int64  // permanent, never reused
	ID          string // a UUID
	Email       string // in lower case
	Username    string // optional; unique without regard to case
	Name        string
	FirstName   string
	LastName    string
	Avatar      string
	Language    string
	Timezone    string
	Preferences string // a JSON object
	Role        string
	Status      string
	TypeCode    string // SUBS, NONS or ADMI
	Origin      string // how the account was made: "email" or a provider's name
	ExternalID  string // its id in the system it was imported from
	LegacyID    string // its id in the billing import

	PasswordHash string // empty if it has no password
	TOTPSecret   []byte // sealed; empty unless a second factor is on
	TOTPStep     int64  // the last time step whose code was accepted
	Epoch        int64  // rises when credentials change, which voids sign-ins under way
	Unvouched    bool   // its address was verified only by a provider that does not vouch for it

	ExemptFrom  time.Time
	ExemptUntil time.Time
	VerifiedAt  time.Time
	LastLoginAt time.Time
	CreatedAt   time.Time
	UpdatedAt   time.Time
}

// Verified reports whether the account's address has been proved.
func (u *User) Verified() bool { return !u.VerifiedAt.IsZero() }

// DisplayName is the best name known for the person; it may be empty.
func (u *User) DisplayName() string {
	if u.Name != "" {
		return u.Name
	}
	if full := strings.TrimSpace(u.FirstName + " " + u.LastName); full != "" {
		return full
	}
	return u.Username
}

const (
	userData = `id, email, username, name, first_name, last_name, avatar, language, timezone, preferences,
		role, status, type_code, origin, external_id, legacy_id, password_hash, totp_secret, totp_step, epoch,
		unvouched, exempt_from, exempt_until, verified_at, last_login_at, created_at, updated_at`
	userColumns = `number, ` + userData
	userWritten = userData + `, username_key`
	selectUser  = `SELECT ` + userColumns + ` FROM users `
)

var (
	// Naming the address makes both engines report that clash first when there are several.
	insertUser = `INSERT INTO users (` + userWritten + `) VALUES (` + placeholders(userWritten) + `)
		ON CONFLICT (email) DO NOTHING RETURNING number`
	updateUser = `UPDATE users SET (` + strings.TrimPrefix(userWritten, "id, ") + `) = (` +
		strings.TrimPrefix(placeholders(userWritten), "$1, ") + `) WHERE id = $1`
)

func (u *User) fields() []any {
	return []any{
		&u.Number, &u.ID, &u.Email, &u.Username, &u.Name, &u.FirstName, &u.LastName, &u.Avatar, &u.Language, &u.Timezone, &u.Preferences,
		&u.Role, &u.Status, &u.TypeCode, &u.Origin, &u.ExternalID, &u.LegacyID, &u.PasswordHash, &u.TOTPSecret, &u.TOTPStep, &u.Epoch,
		&u.Unvouched, &u.ExemptFrom, &u.ExemptUntil, &u.VerifiedAt, &u.LastLoginAt, &u.CreatedAt, &u.UpdatedAt,
	}
}

// values matches userWritten.
func (u *User) values() []any {
	return []any{
		u.ID, u.Email, u.Username, u.Name, u.FirstName, u.LastName, u.Avatar, u.Language, u.Timezone, u.Preferences,
		u.Role, u.Status, u.TypeCode, u.Origin, u.ExternalID, u.LegacyID, u.PasswordHash, u.TOTPSecret, u.TOTPStep, u.Epoch,
		u.Unvouched, u.ExemptFrom, u.ExemptUntil, u.VerifiedAt, u.LastLoginAt, u.CreatedAt, u.UpdatedAt, nullable(strings.ToLower(u.Username)),
	}
}

// User finds an account by id.
func (r Reader) User(id string) (*User, error) { return one[User](r, selectUser+`WHERE id = $1`, id) }

// UserByEmail finds an account by its lower-case address.
func (r Reader) UserByEmail(email string) (*User, error) {
	return one[User](r, selectUser+`WHERE email = $1`, email)
}

// UserByUsername finds an account by its username, in any case.
func (r Reader) UserByUsername(username string) (*User, error) {
	return one[User](r, selectUser+`WHERE username_key = $1`, strings.ToLower(username))
}

// LockUser finds an account by id and keeps others from changing it.
func (tx *Tx) LockUser(id string) (*User, error) {
	return one[User](tx.Reader, selectUser+`WHERE id = $1`+tx.dialect.ForUpdate, id)
}

// LockUserByEmail is LockUser by address.
func (tx *Tx) LockUserByEmail(email string) (*User, error) {
	return one[User](tx.Reader, selectUser+`WHERE email = $1`+tx.dialect.ForUpdate, email)
}

// CreateUser stores a new account and sets its Number. A clash is a duplicate
// of "email" or "username".
func (tx *Tx) CreateUser(u *User) error {
	err := tx.scan([]any{&u.Number}, insertUser, u.values()...)
	if errors.Is(err, ErrNotFound) {
		return &DuplicateError{index: "users.email"}
	}
	return err
}

// SaveUser stores every field of an account that this transaction has locked or made.
func (tx *Tx) SaveUser(u *User) error {
	if err := tx.hit(updateUser, u.values()...); err != nil {
		return err
	}
	return tx.Changed(u.ID)
}

// DeleteUser removes an account and everything that belongs to it.
func (tx *Tx) DeleteUser(id string) error {
	if err := tx.hit(`DELETE FROM users WHERE id = $1`, id); err != nil {
		return err
	}
	return tx.Changed(id)
}
