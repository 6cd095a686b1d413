package provider

import (
	"net/url"
	"strings"
	"unicode"
)

const (
	maxNameLength    = 100
	maxAvatarLength  = 2048
	maxSubjectLength = 255 // OpenID Connect Core, section 2
)

// Identity is what a provider says about a person. Issuer and Subject name
// them for ever; everything else may change or be missing.
type Identity struct {
	Provider string
	Issuer   string
	Subject  string

	Email string
	// Verified says that the provider saw the address proved at some time.
	Verified bool
	// Vouched says, further, that the provider stands for the person owning
	// the address now. It is never true without Verified.
	Vouched bool

	Name      string
	FirstName string
	LastName  string
	Username  string // the person's handle there; a hint only
	Avatar    string // an http or https URL

	// IDToken is the signed token that was verified, if there was one.
	IDToken string
	// Consent is set when the provider wants to be told of the account's
	// deletion. It is a secret.
	Consent *Consent
}

// Consent is what is needed to withdraw a person's authorization.
type Consent struct {
	ClientID     string `json:"clientId"`
	RefreshToken string `json:"refreshToken"`
}

// tidy makes the profile fit to store. People cannot mend these values while
// signing in, so a bad one is trimmed or dropped rather than refused.
func (id *Identity) tidy() *Identity {
	id.Email = strings.TrimSpace(id.Email)
	id.Verified = id.Verified && id.Email != ""
	id.Vouched = id.Vouched && id.Verified
	id.FirstName, id.LastName, id.Username = oneLine(id.FirstName), oneLine(id.LastName), oneLine(id.Username)
	if id.Name = oneLine(id.Name); id.Name == "" {
		id.Name = oneLine(id.FirstName + " " + id.LastName)
	}
	if !isWebURL(id.Avatar) || len(id.Avatar) > maxAvatarLength {
		id.Avatar = ""
	}
	return id
}

func oneLine(s string) string {
	words := strings.FieldsFunc(s, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	line := []rune(strings.Join(words, " "))
	return strings.TrimSpace(string(line[:min(len(line), maxNameLength)]))
}

func isWebURL(s string) bool {
	u, err := url.Parse(s)
	return err == nil && (u.Scheme == "https" || u.Scheme == "http") && u.Host != ""
}
