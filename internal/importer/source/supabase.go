package source

import (
	"cmp"
	"slices"
	"time"

	"github.com/postern-auth/postern/internal/textfile"
)

// supabase is the table auth.users, with each user's rows of auth.identities
// and TOTP secret joined on if they are wanted.
var supabase = format{
	columns: [][]string{
		{"id"}, {"email"}, {"encrypted_password"}, {"email_confirmed_at"}, {"created_at"}, {"last_sign_in_at"},
		{"raw_user_meta_data"}, {"raw_app_meta_data"}, {"banned_until"}, {"deleted_at"}, {"is_anonymous"},
		{"identities"}, {"totp_secret"},
	},
	signature: []string{"email", "encrypted_password"},
	read:      readSupabase,
}

func readSupabase(row *textfile.Row, p *Person, _ Options) error {
	if row.Bool("is_anonymous") {
		p.Skip = "anonymous"
	}
	if !row.Time("deleted_at").IsZero() {
		p.Skip = "deleted"
	}
	p.PasswordHash = row.Get("encrypted_password")
	p.Verified, p.NoVerdict = !row.Time("email_confirmed_at").IsZero(), !row.Has("email_confirmed_at")
	if row.Get("banned_until") == "infinity" || row.Time("banned_until").After(time.Now()) {
		p.Status = "banned"
	}

	// People write their own metadata, so it may hold anything and proves no link.
	var profile map[string]any
	row.JSON("raw_user_meta_data", &profile)
	text := func(key string) string { s, _ := profile[key].(string); return s }
	p.Name = cmp.Or(text("full_name"), text("name"), text("display_name"))
	p.FirstName, p.LastName = text("first_name"), text("last_name")
	p.AvatarURL = cmp.Or(text("avatar_url"), text("picture"))

	var identities []struct {
		Provider   string
		ProviderID subject               `json:"provider_id"`
		Data       struct{ Sub subject } `json:"identity_data"`
	}
	row.JSON("identities", &identities)
	for _, i := range identities {
		p.link(i.Provider, string(cmp.Or(i.ProviderID, i.Data.Sub)))
	}
	var app struct{ Providers []string }
	row.JSON("raw_app_meta_data", &app)
	if !row.Has("identities") && slices.ContainsFunc(app.Providers, func(name string) bool { return name != "email" && name != "phone" }) {
		p.lose("provider links were left out, as the file has no identities column")
	}
	return nil
}
