// Package config reads and validates the settings.
//
// A setting comes from a flag, else the environment, else the env file. Each is
// declared by the one line that reads it, from which `postern config` and the
// warnings about unknown names also follow.
package config

import (
	"errors"
	"log/slog"
	"net/netip"
	"time"

	"github.com/postern-auth/postern/internal/mail"
	"github.com/postern-auth/postern/internal/provider"
)

// The defaults that the command line also shows.
const (
	DefaultAddr    = "127.0.0.1:8787"
	DefaultDataDir = "./postern_data"
)

// Config is every setting, checked and with defaults applied.
type Config struct {
	Addr        string
	DataDir     string
	DatabaseURL string // empty for SQLite
	Secret      string // empty when it is to come from the data folder
	JWTSecret   string // empty when it is to be derived
	JWTAlg      string

	Mounts []Mount
	Styles map[string]*Style // by name, mounted or not; also Pages and Shared

	PublicURL      string // an origin, with no slash at the end
	AppOrigin      string
	Origins        []string // every origin that browsers may call from or be sent to
	CookieDomain   string
	TrustedProxies []netip.Prefix
	ClientIPHeader string
	RateLimits     bool

	SignInPage            bool
	SignUpPage            bool
	PasskeyDomain         string // the WebAuthn relying party id
	PasskeyAndroidOrigins []string

	SignupOpen            bool
	SkipEmailVerification bool
	AllowUnverified       bool
	TOTP                  bool
	RefreshGrace          time.Duration
	MailCooldown          time.Duration
	AuditRetention        time.Duration // zero keeps events for ever
	SessionCache          int
	Literal               Literal
	OTPTokensInBody       bool
	BearerRequireVerified bool

	Brand         mail.Brand
	Mail          mail.Options
	MailTemplates string
	VerifyURL     string // with {token}
	ResetURL      string // with {token}

	Providers         provider.Options
	GoogleRedirectURI string

	StripeKey           string
	StripeWebhookSecret string
	StripeURL           string

	AdminKey    string
	MetricsAddr string
	LogLevel    slog.Level
	LogJSON     bool

	Settings []Setting // what was read, for `postern config`
	Warnings []string
	Unknown  []string // those of the warnings that are about a misspelt name

	layers []layer
}

// Source is where settings come from, the strongest first.
type Source struct {
	Flags   map[string]string // by the name of the setting
	Environ []string          // NAME=value
	EnvFile string            // optional
}

// Load reads the settings. Its error lists every one that is wrong.
func Load(source Source) (*Config, error) {
	layers, err := source.layers()
	if err != nil {
		return nil, err
	}
	return fromLayers(layers)
}

// With returns the settings as they would be with one more flag. It does not
// read the env file again, which may have been a pipe.
func (c *Config) With(name, value string) (*Config, error) {
	return fromLayers(append([]layer{{fromFlag, map[string]string{name: value}}}, c.layers...))
}

func fromLayers(layers []layer) (*Config, error) {
	c, r := &Config{layers: layers}, &reader{layers: layers}
	c.readStorage(r)
	c.readNetwork(r)
	c.readStyles(r)
	c.readRules(r)
	c.readMail(r)
	c.readProviders(r)
	c.readBilling(r)
	c.readOperations(r)
	c.Settings, c.Unknown = r.settings, r.unknown()
	c.Warnings = append(r.warnings, c.Unknown...)
	if err := errors.Join(r.problems...); err != nil {
		return nil, err
	}
	return c, nil
}
