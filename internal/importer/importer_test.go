package importer_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/importer"
	"github.com/postern-auth/postern/internal/importer/source"
	"github.com/postern-auth/postern/internal/provider"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const (
	one, two = "one@example.com", "two@example.com"
	sampleID = "0b6f1c1e-7d0a-4c55-9a52-3f1d2e4b5a61"
)

func sample(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	Check(t, err)
	return string(data)
}

func start(ctx context.Context, t *testing.T, s *Server, format, file string, edits ...func(*importer.Import)) (sum importer.Summary, refusals []string, err error) {
	t.Helper()
	config, err := source.ParseFirebaseConfig(sample(t, "firebase-config.txt"))
	Check(t, err)
	people, err := source.Open(format, strings.NewReader(file), source.Options{Firebase: config})
	Check(t, err)
	job := importer.Import{
		DB: s.DB, Keys: s.Keys, Now: s.Now, Progress: func(importer.Summary) {},
		Refuse: func(line int, cause string) { refusals = append(refusals, fmt.Sprintf("%d: %s", line, cause)) },
	}
	for _, edit := range edits {
		edit(&job)
	}
	sum, err = job.Run(ctx, people)
	return sum, refusals, err
}

func run(t *testing.T, s *Server, format, file string, edits ...func(*importer.Import)) (importer.Summary, []string) {
	t.Helper()
	sum, refusals, err := start(t.Context(), t, s, format, file, edits...)
	Check(t, err)
	return sum, refusals
}

func verified(job *importer.Import) { job.Verified = true }
func dryRun(job *importer.Import)   { job.DryRun = true }

func login(s *Server, email, password string) *Reply {
	return s.Client("/api/auth").Post("/login", JSON{"usernameOrEmail": email, "password": password})
}

func TestImportedPeopleSignInAndTheirHashesAreUpgraded(t *testing.T) {
	t.Parallel()
	for file, password := range map[string]string{
		"csv.csv": "lètmein", "supabase.csv": "lètmein", "firebase.json": "user1password", "auth0.ndjson": "lètmein",
		"clerk.csv": "lètmein", "django.json": "lètmein", "keycloak.json": "password",
	} {
		format, _, _ := strings.Cut(file, ".")
		t.Run(format, func(t *testing.T) {
			Each(t, func(t *testing.T, engine Engine) {
				s := Start(t, engine)
				first, refusals := run(t, s, format, sample(t, file), verified)
				if len(refusals) > 0 {
					t.Fatal(refusals)
				}
				login(s, one, password+"x").Want(401)
				login(s, one, password).Want(200, "data.user.email", one)
				upgraded := s.User(one)
				if !strings.HasPrefix(upgraded.PasswordHash, "$argon2id$v=19$m=19456,t=2,p=1$") {
					t.Errorf("the hash is still %s", upgraded.PasswordHash)
				}
				again, refusals := run(t, s, format, sample(t, file), verified)
				if again.Imported != 0 || again.Present != first.Imported || len(refusals) > 0 || !reflect.DeepEqual(s.User(one), upgraded) {
					t.Errorf("a second run gave %+v, %q", again, refusals)
				}
				login(s, one, password).Want(200)
			})
		})
	}
}

func TestIdsLinksBansAndSecondFactorsAreKept(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		s := Start(t, engine)
		run(t, s, "supabase", sample(t, "supabase.csv"))
		link, err := s.DB.Read(t.Context()).Identity(provider.GoogleIssuer, "1001")
		Check(t, err)
		if u := s.User(one); u.ID != sampleID || u.ExternalID != "" || link.UserID != sampleID || s.User("gone@example.com") != nil {
			t.Errorf("%+v, %+v", u, link)
		}
		login(s, two, "lètmein").Want(401, "errorCode", "ACCOUNT_SUSPENDED")

		s.EditUser(two, func(u *auth.User) { u.Status = "active" })
		login(s, two, "lètmein").Want(403, "errorCode", "MFA_REQUIRED")
		secret, err := s.Keys.Open("totp", s.User(two).TOTPSecret)
		if err != nil || string(secret) != "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ" {
			t.Errorf("TOTP secret %q, %v", secret, err)
		}

		run(t, s, "csv", "id,email\nuser_7,seven@example.com")
		if u := s.User("seven@example.com"); u.ExternalID != "user_7" || len(u.ID) != 36 {
			t.Errorf("%+v", u)
		}
	})
}

func TestUsernameThatCouldNotBeChosenHereStillSignsIn(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	run(t, s, "csv", strings.Replace(sample(t, "csv.csv"), ",one,", ",Zoë.M-1,", 1))
	login(s, "zoë.m-1", "lètmein").Want(200, "data.user.username", "Zoë.M-1")
}

