package store

import "time"

// SigningKey is a sealed private key. They are numbered from 1 with no gaps.
// The last is the next to sign and the one before it signs now, so a key is
// retired when the second after it is made.
type SigningKey struct {
	Number    int64
	Sealed    []byte
	CreatedAt time.Time
}

func (k *SigningKey) fields() []any { return []any{&k.Number, &k.Sealed, &k.CreatedAt} }

// SigningKeys lists, oldest first, the keys that had not been retired by a time.
func (r Reader) SigningKeys(by time.Time) ([]*SigningKey, error) {
	return many[SigningKey](r, `SELECT number, sealed, created_at FROM signing_keys
		WHERE number >= (SELECT coalesce(max(number), 0) - 1 FROM signing_keys WHERE created_at <= $1) ORDER BY number`, by)
}

// AddSigningKey stores a key, unless another process has just taken its number.
func (tx *Tx) AddSigningKey(k *SigningKey) error {
	return tx.run(`INSERT INTO signing_keys (number, sealed, created_at) VALUES ($1, $2, $3) ON CONFLICT (number) DO NOTHING`,
		k.Number, k.Sealed, k.CreatedAt)
}
