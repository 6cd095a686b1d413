package password

import (
	"crypto/aes"
	"crypto/cipher"
	"fmt"
	"slices"

	"golang.org/x/crypto/scrypt"
	"golang.org/x/text/unicode/norm"
)

// scryptCost is scrypt's N, r and p.
type scryptCost struct{ n, r, p int64 }

// powerOfTwo saturates, so that a huge exponent is refused as too costly.
func powerOfTwo(exponent int64) int64 { return 1 << min(max(exponent, 0), 31) }

func (c scryptCost) key(plain string, salt []byte, length int) ([]byte, error) {
	return scrypt.Key([]byte(plain), salt, int(c.n), int(c.r), int(c.p), length)
}

// scryptWith makes the digest of any scheme whose cost is that of scrypt.
func (f *fields) scryptWith(c scryptCost, key []byte, derive func(plain string) ([]byte, error)) (digest, error) {
	if f.bad || c.n < 2 || c.n&(c.n-1) != 0 {
		return digest{}, errMalformed
	}
	const block, maxBlockSize = 128, 1024
	if c.r > maxBlockSize || c.p > maxLanes || block*c.n*c.r > maxMemory || block*c.n*c.r*c.p > maxTraffic {
		return digest{}, tooCostly("scrypt with N=%d, r=%d, p=%d", c.n, c.r, c.p)
	}
	return derived(block*c.n*c.r, key, derive)
}

func (f *fields) scrypt(c scryptCost, salt, key []byte) (digest, error) {
	return f.scryptWith(c, key, func(plain string) ([]byte, error) { return c.key(plain, salt, len(key)) })
}

// listedCost reads a parameter list in which the named entry is log2 of N.
func (f *fields) listedCost(list, exponent string) scryptCost {
	return scryptCost{powerOfTwo(f.number(parameter(list, exponent))), f.number(parameter(list, "r")), f.number(parameter(list, "p"))}
}

// parseScrypt reads the PHC form, "ln=…,r=…,p=…$salt$key".
func parseScrypt(rest string) (digest, error) {
	var f fields
	part := f.split(rest, "$", 3)
	return f.scrypt(f.listedCost(part[0], "ln"), f.base64(part[1]), f.base64(part[2]))
}

// parseDjangoScrypt reads "N$salt$r$p$key". The salt is literal text.
func parseDjangoScrypt(rest string) (digest, error) {
	var f fields
	part := f.split(rest, "$", 5)
	return f.scrypt(scryptCost{f.number(part[0]), f.number(part[2]), f.number(part[3])}, []byte(part[1]), f.base64(part[4]))
}

// parseWerkzeugScrypt reads Flask's "N:r:p$salt$hex".
func parseWerkzeugScrypt(rest string) (digest, error) {
	var f fields
	part := f.split(rest, "$", 3)
	cost := f.split(part[0], ":", 3)
	return f.scrypt(scryptCost{f.number(cost[0]), f.number(cost[1]), f.number(cost[2])}, []byte(part[1]), f.hex(part[2]))
}

// parseBetterAuth reads "salt:key", both in hex. The salt is used as text,
// undecoded, and the password is in Unicode form NFKC.
func parseBetterAuth(stored string) (digest, error) {
	var f fields
	part := f.split(stored, ":", 2)
	saltBytes, key := len(f.hex(part[0])), f.hex(part[1])
	if f.bad || saltBytes != 16 || len(key) != 64 {
		return digest{}, errUnknown
	}
	c := scryptCost{16384, 16, 1}
	return f.scryptWith(c, key, func(plain string) ([]byte, error) {
		return c.key(norm.NFKC.String(plain), []byte(part[0]), len(key))
	})
}

// Firebase holds the hash parameters of one Firebase project.
type Firebase struct {
	SignerKey, SaltSeparator []byte
	Rounds, MemCost          int
}

// Encode writes a user's salt and hash, with the project's parameters, as one
// string for Verify. The form is the one Supabase keeps such hashes in.
func (p Firebase) Encode(salt, key []byte) string {
	return fmt.Sprintf("$fbscrypt$v=1,n=%d,r=%d,p=1,ss=%s,sk=%s$%s$%s",
		p.MemCost, p.Rounds, b64(p.SaltSeparator), b64(p.SignerKey), b64(salt), b64(key))
}

// parseFirebase reads what Firebase.Encode writes. The stored key is the
// project's signer key, encrypted under the scrypt of the password.
func parseFirebase(rest string) (digest, error) {
	var f fields
	part := f.split(rest, "$", 3)
	c, signer := f.listedCost(part[0], "n"), f.base64(parameter(part[0], "sk"))
	salt, key := slices.Concat(f.base64(part[1]), f.base64(parameter(part[0], "ss"))), f.base64(part[2])
	if parameter(part[0], "v") != "1" || len(signer) != len(key) {
		return digest{}, errMalformed
	}
	return f.scryptWith(c, key, func(plain string) ([]byte, error) {
		secret, err := c.key(plain, salt, 32)
		if err != nil {
			return nil, err
		}
		block, err := aes.NewCipher(secret)
		if err != nil {
			return nil, err
		}
		sealed := make([]byte, len(signer))
		cipher.NewCTR(block, make([]byte, aes.BlockSize)).XORKeyStream(sealed, signer)
		return sealed, nil
	})
}
