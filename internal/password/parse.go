package password

import (
	"crypto/subtle"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Ceilings on what one stored hash may cost. Each is several times what any
// known system uses, and about two seconds of one processor.
const (
	maxMemory     = 256 << 20 // bytes held at once
	maxTraffic    = 1 << 30   // bytes of memory times passes over it
	maxLanes      = 64
	maxBcryptCost = 15
	maxIterations = 10_000_000
	maxStoredLen  = 1024
	// A shorter key could be matched by a guess that is not the password.
	minKeyLen, maxKeyLen = 16, 256
)

// These errors never quote the hash: what was offered as one may be a password.
var (
	errUnknown   = errors.New("the password hash is in no known format (bcrypt, argon2, scrypt, Firebase scrypt or PBKDF2)")
	errMalformed = errors.New("the password hash is damaged or cut short")
	errTooCostly = errors.New("the password hash is too costly to check")
)

// digest is a stored hash, ready to be tried.
type digest struct {
	memory  int64 // bytes that one try needs
	matches func(plain string) (bool, error)
}

// formats tells hashes apart by how they start. The parser gets the rest.
var formats = []struct {
	prefix string
	parse  func(rest string) (digest, error)
}{
	{"$argon2", parseArgon2},
	{"argon2$argon2", parseArgon2}, // Django
	{"$2", parseBcrypt},
	{"bcrypt$$2", parseBcrypt}, // Django
	{"bcrypt_sha256$$2", parseDjangoBcryptSHA256},
	{"$pbkdf2", parsePBKDF2},
	{"pbkdf2_", parseDjangoPBKDF2},
	{"pbkdf2:", parseWerkzeugPBKDF2},
	{"$scrypt$", parseScrypt},
	{"scrypt$", parseDjangoScrypt},
	{"scrypt:", parseWerkzeugScrypt},
	{"$fbscrypt$", parseFirebase},
}

// Check returns nil if Verify can use stored: its format is known and its cost
// is sane. It computes no hash.
func Check(stored string) error {
	_, err := parse(stored)
	return err
}

func parse(stored string) (digest, error) {
	if len(stored) > maxStoredLen {
		return digest{}, errUnknown
	}
	for _, f := range formats {
		if rest, ok := strings.CutPrefix(stored, f.prefix); ok {
			return f.parse(rest)
		}
	}
	return parseBetterAuth(stored)
}

// derived makes the digest of a scheme that compares a derived key with a stored one.
func derived(memory int64, key []byte, derive func(plain string) ([]byte, error)) (digest, error) {
	if len(key) < minKeyLen || len(key) > maxKeyLen {
		return digest{}, errMalformed
	}
	return digest{memory, func(plain string) (bool, error) {
		got, err := derive(plain)
		return err == nil && subtle.ConstantTimeCompare(got, key) == 1, err
	}}, nil
}

func tooCostly(format string, args ...any) error {
	return fmt.Errorf("%w: %s", errTooCostly, fmt.Sprintf(format, args...))
}

// fields decodes the parts of a hash and remembers whether any was bad, so
// that a parser checks once.
type fields struct{ bad bool }

// split always returns n parts.
func (f *fields) split(s, separator string, n int) []string {
	parts := strings.Split(s, separator)
	if len(parts) != n {
		f.bad = true
		return make([]string, n)
	}
	return parts
}

// number reads a positive number below 2^31, so that two can be multiplied.
func (f *fields) number(s string) int64 {
	n, err := strconv.ParseInt(s, 10, 32)
	f.bad = f.bad || err != nil || n < 1
	return n
}

// anyBase64 maps the URL-safe alphabet and passlib's onto the standard one.
var anyBase64 = strings.NewReplacer("-", "+", ".", "+", "_", "/")

func (f *fields) base64(s string) []byte {
	b, err := DecodeBase64(s)
	f.bad = f.bad || err != nil
	return b
}

func (f *fields) hex(s string) []byte {
	b, err := hex.DecodeString(s)
	f.bad = f.bad || err != nil
	return b
}

// DecodeBase64 reads a salt or key in any of the base64 alphabets that systems
// export them in, padded or not.
func DecodeBase64(s string) ([]byte, error) {
	return base64.RawStdEncoding.DecodeString(anyBase64.Replace(strings.TrimRight(s, "=")))
}

func b64(b []byte) string { return base64.RawStdEncoding.EncodeToString(b) }

// parameter returns one value of a list such as "m=19456,t=2,p=1", or "".
func parameter(list, name string) string {
	for pair := range strings.SplitSeq(list, ",") {
		if key, value, _ := strings.Cut(pair, "="); key == name {
			return value
		}
	}
	return ""
}
