package token

import (
	"encoding/json"
	"time"
)

// A ticket carries the state of a flow through the client, which can neither
// read nor alter it.
type ticket[T any] struct {
	Expires int64 `json:"e"`
	State   T     `json:"s"`
}

// SealTicket returns state as URL-safe text that is good until expires.
func SealTicket[T any](k *Keyring, purpose string, state T, expires time.Time) (string, error) {
	plain, err := json.Marshal(ticket[T]{expires.UnixMilli(), state})
	if err != nil {
		return "", err
	}
	return opaqueEncoding.EncodeToString(k.Seal("ticket/"+purpose, plain)), nil
}

// OpenTicket undoes SealTicket, or gives ErrInvalid or ErrExpired.
func OpenTicket[T any](k *Keyring, purpose, text string, now time.Time) (*T, error) {
	plain, err := k.openText("ticket/"+purpose, text)
	var t ticket[T]
	if err != nil || json.Unmarshal(plain, &t) != nil {
		return nil, ErrInvalid
	}
	if err := expiry(time.UnixMilli(t.Expires), now); err != nil {
		return nil, err
	}
	return &t.State, nil
}
