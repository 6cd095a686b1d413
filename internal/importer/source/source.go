// Package source reads other systems' exports of their users.
//
// It knows each format and nothing about Postern's accounts: a Person says what
// the file said, and the importer decides whether that is acceptable.
package source

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/postern-auth/postern/internal/password"
	"github.com/postern-auth/postern/internal/textfile"
)

// Person is one user of another system. Whatever the file lacks is zero.
type Person struct {
	Line int
	Skip string // why the record is no live account, such as "deleted"

	ID, Email, Username       string
	Name, FirstName, LastName string
	AvatarURL                 string
	Role, Status              string
	CreatedAt, LastSignInAt   time.Time

	Verified     bool
	NoVerdict    bool   // the file does not say whether the email is verified
	PasswordHash string // in a form for password.Check
	TOTPSecret   string // base32, for SHA-1, six digits and 30 seconds
	Links        []Link

	// Losses says what could not be carried over, in words that are the same
	// for everyone so that they can be counted.
	Losses []string
}

// Link is a sign-in provider's name ("google", "apple" or "github") and its id for a person.
type Link struct{ Provider, Subject string }

// link adds a provider under any system's name for it.
func (p *Person) link(provider, subject string) {
	switch name := strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(provider), ".com"), "-oauth2"); {
	case name == "email" || name == "password" || name == "phone" || name == "auth0":
	case (name == "google" || name == "apple" || name == "github") && subject != "":
		if l := (Link{name, subject}); !slices.Contains(p.Links, l) {
			p.Links = append(p.Links, l)
		}
	default:
		p.lose(fmt.Sprintf("the link to %.30q was left out", name))
	}
}

const lostFactor = "a second factor other than TOTP was left out"

func (p *Person) lose(what string) { p.Losses = append(p.Losses, what) }

func (p *Person) suspendIf(disabled bool) {
	if disabled {
		p.Status = "suspended"
	}
}

// Options holds what a format needs besides its file.
type Options struct {
	Firebase *password.Firebase // needed only if the file has password hashes
}

// format is the columns of one system's export and how to read a record of it.
type format struct {
	columns [][]string
	// signature is the columns that show a file to be of this format. Without
	// them the wrong --from would make accounts that have no password.
	signature []string
	read      func(*textfile.Row, *Person, Options) error
}

var formats = map[string]format{
	"auth0": auth0, "clerk": clerk, "csv": plain, "django": django,
	"firebase": firebase, "keycloak": keycloak, "supabase": supabase,
}

// Formats lists the names that Open accepts.
func Formats() []string { return slices.Sorted(maps.Keys(formats)) }

// Reader streams the people in an export.
type Reader struct {
	*textfile.Records
	name    string
	format  format
	options Options
}

// Open starts reading r as the named format. Every format may be CSV or JSON.
func Open(name string, r io.Reader, options Options) (*Reader, error) {
	f, ok := formats[name]
	if !ok {
		return nil, fmt.Errorf("%q is not a known format", name)
	}
	records, err := textfile.NewRecords(r, textfile.Schema{Columns: f.columns, Required: f.signature, List: "users"})
	if err != nil && name == "firebase" {
		return nil, fmt.Errorf("%w (export from Firebase with --format=json)", err)
	} else if err != nil {
		return nil, err
	}
	return &Reader{records, name, f, options}, nil
}

// Next returns the next person, a *textfile.RowError for a record that cannot
// be read, or io.EOF. Any other error ends the reading.
func (r *Reader) Next() (Person, error) {
	row, err := r.Records.Next()
	if err != nil {
		return Person{}, err
	}
	for _, column := range r.format.signature {
		if !row.Has(column) {
			return Person{}, &textfile.RowError{Line: row.Line, Cause: fmt.Sprintf("the record has no %q, which the %s format needs", column, r.name)}
		}
	}
	// These columns mean the same in every format that has them.
	p := Person{
		Line: row.Line, ID: row.ID("id"), Email: row.Get("email"), Username: row.Get("username"),
		Name: row.Get("name"), FirstName: row.Get("first_name"), LastName: row.Get("last_name"), AvatarURL: row.Get("avatar"),
		CreatedAt: row.Time("created_at"), LastSignInAt: row.Time("last_sign_in_at"),
		Verified: row.Bool("email_verified"), PasswordHash: row.Get("password_hash"), TOTPSecret: row.Get("totp_secret"),
	}
	err = r.format.read(&row, &p, r.options)
	if errors.Is(err, errNoFirebaseConfig) {
		return Person{}, err
	}
	if err = cmp.Or(row.Err(), err); err != nil && p.Skip == "" {
		return Person{}, &textfile.RowError{Line: row.Line, Cause: err.Error()}
	}
	return p, nil
}
