package password

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"strings"

	"golang.org/x/crypto/bcrypt"
)

// parseBcrypt reads what follows "$2": "b$10$" and 53 characters. Like every
// system that made such a hash, it ignores a password's bytes after the 72nd.
func parseBcrypt(rest string) (digest, error) {
	var f fields
	part := f.split(rest, "$", 3)
	variant, cost, body := part[0], f.number(part[1]), part[2]
	if f.bad || len(part[1]) != 2 || cost < int64(bcrypt.MinCost) || len(body) != 53 || strings.ContainsFunc(body, outsideBcryptAlphabet) {
		return digest{}, errMalformed
	}
	if variant != "a" && variant != "b" && variant != "y" {
		return digest{}, errUnknown
	}
	if cost > maxBcryptCost {
		return digest{}, tooCostly("bcrypt with cost %d", cost)
	}
	return digest{matches: func(plain string) (bool, error) {
		err := bcrypt.CompareHashAndPassword([]byte("$2"+rest), []byte(plain))
		if errors.Is(err, bcrypt.ErrMismatchedHashAndPassword) {
			return false, nil
		}
		return err == nil, err
	}}, nil
}

func outsideBcryptAlphabet(r rune) bool {
	return (r < '.' || r > '9') && (r < 'A' || r > 'Z') && (r < 'a' || r > 'z')
}

// parseDjangoBcryptSHA256 reads a bcrypt hash of the password's SHA-256 in hex.
func parseDjangoBcryptSHA256(rest string) (digest, error) {
	inner, err := parseBcrypt(rest)
	if err != nil {
		return digest{}, err
	}
	return digest{matches: func(plain string) (bool, error) {
		sum := sha256.Sum256([]byte(plain))
		return inner.matches(hex.EncodeToString(sum[:]))
	}}, nil
}
