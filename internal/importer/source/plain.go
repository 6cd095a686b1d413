package source

import (
	"strings"

	"github.com/postern-auth/postern/internal/textfile"
)

// plain is a table that someone put together by hand or from their own database.
var plain = format{
	columns: [][]string{
		{"email", "email_address", "mail"}, {"id", "user_id"}, {"username"},
		{"name", "full_name", "display_name"}, {"first_name"}, {"last_name"},
		// A column of passwords in clear is then refused, not passed over.
		{"password_hash", "password_digest", "encrypted_password", "hashed_password", "password"},
		{"email_verified", "verified"}, {"role"}, {"status"}, {"created_at"}, {"totp_secret"},
	},
	signature: []string{"email"},
	read: func(row *textfile.Row, p *Person, _ Options) error {
		p.NoVerdict = !row.Has("email_verified")
		p.Role, p.Status = strings.ToLower(row.Get("role")), strings.ToLower(row.Get("status"))
		return nil
	},
}
