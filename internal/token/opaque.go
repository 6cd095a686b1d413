package token

import (
	"encoding/base64"
	"encoding/binary"
	"strings"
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

// An opaque token is, sealed and in base64url: session id, generation, and
// expiry in Unix milliseconds.
const opaqueBody = 16 + 8 + 8

const (
	shortestOpaque = 32
	base64Letters  = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_+/="
)

var opaqueEncoding = base64.RawURLEncoding.Strict()

// Opaque returns the token for ref. The same ref always gives the same token,
// so a successor can be handed out twice without being stored.
func (k *Keyring) Opaque(purpose string, ref Ref) string {
	id := uuid.MustParse(ref.SessionID)
	b := append(make([]byte, 0, opaqueBody), id[:]...)
	b = binary.BigEndian.AppendUint64(b, uint64(ref.Generation))
	b = binary.BigEndian.AppendUint64(b, uint64(ref.Expires.UnixMilli()))
	return opaqueEncoding.EncodeToString(k.sealAlike("opaque/"+purpose, b))
}

// IsOpaque reports whether text has the form of an opaque token, genuine or
// not. That of another server counts, since a client may still hold one after a move.
func IsOpaque(text string) bool {
	return len(text) >= shortestOpaque && !strings.ContainsFunc(text, func(r rune) bool {
		return !strings.ContainsRune(base64Letters, r)
	})
}

// OpenOpaque returns what a token says. With ErrExpired the Ref is still given.
func (k *Keyring) OpenOpaque(purpose, text string, now time.Time) (Ref, error) {
	b, err := k.openText("opaque/"+purpose, text)
	if err != nil || len(b) != opaqueBody {
		return Ref{}, ErrInvalid
	}
	ref := Ref{
		SessionID:  uuid.UUID(b[:16]).String(),
		Generation: int64(binary.BigEndian.Uint64(b[16:])),
		Expires:    time.UnixMilli(int64(binary.BigEndian.Uint64(b[24:]))).UTC(),
	}
	return ref, expiry(ref.Expires, now)
}

// openText is Open for sealed bytes in base64url, of which it takes only the one spelling.
func (k *Keyring) openText(purpose, text string) ([]byte, error) {
	sealed, err := opaqueEncoding.DecodeString(text)
	if err != nil || len(text) != opaqueEncoding.EncodedLen(len(sealed)) {
		return nil, ErrInvalid
	}
	return k.Open(purpose, sealed)
}

func expiry(expires, now time.Time) error {
	if now.Before(expires) {
		return nil
	}
	return ErrExpired
}
