package config

import (
	"net/url"
	"regexp"
	"strings"
	"time"
)

// minKeyLength is the least that a secret chosen by the operator may have.
const minKeyLength = 32

func (c *Config) readStorage(r *reader) {
	c.DataDir = r.text("POSTERN_DATA", DefaultDataDir)
	c.DatabaseURL = r.secret("POSTERN_DATABASE_URL")
	if c.DatabaseURL != "" {
		if u, err := url.Parse(c.DatabaseURL); err != nil || u.Scheme != "postgres" && u.Scheme != "postgresql" {
			r.problem("POSTERN_DATABASE_URL", "write it as postgres://user:password@host/database, with any special "+
				"character in the password percent-encoded, or leave it unset for SQLite")
		}
	}
	c.Secret = r.key("POSTERN_SECRET")
	if c.DatabaseURL != "" && c.Secret == "" {
		r.problem("POSTERN_SECRET", "PostgreSQL needs it, the same on every node; existing data needs its original secret, and for new data make one with `openssl rand -hex 32`")
	}
	c.JWTSecret = r.key("JWT_SECRET")
	if c.JWTSecret != "" && c.JWTSecret == c.Secret {
		r.problem("JWT_SECRET", "it is shared with apps, so it must differ from POSTERN_SECRET")
	}
	c.JWTAlg = r.choice("POSTERN_JWT_ALG", "HS256", "ES256")
}

func (c *Config) readRules(r *reader) {
	c.SignupOpen = r.choice("POSTERN_SIGNUP", "open", "closed") == "open"
	c.SignInPage = r.flag("POSTERN_LOGIN_PAGE", "on")
	c.SignUpPage = r.flag("POSTERN_SIGNUP_PAGE", "on")
	c.SkipEmailVerification = r.flag("SKIP_EMAIL_VERIFICATION", "false")
	if c.SkipEmailVerification {
		r.warn("SKIP_EMAIL_VERIFICATION is on: anyone can sign in under an address that is not theirs. Use it in development only.")
	}
	c.AllowUnverified = r.flag("POSTERN_ALLOW_UNVERIFIED", "false")
	c.TOTP = r.flag("POSTERN_TOTP", "off")
	c.RefreshGrace = r.duration("POSTERN_REFRESH_GRACE", "30s", 0)
	c.MailCooldown = r.duration("POSTERN_MAIL_COOLDOWN", "60s", 0)
	c.Literal = read(r, "POSTERN_LITERAL_CONTRACTS", "", parseLiteral)
	c.OTPTokensInBody = r.flag("POSTERN_OTP_TOKENS_IN_BODY", "true")
	c.BearerRequireVerified = r.flag("POSTERN_BEARER_REQUIRE_VERIFIED", "false")
}

var hexColor = regexp.MustCompile(`^#[0-9a-fA-F]{6}$`)

func (c *Config) readMail(r *reader) {
	c.Brand.Name = r.text("POSTERN_APP_NAME", "Postern")
	c.Brand.URL = c.AppOrigin
	c.Brand.LogoURL = r.url("POSTERN_APP_LOGO_URL", "")
	c.Brand.Color = r.text("POSTERN_APP_COLOR", "")
	if c.Brand.Color != "" && !hexColor.MatchString(c.Brand.Color) {
		r.problem("POSTERN_APP_COLOR", "write it as six hex digits after a #, such as #4f46e5")
	}
	c.Mail.From = r.text("POSTERN_MAIL_FROM", "")
	c.Mail.SMTPURL = r.secret("POSTERN_SMTP_URL")
	c.Mail.ResendKey = r.secret("RESEND_API_KEY")
	c.Mail.ResendURL = r.url("POSTERN_RESEND_API_URL", "")
	c.MailTemplates = r.text("POSTERN_MAIL_TEMPLATES", "")
	c.VerifyURL = read(r, "POSTERN_VERIFY_URL", c.PublicURL+"/verify-email?token={token}", parseLinkTemplate)
	c.ResetURL = read(r, "POSTERN_RESET_URL", c.PublicURL+"/reset-password?token={token}", parseLinkTemplate)
}

func (c *Config) readProviders(r *reader) {
	google, github, apple, oidc := &c.Providers.Google, &c.Providers.GitHub, &c.Providers.Apple, &c.Providers.OIDC
	google.ClientID = r.text("GOOGLE_CLIENT_ID", "")
	google.ClientSecret = r.secret("GOOGLE_CLIENT_SECRET")
	google.AndroidClientID = r.text("GOOGLE_ANDROID_CLIENT_ID", "")
	google.IOSClientID = r.text("GOOGLE_IOS_CLIENT_ID", "")
	google.Issuer = r.url("POSTERN_GOOGLE_ISSUER", "")
	c.GoogleRedirectURI = r.url("GOOGLE_REDIRECT_URI", c.AppOrigin+"/login?provider=google")

	github.ClientID = r.text("GITHUB_CLIENT_ID", "")
	github.ClientSecret = r.secret("GITHUB_CLIENT_SECRET")
	github.URL = r.url("POSTERN_GITHUB_URL", "")
	github.APIURL = r.url("POSTERN_GITHUB_API_URL", "")

	apple.ClientID = r.text("APPLE_CLIENT_ID", "")
	apple.BundleID = r.text("APPLE_BUNDLE_ID", "")
	apple.TeamID = r.text("APPLE_TEAM_ID", "")
	apple.KeyID = r.text("APPLE_KEY_ID", "")
	apple.PrivateKey = r.secret("APPLE_PRIVATE_KEY")
	apple.Issuer = r.url("POSTERN_APPLE_ISSUER", "")

	oidc.Issuer = r.url("OIDC_ISSUER", "")
	oidc.ClientID = r.text("OIDC_CLIENT_ID", "")
	oidc.ClientSecret = r.secret("OIDC_CLIENT_SECRET")
	oidc.Label = r.text("OIDC_NAME", "")
	oidc.TrustEmail = r.flag("OIDC_TRUST_EMAIL", "false")
}

func (c *Config) readBilling(r *reader) {
	c.StripeKey = r.secret("STRIPE_SECRET_KEY")
	c.StripeWebhookSecret = r.secret("STRIPE_WEBHOOK_SECRET")
	c.StripeURL = r.url("POSTERN_STRIPE_API_URL", "")
}

func (c *Config) readOperations(r *reader) {
	c.AdminKey = r.key("POSTERN_ADMIN_KEY")
	c.MetricsAddr = read(r, "POSTERN_METRICS_ADDR", "", parseAddr)
	c.AuditRetention = r.duration("POSTERN_AUDIT_RETENTION", "365d", 0)
	if c.AuditRetention > 0 && c.AuditRetention < time.Hour {
		r.problem("POSTERN_AUDIT_RETENTION", "give at least 1h (m means minutes; 90d is ninety days), or 0 to keep events for ever")
	}
	c.SessionCache = read(r, "POSTERN_SESSION_CACHE", "20000", parseCount)
	_ = c.LogLevel.UnmarshalText([]byte(r.choice("POSTERN_LOG_LEVEL", "info", "debug", "warn", "error"))) // each choice is a level
	c.LogJSON = r.choice("POSTERN_LOG_FORMAT", "text", "json") == "json"
}

// Secure reports whether users reach Postern by HTTPS.
func (c *Config) Secure() bool { return strings.HasPrefix(c.PublicURL, "https:") }