func TestVerifiedFlagOnlyFillsWhatTheFileLeavesUnsaid(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	run(t, s, "csv", "email\na@example.com")
	run(t, s, "csv", "email\nb@example.com\na@example.com", verified)
	run(t, s, "csv", "email,email_verified\nc@example.com,false\nd@example.com,", verified)
	for name, want := range map[string]bool{"a": false, "b": true, "c": false, "d": false} {
		if s.User(name+"@example.com").Verified() != want {
			t.Errorf("%s: want verified = %v", name, want)
		}
	}
}

func TestRefusedRowsNameLineAndCauseOnDryAndRealRunsAlike(t *testing.T) {
	t.Parallel()
	const file = `id,email,username,password_hash,role,totp_secret
,good@example.com,else@example.com,,,
, GOOD@example.com,,,,
,no address,,,,
,,,,,
,a@example.com,TAKEN,,,
,b@example.com,,hunter22,,
,c@example.com,,$2b$31$U4C0ZY8OG8y41F9LusfKyu3HRMBL0rCZcKBVsXhgr.n8Ou6FPhzO2,,
,d@example.com,,,owner,
,e@example.com,,,,not base32!
9,taken@example.com,,,admin,
,f@example.com
7,,,,,
,last@example.com,,,,`
	want := []string{
		`3: an earlier row has the email address "good@example.com"`, "4: the email address is not valid",
		`6: another account already has the username "taken"`, "7: the password hash is in no known format",
		"8: the password hash is too costly", `9: role is "owner"`, "10: the TOTP secret",
		`11: another account already has the email address`, "12: the row has only 2", "13: there is no email address",
	}
	Each(t, func(t *testing.T, engine Engine) {
		s := Start(t, engine)
		s.AddUser("taken@example.com")
		before := s.User("taken@example.com")
		predicted, predictedRefusals := run(t, s, "csv", file, dryRun)
		if s.User("good@example.com") != nil {
			t.Error("a dry run stored an account")
		}
		sum, refusals := run(t, s, "csv", file)
		if !slices.EqualFunc(refusals, want, strings.HasPrefix) || strings.Contains(fmt.Sprint(refusals), "hunter22") {
			t.Errorf("refusals:\n%s", strings.Join(refusals, "\n"))
		}
		if !reflect.DeepEqual(predicted, sum) || !slices.Equal(predictedRefusals, refusals) || sum.Imported != 2 || len(sum.Losses) != 1 {
			t.Errorf("predicted %+v, got %+v", predicted, sum)
		}
		if !reflect.DeepEqual(s.User("taken@example.com"), before) || s.User("last@example.com") == nil {
			t.Error("an account was changed, or a good row was dropped")
		}
	})
}

func TestSecondRunDoesNotBringBackAnOldAddress(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		s := Start(t, engine)
		file := "id,email\n" + sampleID + "," + one + "\n2," + two
		run(t, s, "csv", file)
		for _, email := range []string{one, two} {
			s.EditUser(email, func(u *auth.User) { u.Email = "new-" + email })
		}
		if sum, _ := run(t, s, "csv", file); sum.Imported != 0 || s.User(one) != nil || s.User(two) != nil {
			t.Errorf("%+v", sum)
		}
	})
}

func TestProviderLinkIsNeverTakenFromAnotherAccount(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		s := Start(t, engine)
		run(t, s, "supabase", sample(t, "supabase.csv"))
		_, refusals := run(t, s, "auth0", `{"user_id":"google-oauth2|1001","email":"other@example.com"}`)
		if !slices.Equal(refusals, []string{`1: another account already has the google id "1001"`}) {
			t.Error(refusals)
		}
	})
}

func addresses(n int) string {
	var file strings.Builder
	file.WriteString("email\n")
	for i := range n {
		fmt.Fprintf(&file, "u%d@example.com\n", i)
	}
	return file.String()
}

func TestInterruptedImportIsFinishedByRunningItAgain(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		s := Start(t, engine)
		const total = 5_150
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		part, _, err := start(ctx, t, s, "csv", addresses(total), func(job *importer.Import) { job.Progress = func(importer.Summary) { cancel() } })
		if !errors.Is(err, context.Canceled) || part.Imported == 0 || part.Imported == total {
			t.Fatalf("%+v, %v", part, err)
		}
		rest, refusals := run(t, s, "csv", addresses(total)+"u0@example.com")
		if rest.Present != part.Imported || rest.Imported != total-part.Imported || len(refusals) != 1 {
			t.Errorf("%+v, %q", rest, refusals)
		}
	})
}

func TestImportsAtOnceMakeEachAccountOnce(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		s := Start(t, engine)
		imported := make(chan int)
		for range 4 {
			go func() {
				sum, _, err := start(t.Context(), t, s, "csv", addresses(300))
				if err != nil || sum.Imported+sum.Present != 300 {
					t.Errorf("%+v, %v", sum, err)
				}
				imported <- sum.Imported
			}()
		}
		if total := <-imported + <-imported + <-imported + <-imported; total != 300 {
			t.Errorf("%d imported", total)
		}
	})
}
