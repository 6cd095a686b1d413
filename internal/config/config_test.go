package config

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func load(t *testing.T, source Source) *Config {
	t.Helper()
	c, err := Load(source)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func file(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestNoSettingsAreNeeded(t *testing.T) {
	c := load(t, Source{})
	if c.Addr != "127.0.0.1:8787" || c.PublicURL != "http://localhost:8787" || !slices.Equal(c.Mounts, []Mount{{OTP, "/api/auth"}}) ||
		!c.RateLimits || c.Literal != (Literal{}) || len(c.Warnings) > 0 {
		t.Errorf("got %+v", c)
	}
}

func TestFlagsBeatTheEnvironmentWhichBeatsTheFile(t *testing.T) {
	c := load(t, Source{
		Flags:   map[string]string{"POSTERN_DATA": "flag"},
		Environ: []string{"POSTERN_DATA=env", "POSTERN_APP_NAME=env", "POSTERN_MAIL_FROM="},
		EnvFile: file(t, "POSTERN_DATA=file\nPOSTERN_APP_NAME=file\nPOSTERN_MAIL_FROM=file"),
	})
	if c.DataDir != "flag" || c.Brand.Name != "env" || c.Mail.From != "file" {
		t.Errorf("got %s, %s, %s", c.DataDir, c.Brand.Name, c.Mail.From)
	}
}

func TestAWrongSettingIsNamedWithItsMend(t *testing.T) {
	for setting, mend := range map[string]string{
		"POSTERN_ADDR=8787":                       "such as 127.0.0.1:8787",
		"POSTERN_SECRET=short":                    "at least 32",
		"POSTERN_SECRET_FILE=/no/such/file":       "no such file",
		"POSTERN_DATABASE_URL=mysql://db":         "postgres://",
		"POSTERN_PUBLIC_URL=auth.example.com":     "scheme and host",
		"APP_ORIGIN=https://example.com/app":      "no path",
		"POSTERN_ALLOWED_ORIGINS=*":               "list each origin",
		"POSTERN_COOKIE_DOMAIN=example.com":       "POSTERN_PUBLIC_URL",
		"POSTERN_TRUSTED_PROXIES=10.0.0.0/33":     "10.0.0.0/8",
		"POSTERN_API=rest":                        "otp, bearer",
		"POSTERN_API=otp,bearer":                  "--api bearer=/api/bearer/auth",
		"POSTERN_API=otp=/a,bearer=/a/b":          "prefix",
		"POSTERN_API=otp=auth":                    "such as /api/auth",
		"POSTERN_API=otp=/api":                    "overlaps",
		"POSTERN_API=otp=/a,otp=/b":               "once",
		"POSTERN_REFRESH_GRACE=30":                "such as 30s",
		"POSTERN_MOBILE_ACCESS_TTL=0s":            "at least 1s",
		"POSTERN_OTP_LIMIT_LOGIN=10":              "10/15m",
		"POSTERN_SIGNUP=invite":                   "open or closed",
		"POSTERN_TOTP=maybe":                      "true or on",
		"POSTERN_JWT_ALG=none":                    "HS256 or ES256",
		"POSTERN_LITERAL_CONTRACTS=reveal":        "reveal-accounts",
		"POSTERN_RESET_URL=https://example.com/r": "{token}",
		"POSTERN_AUDIT_RETENTION=6m":              "m means minutes",
	} {
		name, _, _ := strings.Cut(setting, "=")
		_, err := Load(Source{Environ: []string{setting}})
		if err == nil || !strings.HasPrefix(err.Error(), name+": ") || !strings.Contains(err.Error(), mend) {
			t.Errorf("%s: %v", setting, err)
		}
	}
	if _, err := Load(Source{Environ: []string{"POSTERN_DATABASE_URL=postgres://db"}}); err == nil || !strings.HasPrefix(err.Error(), "POSTERN_SECRET: ") {
		t.Errorf("PostgreSQL without a secret: %v", err)
	}
}

func TestAnUnknownNameGetsTheNearestMatch(t *testing.T) {
	for wrong, right := range map[string]string{
		"POSTERN_PUBLC_URL": "POSTERN_PUBLIC_URL", "POSTERN_JWT_SECRET": "JWT_SECRET", "postern_addr": "POSTERN_ADDR",
		"GOOGLE_CLIENTID": "GOOGLE_CLIENT_ID", "app_origin": "APP_ORIGIN", "POSTREN_SIGNUP": "POSTERN_SIGNUP",
	} {
		c := load(t, Source{EnvFile: file(t, wrong+"=x\nDATABASE_URL=the app's own")})
		if len(c.Warnings) != 1 || !strings.HasSuffix(c.Warnings[0], " "+right+"?") {
			t.Errorf("%s: %q", wrong, c.Warnings)
		}
	}
	// The environment is shared with other programs.
	if c := load(t, Source{Environ: []string{"POSTERN_ADR=x", "APP_ORIGINS=x"}}); len(c.Unknown) != 1 {
		t.Errorf("got %q", c.Unknown)
	}
}

func TestSecretsComeFromFilesAndAreNeverShown(t *testing.T) {
	const secret = "hunter2-hunter2-hunter2-hunter2-hunter2"
	c := load(t, Source{Environ: []string{"POSTERN_SECRET_FILE=" + file(t, secret+"\r\n"), "POSTERN_DATABASE_URL=postgres://u:hunter2@db/x"}})
	if c.Secret != secret || slices.ContainsFunc(c.Settings, func(s Setting) bool { return strings.Contains(s.Value, "hunter2") }) {
		t.Errorf("got %+v", c)
	}
	for _, source := range []Source{{Environ: []string{"POSTERN_DATABASE_URL=postgres://u:hunter2%@db"}}, {EnvFile: file(t, "A=1\n\nhunter2 oops\nB=2")}} {
		if _, err := Load(source); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%+v: %v", source, err)
		}
	}
}

func TestTheEnvFileKeepsValuesWhole(t *testing.T) {
	for text, want := range map[string]string{
		"\uFEFF# mail\r\nexport A=re_$ABC${D}\r\n": "re_$ABC${D}",
		`A = "Café #1" # ours`:                     "Café #1",
		"A=\"a\r\nb\"\r\n":                         "a\nb",
		`A="C:\data\new\"`:                         `C:\data\new\`,
		`A='"Plum, Inc." <a@example.com>'`:         `"Plum, Inc." <a@example.com>`,
		"A=#4f46e5":                                "#4f46e5",
		"A=Ada's#1 # a note # and another":         "Ada's#1",
		"A=   # a key of at least 32 characters":   "",
		"A=\nB=b":                                  "",
		"A=a\n\tA=b\u00a0":                         "b",
	} {
		values, err := readEnvFile(file(t, text))
		if got, set := values["A"]; err != nil || !set || got != want {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
	for _, bad := range []string{`B="open`, `B=“curly”`, `B="Plum" <a@example.com>`, `B: yaml`, `B`} {
		if _, err := readEnvFile(file(t, "A='1\n2'\n# note\n"+bad+"\nC=\"3\"\n")); err == nil || !strings.Contains(err.Error(), "line 4") {
			t.Errorf("%s: %v", bad, err)
		}
	}
}

func TestDevelopmentOriginsAreAllowedOnlyOnLoopback(t *testing.T) {
	if local := load(t, Source{}); !slices.Contains(local.Origins, "http://localhost:5173") || !slices.Contains(local.Origins, "http://127.0.0.1:8787") {
		t.Errorf("on loopback: %v", local.Origins)
	}
	c := load(t, Source{Environ: []string{"POSTERN_PUBLIC_URL=https://Auth.Example.com:443/", "POSTERN_ALLOWED_ORIGINS=https://a.example, https://b.example:8443"}})
	if want := []string{"https://a.example", "https://auth.example.com", "https://b.example:8443"}; !slices.Equal(c.Origins, want) {
		t.Errorf("got %v, want %v", c.Origins, want)
	}
}

func TestLifetimesAndLimitsAreSettings(t *testing.T) {
	c := load(t, Source{Environ: []string{"POSTERN_MOBILE_REFRESH_TTL=90d", "POSTERN_OTP_LIMIT_VERIFY_EMAIL=3/1h"}})
	if ttl, limit := c.Styles[Mobile].RefreshTTL, c.Styles[OTP].Limit("verify-email"); ttl != 90*24*time.Hour || limit != (Limit{"otp/verify-email", 3, time.Hour}) {
		t.Errorf("got %v, %v", ttl, limit)
	}
}

func TestEverySettingIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../docs/settings.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range load(t, Source{}).Settings {
		word := s.Name
		if _, bucket, isLimit := strings.Cut(s.Name, "_LIMIT_"); isLimit {
			word = bucket
		}
		if !strings.Contains(string(page), "`"+word+"`") {
			t.Errorf("docs/settings.md does not mention %s", s.Name)
		}
	}
}
