package source

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"github.com/postern-auth/postern/internal/password"
	"github.com/postern-auth/postern/internal/textfile"
)

var errNoFirebaseConfig = errors.New("the passwords cannot be checked without the project's hash parameters: " +
	"copy them from the Firebase console (Authentication, Users, Password hash parameters) into a file and give it as --firebase-config")

// firebase is what "firebase auth:export --format=json" writes.
var firebase = format{
	columns: [][]string{
		{"localId"}, {"email"}, {"email_verified"}, {"password_hash"}, {"salt"}, {"name", "displayName"}, {"avatar", "photoUrl"},
		{"created_at"}, {"last_sign_in_at", "lastSignedInAt", "lastLoginAt"}, {"disabled"}, {"providerUserInfo"}, {"phoneNumber"}, {"mfaInfo"},
	},
	signature: []string{"localId"},
	read:      readFirebase,
}

func readFirebase(row *textfile.Row, p *Person, options Options) error {
	p.ID = row.Get("localId")
	p.suspendIf(row.Bool("disabled"))
	var providers []struct{ ProviderID, RawID string }
	row.JSON("providerUserInfo", &providers)
	for _, provider := range providers {
		p.link(provider.ProviderID, provider.RawID)
	}
	if p.Email == "" && row.Get("phoneNumber") == "" && len(providers) == 0 {
		p.Skip = "anonymous"
	}
	var factors []struct{}
	if row.JSON("mfaInfo", &factors); len(factors) > 0 {
		p.lose(lostFactor)
	}

	switch {
	case p.PasswordHash == "":
		return nil
	case p.PasswordHash == "UkVEQUNURUQ=": // "REDACTED"
		return errors.New("the password hash is redacted: export again with an account that may read hashes")
	case options.Firebase == nil:
		return errNoFirebaseConfig
	}
	salt, key, err := saltAndKey(row.Get("salt"), p.PasswordHash)
	p.PasswordHash = options.Firebase.Encode(salt, key)
	return err
}

// saltAndKey decodes the two halves of a hash that an export keeps apart.
func saltAndKey(salt64, key64 string) (salt, key []byte, err error) {
	salt, saltErr := password.DecodeBase64(salt64)
	key, keyErr := password.DecodeBase64(key64)
	if saltErr != nil || keyErr != nil || len(salt) == 0 {
		return nil, nil, errors.New("the password hash or its salt is missing or is not base64")
	}
	return salt, key, nil
}

// ParseFirebaseConfig reads a project's hash parameters as the Firebase console
// shows them, or as JSON with the console's names or the admin API's.
func ParseFirebaseConfig(text string) (*password.Firebase, error) {
	var missing error
	find := func(name, pattern string) string {
		match := regexp.MustCompile(`(?i)` + pattern + `["']?\s*[:=]\s*["']?([\w+/=-]+)`).FindStringSubmatch(text)
		if match == nil {
			missing = fmt.Errorf("the Firebase hash parameters have no %s", name)
			return ""
		}
		return match[1]
	}
	signer, signerErr := password.DecodeBase64(find("base64_signer_key", "signer_?key"))
	separator, separatorErr := password.DecodeBase64(find("base64_salt_separator", "salt_?separator"))
	rounds, roundsErr := strconv.Atoi(find("rounds", "rounds"))
	memCost, memCostErr := strconv.Atoi(find("mem_cost", "mem(?:ory)?_?cost"))
	if missing != nil {
		return nil, missing
	}
	config := &password.Firebase{SignerKey: signer, SaltSeparator: separator, Rounds: rounds, MemCost: memCost}
	err := errors.Join(signerErr, separatorErr, roundsErr, memCostErr)
	if err == nil {
		err = password.Check(config.Encode(separator, signer))
	}
	if err != nil {
		return nil, fmt.Errorf("the Firebase hash parameters are not usable: %w", err)
	}
	return config, nil
}
