package importer_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/pquerna/otp/totp"

	"github.com/postern-auth/postern/internal/provider"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
)

// The tables have the columns of Supabase's that the query and the reader use.
func TestManualsSupabaseQueryBringsLinksAndAWorkingSecondFactor(t *testing.T) {
	t.Parallel()
	const secret = "GEZDGNBVGY3TQOJQ"
	conn, err := pgconn.Connect(t.Context(), pgtest.URL(t))
	Check(t, err)
	defer func() { Check(t, conn.Close(t.Context())) }()
	Check(t, conn.Exec(t.Context(), `CREATE SCHEMA auth; SET timezone = 'Asia/Kolkata';
		CREATE TABLE auth.users AS SELECT '`+sampleID+`'::uuid AS id, 'one@example.com' AS email,
			'$2b$10$U4C0ZY8OG8y41F9LusfKyu3HRMBL0rCZcKBVsXhgr.n8Ou6FPhzO2' AS encrypted_password,
			now() AS email_confirmed_at, NULL::timestamptz AS deleted_at, false AS is_anonymous;
		CREATE TABLE auth.identities AS SELECT id AS user_id, provider, '1001' AS provider_id, '{}'::jsonb AS identity_data
			FROM auth.users, unnest(ARRAY['email', 'github']) provider;
		CREATE TABLE auth.mfa_factors AS SELECT id AS user_id, 'totp' AS factor_type, 'verified' AS status, '`+secret+`' AS secret FROM auth.users`).Close())
	manual, err := os.ReadFile("../../docs/import.md")
	Check(t, err)
	var file strings.Builder
	_, err = conn.CopyTo(t.Context(), &file, regexp.MustCompile(`(?s)COPY .*?;`).FindString(string(manual)))
	Check(t, err)

	s := Start(t, SQLite)
	if sum, refusals := run(t, s, "supabase", file.String()); sum.Imported != 1 {
		t.Fatal(refusals)
	}
	_, err = s.DB.Read(t.Context()).Identity(provider.GitHubIssuer, "1001")
	Check(t, err)
	ticket := login(s, one, "Kk4aPMeiaRpAs2OeX1NE").Want(403, "errorCode", "MFA_REQUIRED").Text("mfaToken")
	code, err := totp.GenerateCode(secret, s.Now())
	Check(t, err)
	s.Client("/api/auth").Post("/mfa", JSON{"mfaToken": ticket, "code": code}).Want(200, "data.user.id", sampleID)
	if hash := s.User(one).PasswordHash; !strings.HasPrefix(hash, "$argon2id$") {
		t.Errorf("the hash is still %s", hash)
	}
}
