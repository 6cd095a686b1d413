package password

import (
	"cmp"
	"crypto/pbkdf2"
	"crypto/sha1" // only to check hashes that other systems made
	"crypto/sha256"
	"crypto/sha512"
	"fmt"
	"hash"
	"strings"
)

var pbkdf2Hashes = map[string]struct {
	make func() hash.Hash
	size int
}{
	"sha1":   {sha1.New, sha1.Size},
	"sha256": {sha256.New, sha256.Size},
	"sha512": {sha512.New, sha512.Size},
}

// EncodePBKDF2 writes the parts of a PBKDF2 hash as one string for Verify.
// The function is "sha1", "sha256" or "sha512".
func EncodePBKDF2(function string, iterations int, salt, key []byte) string {
	return fmt.Sprintf("$pbkdf2-%s$i=%d,l=%d$%s$%s", function, iterations, len(key), b64(salt), b64(key))
}

// parsePBKDF2 reads the PHC form, "-sha256$i=…,l=…$salt$key", and passlib's,
// which has a bare count and no name for SHA-1.
func parsePBKDF2(rest string) (digest, error) {
	var f fields
	part := f.split(rest, "$", 4)
	function := cmp.Or(strings.TrimPrefix(part[0], "-"), "sha1")
	return f.pbkdf2(function, f.number(cmp.Or(parameter(part[1], "i"), part[1])), f.base64(part[2]), f.base64(part[3]))
}

// parseDjangoPBKDF2 reads "sha256$iterations$salt$key". The salt is literal text.
func parseDjangoPBKDF2(rest string) (digest, error) {
	var f fields
	part := f.split(rest, "$", 4)
	return f.pbkdf2(part[0], f.number(part[1]), []byte(part[2]), f.base64(part[3]))
}

// parseWerkzeugPBKDF2 reads Flask's "sha256:iterations$salt$hex".
func parseWerkzeugPBKDF2(rest string) (digest, error) {
	var f fields
	part := f.split(rest, "$", 3)
	method := f.split(part[0], ":", 2)
	return f.pbkdf2(method[0], f.number(method[1]), []byte(part[1]), f.hex(part[2]))
}

func (f *fields) pbkdf2(function string, iterations int64, salt, key []byte) (digest, error) {
	if f.bad {
		return digest{}, errMalformed
	}
	h, ok := pbkdf2Hashes[function]
	if !ok {
		return digest{}, errUnknown
	}
	// Every block of the key takes the full count of iterations.
	if blocks := (len(key) + h.size - 1) / h.size; iterations*int64(blocks) > maxIterations {
		return digest{}, tooCostly("PBKDF2 with %d iterations", iterations)
	}
	return derived(0, key, func(plain string) ([]byte, error) {
		return pbkdf2.Key(h.make, plain, salt, int(iterations), len(key))
	})
}
