package source

import (
	"cmp"
	"encoding/base32"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/postern-auth/postern/internal/password"
	"github.com/postern-auth/postern/internal/textfile"
)

// keycloak is a realm export, or one of the files of users written beside it.
var keycloak = format{
	columns: [][]string{
		{"id"}, {"email"}, {"email_verified"}, {"username"}, {"first_name"}, {"last_name"}, {"enabled"},
		{"created_at", "createdTimestamp"}, {"credentials"}, {"federatedIdentities"}, {"serviceAccountClientId"},
	},
	signature: []string{"username", "enabled"},
	read:      readKeycloak,
}

// credential is the two JSON documents that Keycloak keeps as strings.
type credential struct {
	Value, Salt string // from secretData

	Algorithm, SubType, SecretEncoding string // from credentialData
	HashIterations, Digits, Period     int
	AdditionalParameters               map[string][]string
}

func readKeycloak(row *textfile.Row, p *Person, _ Options) error {
	if row.Get("serviceAccountClientId") != "" {
		p.Skip = "service account"
	}
	p.suspendIf(!row.Bool("enabled"))
	var identities []struct{ IdentityProvider, UserID string }
	row.JSON("federatedIdentities", &identities)
	for _, i := range identities {
		p.link(i.IdentityProvider, i.UserID)
	}

	var credentials []struct{ Type, SecretData, CredentialData string }
	row.JSON("credentials", &credentials)
	for _, stored := range credentials {
		if stored.Type = strings.ToLower(strings.TrimSpace(stored.Type)); stored.Type == "password-history" {
			continue
		}
		if stored.Type != "password" && (stored.Type != "otp" || p.TOTPSecret != "") {
			p.lose(fmt.Sprintf("a credential of type %.30q was left out", stored.Type))
			continue
		}
		var c credential
		err := errors.Join(json.Unmarshal([]byte(stored.SecretData), &c), json.Unmarshal([]byte(stored.CredentialData), &c))
		switch {
		case err != nil:
			err = fmt.Errorf("the %s credential has no readable secretData: use kc.sh export, as the admin API withholds it", stored.Type)
		case stored.Type == "password":
			p.PasswordHash, err = c.passwordHash()
		default:
			p.TOTPSecret, err = c.totpSecret()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c credential) passwordHash() (string, error) {
	if c.Algorithm == "bcrypt" { // from a widely used extension
		return c.Value, nil
	}
	salt, key, err := saltAndKey(c.Salt, c.Value)
	parameter := func(name, otherwise string) string { return cmp.Or(cmp.Or(c.AdditionalParameters[name]...), otherwise) }
	switch c.Algorithm {
	case "pbkdf2", "pbkdf2-sha256", "pbkdf2-sha512":
		_, function, _ := strings.Cut(c.Algorithm, "-")
		return password.EncodePBKDF2(cmp.Or(function, "sha1"), c.HashIterations, salt, key), err
	case "argon2":
		if parameter("version", "1.3") != "1.3" {
			return "", errors.New("the password hash is of an argon2 version other than 1.3")
		}
		memory, memoryErr := strconv.Atoi(parameter("memory", "7168"))
		lanes, lanesErr := strconv.Atoi(parameter("parallelism", "1"))
		return password.EncodeArgon2(parameter("type", "id"), memory, c.HashIterations, lanes, salt, key), damaged(err, memoryErr, lanesErr)
	}
	return "", fmt.Errorf("the password algorithm %.30q is not supported", c.Algorithm)
}

// totpSecret refuses a factor that would not work here, since leaving it out
// would let the password alone into an account that had asked for more.
func (c credential) totpSecret() (string, error) {
	if c.SubType != "totp" || c.Algorithm != "HmacSHA1" || c.Digits != 6 || c.Period != 30 || c.Value == "" {
		return "", errors.New("the one-time password is not TOTP with SHA-1, 6 digits and 30 seconds: remove the credential to import the user without it")
	}
	if strings.EqualFold(c.SecretEncoding, "base32") {
		return c.Value, nil
	}
	return base32.StdEncoding.WithPadding(base32.NoPadding).EncodeToString([]byte(c.Value)), nil
}
