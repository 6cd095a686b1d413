package source

import (
	"strings"

	"github.com/postern-auth/postern/internal/textfile"
)

// django is the user table, or what "manage.py dumpdata" writes of it.
var django = format{
	columns: [][]string{
		{"id", "pk"}, {"model"}, dumped("email", "email"), dumped("username", "username"),
		dumped("password_hash", "password"), dumped("first_name", "first_name"), dumped("last_name", "last_name"),
		dumped("created_at", "date_joined"), dumped("last_sign_in_at", "last_login"),
		dumped("is_active", "is_active"), dumped("is_superuser", "is_superuser"),
	},
	signature: []string{"email", "password_hash"},
	read: func(row *textfile.Row, p *Person, _ Options) error {
		p.NoVerdict = true
		if strings.HasPrefix(p.PasswordHash, "!") {
			p.PasswordHash = ""
		}
		p.suspendIf(row.Has("is_active") && !row.Bool("is_active"))
		if row.Bool("is_superuser") {
			p.lose("a superuser became an ordinary user (see postern users set-role)")
		}
		return nil
	},
}

// dumped names a column both as the table has it and as dumpdata nests it.
func dumped(column, field string) []string { return []string{column, field, "fields." + field} }
