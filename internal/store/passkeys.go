package store

import "time"

// Passkey is a WebAuthn credential. Nothing in it is secret.
type Passkey struct {
	ID             string
	UserID         string
	Name           string
	CredentialID   []byte
	PublicKey      []byte // in COSE form
	Transports     string // separated by spaces
	SignCount      int64
	BackupEligible bool
	BackedUp       bool
	CreatedAt      time.Time
	LastUsedAt     time.Time
}

const passkeyColumns = `id, user_id, name, credential_id, public_key, transports, sign_count, backup_eligible, backed_up, created_at, last_used_at`

var insertPasskey = `INSERT INTO passkeys (` + passkeyColumns + `) VALUES (` + placeholders(passkeyColumns) + `)`

func (p *Passkey) fields() []any {
	return []any{
		&p.ID, &p.UserID, &p.Name, &p.CredentialID, &p.PublicKey, &p.Transports, &p.SignCount, &p.BackupEligible, &p.BackedUp, &p.CreatedAt, &p.LastUsedAt,
	}
}

// Passkeys lists an account's passkeys, oldest first.
func (r Reader) Passkeys(userID string) ([]*Passkey, error) {
	return many[Passkey](r, `SELECT `+passkeyColumns+` FROM passkeys WHERE user_id = $1 ORDER BY created_at, id`, userID)
}

// Passkey finds one of an account's passkeys.
func (r Reader) Passkey(userID, id string) (*Passkey, error) {
	return one[Passkey](r, `SELECT `+passkeyColumns+` FROM passkeys WHERE user_id = $1 AND id = $2`, userID, id)
}

// PasskeyByCredential finds a passkey by the id that its authenticator gave it.
func (r Reader) PasskeyByCredential(credentialID []byte) (*Passkey, error) {
	return one[Passkey](r, `SELECT `+passkeyColumns+` FROM passkeys WHERE credential_id = $1`, credentialID)
}

// CreatePasskey stores a passkey. A clash is a duplicate of "credential_id".
func (tx *Tx) CreatePasskey(p *Passkey) error {
	return tx.run(insertPasskey,
		p.ID, p.UserID, p.Name, p.CredentialID, p.PublicKey, p.Transports, p.SignCount, p.BackupEligible, p.BackedUp, p.CreatedAt, p.LastUsedAt)
}

// SavePasskey stores what can change about a passkey whose account this transaction has locked.
func (tx *Tx) SavePasskey(p *Passkey) error {
	return tx.hit(`UPDATE passkeys SET name = $2, sign_count = $3, backed_up = $4, last_used_at = $5 WHERE id = $1`,
		p.ID, p.Name, p.SignCount, p.BackedUp, p.LastUsedAt)
}

// DeletePasskey removes a passkey.
func (tx *Tx) DeletePasskey(id string) error {
	return tx.hit(`DELETE FROM passkeys WHERE id = $1`, id)
}

// DeletePasskeys removes all of an account's passkeys.
func (tx *Tx) DeletePasskeys(userID string) error {
	return tx.run(`DELETE FROM passkeys WHERE user_id = $1`, userID)
}
