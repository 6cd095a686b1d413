package token

import (
	"crypto/rand"
	"encoding/hex"
	"math/big"
)

// Alphabets for Code.
const (
	Digits = "0123456789"
	// Legible has no character that is easily taken for another.
	Legible = "ACDEFGHJKMNPQRTUVWXY34679"
)

// Random returns 256 random bits as 64 hex digits.
func Random() string { return hex.EncodeToString(randomBytes(32)) }

// Code returns n characters drawn evenly from an alphabet.
func Code(alphabet string, n int) string {
	code := make([]byte, n)
	for i := range code {
		pick, err := rand.Int(rand.Reader, big.NewInt(int64(len(alphabet))))
		if err != nil {
			panic(err) // rand.Reader never fails
		}
		code[i] = alphabet[pick.Int64()]
	}
	return string(code)
}

// IsRandom reports whether text has the form that Random gives.
func IsRandom(text string) bool {
	b, err := hex.DecodeString(text)
	return err == nil && len(b) == 32
}
