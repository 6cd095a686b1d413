package source

import (
	"cmp"
	"encoding/json"
	"errors"
	"strings"

	"github.com/postern-auth/postern/internal/textfile"
)

// auth0 is the password-hash export that Auth0's support sends, or the profile
// export of its management API, or the two merged.
var auth0 = format{
	columns: [][]string{
		{"email"}, {"user_id"}, {"alt_id"}, {"_id.$oid"}, {"email_verified"}, {"username"}, {"identifiers"},
		{"password_hash"}, {"name"}, {"first_name", "given_name"}, {"last_name", "family_name"}, {"avatar", "picture"},
		{"created_at", "created_at.$date"}, {"last_sign_in_at", "last_login"}, {"blocked"}, {"identities"}, {"mfa_factors"},
	},
	read: readAuth0,
}

func readAuth0(row *textfile.Row, p *Person, _ Options) error {
	p.ID = row.Get("user_id")
	if id := cmp.Or(row.Get("alt_id"), row.Get("_id.$oid")); p.ID == "" && id != "" {
		p.ID = "auth0|" + id
	}
	// The two exports share no column that could be the format's signature.
	if p.ID == "" && !row.Has("password_hash") {
		return errors.New(`the record has no "_id", "user_id" or "passwordHash", so it is not from Auth0`)
	}
	p.suspendIf(row.Bool("blocked"))

	var identifiers []struct {
		Type, Value string
		Verified    bool
	}
	row.JSON("identifiers", &identifiers)
	p.NoVerdict = !row.Has("email_verified") && len(identifiers) == 0
	for _, i := range identifiers {
		switch kind := strings.ToLower(strings.TrimSpace(i.Type)); {
		case kind == "email" && (p.Email == "" || strings.EqualFold(p.Email, i.Value) && !row.Has("email_verified")):
			p.Email, p.Verified = i.Value, i.Verified
		case kind == "username":
			p.Username = cmp.Or(p.Username, i.Value)
		}
	}

	if provider, id, ok := strings.Cut(p.ID, "|"); ok {
		p.link(provider, id)
	}
	var identities []struct {
		Provider string
		UserID   subject `json:"user_id"`
	}
	row.JSON("identities", &identities)
	for _, i := range identities {
		p.link(i.Provider, string(i.UserID))
	}

	var factors []struct{ TOTP struct{ Secret string } }
	row.JSON("mfa_factors", &factors)
	for _, f := range factors {
		p.TOTPSecret = cmp.Or(p.TOTPSecret, f.TOTP.Secret)
	}
	if len(factors) > 0 && p.TOTPSecret == "" {
		p.lose(lostFactor)
	}
	return nil
}

// subject is a provider's id for someone. GitHub's are JSON numbers.
type subject string

func (s *subject) UnmarshalJSON(raw []byte) error {
	if raw[0] >= '0' && raw[0] <= '9' {
		*s = subject(raw)
		return nil
	}
	return json.Unmarshal(raw, (*string)(s))
}
