package config

import (
	"fmt"
	"regexp"
	"strings"
)

// readPasskeys takes the host of the public URL.
func (c *Config) readPasskeys(r *reader, host string) {
	c.PasskeyDomain = strings.ToLower(r.text("POSTERN_PASSKEY_DOMAIN", host))
	if c.PasskeyDomain != host && (!strings.HasSuffix(host, "."+c.PasskeyDomain) || !strings.Contains(c.PasskeyDomain, ".")) {
		r.problem("POSTERN_PASSKEY_DOMAIN", "browsers accept only %s (from POSTERN_PUBLIC_URL) or a domain above it", host)
	}
	c.PasskeyAndroidOrigins = read(r, "POSTERN_PASSKEY_ANDROID_ORIGINS", "", listOf(parseAndroidOrigin))
}

var androidOrigin = regexp.MustCompile(`^android:apk-key-hash:[A-Za-z0-9_-]{43}$`)

func parseAndroidOrigin(text string) (string, error) {
	if !androidOrigin.MatchString(text) {
		return "", fmt.Errorf("%q is not android:apk-key-hash: followed by the signing certificate's SHA-256 in unpadded base64url", text)
	}
	return text, nil
}
