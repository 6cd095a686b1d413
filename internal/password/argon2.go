package password

import (
	"errors"
	"fmt"
	"strings"

	"golang.org/x/crypto/argon2"
)

var errArgon2Kind = errors.New("the password hash is a kind of argon2 that cannot be checked: only argon2id and argon2i, version 19, can")

// EncodeArgon2 writes the parts of an argon2 hash as one string for Verify.
// The variant is "id" or "i".
func EncodeArgon2(variant string, memoryKiB, passes, lanes int, salt, key []byte) string {
	return fmt.Sprintf("$argon2%s$v=19$m=%d,t=%d,p=%d$%s$%s", variant, memoryKiB, passes, lanes, b64(salt), b64(key))
}

// parseArgon2 reads "id$v=19$m=…,t=…,p=…$salt$key".
func parseArgon2(rest string) (digest, error) {
	derive := argon2.IDKey
	rest, ok := strings.CutPrefix(rest, "id$v=19$")
	if !ok {
		derive = argon2.Key
		if rest, ok = strings.CutPrefix(rest, "i$v=19$"); !ok {
			return digest{}, errArgon2Kind
		}
	}
	var f fields
	part := f.split(rest, "$", 3)
	m, t, p := f.number(parameter(part[0], "m")), f.number(parameter(part[0], "t")), f.number(parameter(part[0], "p"))
	salt, key := f.base64(part[1]), f.base64(part[2])
	if f.bad || m < 8*p {
		return digest{}, errMalformed
	}
	if m > maxMemory>>10 || m*t > maxTraffic>>10 || p > maxLanes {
		return digest{}, tooCostly("argon2 with m=%d, t=%d, p=%d", m, t, p)
	}
	return derived(m<<10, key, func(plain string) ([]byte, error) {
		return derive([]byte(plain), salt, uint32(t), uint32(m), uint8(p), uint32(len(key))), nil
	})
}
