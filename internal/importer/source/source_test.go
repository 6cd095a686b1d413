package source

import (
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/password"
)

// The samples' Firebase hash is the vector in firebase/scrypt's README and their
// argon2 hash is from the reference implementation's tests. The rest were made
// with Python's hashlib and crypt.
func sample(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile("../testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func readAll(format, file string, options Options) (people []Person, err error) {
	r, err := Open(format, strings.NewReader(file), options)
	for err == nil {
		var p Person
		if p, err = r.Next(); err == nil {
			people = append(people, p)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return people, err
}

func TestEachFormatYieldsItsPeople(t *testing.T) {
	const one, two, three = "one@example.com", "two@example.com", "three@example.com"
	const id, totp, plain = "0b6f1c1e-7d0a-4c55-9a52-3f1d2e4b5a6", "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ", "lètmein"
	joined := time.Date(2024, 2, 1, 9, 30, 0, 0, time.UTC)
	config, err := ParseFirebaseConfig(sample(t, "firebase-config.txt"))
	if err != nil {
		t.Fatal(err)
	}
	// Here PasswordHash holds the password that the hash must accept.
	for file, want := range map[string][]Person{
		"csv.csv": {
			{Email: "One@Example.com", Username: "one", Name: "Zoë Müller", PasswordHash: plain, Verified: true, Role: "admin", CreatedAt: joined},
			{Email: two, Name: "Two, Jr.", PasswordHash: plain, CreatedAt: time.Date(2024, 2, 13, 0, 0, 0, 0, time.UTC)},
			{Email: three, Verified: true, Role: "user"},
		},
		"supabase.csv": {
			{ID: id + "1", Email: one, Name: "Zoë Müller", PasswordHash: plain, Verified: true, CreatedAt: joined, Links: []Link{{"google", "1001"}}},
			{ID: id + "2", Email: two, PasswordHash: plain, Verified: true, Status: "banned", TOTPSecret: totp},
			{ID: id + "3", Email: "gone@example.com", Skip: "deleted"},
			{ID: id + "4", Skip: "anonymous"},
		},
		"firebase.json": {
			{
				ID: "fb1", Email: one, Name: "Zoë Müller", PasswordHash: "user1password", Verified: true, CreatedAt: joined,
				Links: []Link{{"github", "1001"}}, Losses: []string{`the link to "facebook" was left out`},
			},
			{ID: "fb2", Email: two, Status: "suspended"},
			{ID: "fb3", Skip: "anonymous"},
		},
		"auth0.ndjson": {
			{ID: "auth0|60425dc43519d90068f82973", Email: one, PasswordHash: plain, Verified: true},
			{ID: "auth0|legacy2", Email: two, PasswordHash: plain, Verified: true},
			{ID: "github|1001", Email: three, Status: "suspended", Links: []Link{{"github", "1001"}, {"google", "1002"}}},
		},
		"clerk.csv": {
			{
				ID: "user_1", Email: one, Username: "one", FirstName: "Zoë", LastName: "Müller", PasswordHash: plain, Verified: true,
				Losses: []string{"addresses other than the primary one were left out"},
			},
			{ID: "user_2", Email: two, PasswordHash: plain, TOTPSecret: totp},
			{ID: "user_3", Email: three, PasswordHash: plain, Verified: true},
		},
		"django.json": {
			{
				ID: "1", Email: one, Username: "one", FirstName: "Zoë", LastName: "Müller", PasswordHash: plain, NoVerdict: true, CreatedAt: joined,
				Losses: []string{"a superuser became an ordinary user (see postern users set-role)"},
			},
			{ID: "2", Email: two, Username: two, NoVerdict: true, Status: "suspended"},
		},
		"keycloak.json": {
			{ID: id + "1", Email: one, Username: "one", FirstName: "Zoë", LastName: "Müller", PasswordHash: "password", Verified: true, CreatedAt: joined, Links: []Link{{"google", "1001"}}},
			{ID: id + "2", Email: two, Username: "two", PasswordHash: plain, Verified: true, Status: "suspended", TOTPSecret: totp},
			{ID: id + "3", Username: "service-account-app", Skip: "service account"},
		},
	} {
		format, _, _ := strings.Cut(file, ".")
		got, err := readAll(format, sample(t, file), Options{Firebase: config})
		if err != nil || len(got) != len(want) {
			t.Fatalf("%s: %d people, %v", file, len(got), err)
		}
		for i, p := range got {
			if ok, _, _ := password.NewHasher().Verify(t.Context(), want[i].PasswordHash, p.PasswordHash); ok {
				p.PasswordHash = want[i].PasswordHash
			}
			if p.Line = 0; !reflect.DeepEqual(p, want[i]) {
				t.Errorf("%s:\n got %+v\nwant %+v", file, p, want[i])
			}
		}
	}
}

func TestANumericIDSurvivesASpreadsheetOrIsRefused(t *testing.T) {
	for saved, want := range map[string]string{"12.0": "12", "12,00": "12", "007": "007", "1e5": "1e5", "a.0": "a.0", "1.2E+11": "", "1,234": "", "1.000": ""} {
		people, err := readAll("csv", "id;email\n"+saved+";a@example.com", Options{})
		if want == "" && !strings.Contains(fmt.Sprint(err), "a spreadsheet has reformatted") || want != "" && (err != nil || people[0].ID != want) {
			t.Errorf("%s: %+v, %v", saved, people, err)
		}
	}
}

// An export's columns can be chosen, or cut in a spreadsheet.
func TestAFileWithoutItsVerifiedColumnGivesNoVerdict(t *testing.T) {
	for format, file := range map[string]string{
		"csv":      "email\na@example.com",
		"supabase": "email,encrypted_password\na@example.com,",
		"clerk":    "primary_email_address\na@example.com",
		"auth0":    `{"user_id": "auth0|1", "email": "a@example.com"}`,
	} {
		if people, err := readAll(format, file, Options{}); err != nil || len(people) != 1 || !people[0].NoVerdict {
			t.Errorf("%s: %+v, %v", format, people, err)
		}
	}
}

func TestClerksFirebaseDigestIsUsable(t *testing.T) {
	stored, err := clerkHash("scrypt_firebase", "lSrfV15cpx95/sZS2W9c9Kp6i/LVgQNDNC/qzrCnh1SAyZvqmZqAjTdn3aoItz+VHjoZilo78198JAdRuid5lQ==$42xEC+ixf3L2lw==$"+
		"jxspr8Ki0RYycVU8zykbdLGjFQ3McFUH0uiiTvC8pVMXAn210wjLNmdZJzxUECKbm0QsEmYUSDzZvpjeJ9WmXA==$Bw==$8$14")
	if ok, _, verifyErr := password.NewHasher().Verify(t.Context(), "user1password", stored); !ok {
		t.Error(err, verifyErr)
	}
}

func TestWhatWouldLoseACredentialIsRefused(t *testing.T) {
	for _, c := range []struct{ format, file, want string }{
		{"firebase", sample(t, "firebase.json"), "--firebase-config"},
		{"firebase", "fb1,one@example.com,true", "--format=json"},
		{"firebase", `{"users":[{"localId":"a","email":"a@example.com","passwordHash":"UkVEQUNURUQ="}]}`, "line 1: the password hash is redacted"},
		{"supabase", sample(t, "csv.csv"), `column "encrypted_password"`},
		{"auth0", sample(t, "supabase.csv"), "not from Auth0"},
		{"keycloak", sample(t, "firebase.json"), `line 3: the record has no "username"`},
		{"keycloak", strings.Replace(sample(t, "keycloak.json"), `digits\":6`, `digits\":8`, 1), "not TOTP with SHA-1"},
		{"keycloak", `{"username":"a","enabled":true,"credentials":[{"type":"password"}]}`, "kc.sh export"},
		{"supabase", "email,encrypted_password,banned_until\na@example.com,,01/02/2999", `line 2: banned_until is "01/02/2999"`},
	} {
		if _, err := readAll(c.format, c.file, Options{}); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s: %v; want %q", c.format, err, c.want)
		}
	}
}

func TestFirebaseParametersAreCheckedWhenRead(t *testing.T) {
	good := sample(t, "firebase-config.txt")
	for text, want := range map[string]string{
		strings.Replace(good, "rounds", "", 1):           "no rounds",
		strings.Replace(good, "cost: 14", "cost: 30", 1): "too costly",
	} {
		if _, err := ParseFirebaseConfig(text); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%v; want %q", err, want)
		}
	}
}
