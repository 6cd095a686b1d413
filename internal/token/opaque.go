package token

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"time"

	"github.com/google/uuid"
)

// Ref is what every session token says: which session, which of its
// generations, and until when.
type Ref struct {
	SessionID  string // a UUID
	Generation int64
	Expires    time.Time
}

// An opaque token is, in base64url: session id, generation, expiry in Unix
// milliseconds, and an HMAC-SHA-256 of those.
const (
	opaqueBody = 16 + 8 + 8
	opaqueSize = opaqueBody + sha256.Size
)

var opaqueEncoding = base64.RawURLEncoding.Strict()

// Opaque returns the token for ref. The same ref always gives the same token,
// so a successor can be handed out twice without being stored.
func (k *Keyring) Opaque(purpose string, ref Ref) string {
	id := uuid.MustParse(ref.SessionID)
	b := append(make([]byte, 0, opaqueSize), id[:]...)
	b = binary.BigEndian.AppendUint64(b, uint64(ref.Generation))
	b = binary.BigEndian.AppendUint64(b, uint64(ref.Expires.UnixMilli()))
	return opaqueEncoding.EncodeToString(append(b, k.opaqueMAC(purpose, b)...))
}

// IsOpaque reports whether text has the form of an opaque token, genuine or not.
func IsOpaque(text string) bool { return decodeOpaque(text) != nil }

// OpenOpaque returns what a token says. With ErrExpired the Ref is still given.
func (k *Keyring) OpenOpaque(purpose, text string, now time.Time) (Ref, error) {
	b := decodeOpaque(text)
	if b == nil || !hmac.Equal(b[opaqueBody:], k.opaqueMAC(purpose, b[:opaqueBody])) {
		return Ref{}, ErrInvalid
	}
	ref := Ref{
		SessionID:  uuid.UUID(b[:16]).String(),
		Generation: int64(binary.BigEndian.Uint64(b[16:])),
		Expires:    time.UnixMilli(int64(binary.BigEndian.Uint64(b[24:]))).UTC(),
	}
	return ref, expiry(ref.Expires, now)
}

func decodeOpaque(text string) []byte {
	if len(text) != opaqueEncoding.EncodedLen(opaqueSize) {
		return nil
	}
	b, err := opaqueEncoding.DecodeString(text)
	if err != nil || len(b) != opaqueSize {
		return nil
	}
	return b
}

func (k *Keyring) opaqueMAC(purpose string, body []byte) []byte {
	mac := hmac.New(sha256.New, k.key("opaque", purpose))
	mac.Write(body)
	return mac.Sum(nil)
}

func expiry(expires, now time.Time) error {
	if now.Before(expires) {
		return nil
	}
	return ErrExpired
}
