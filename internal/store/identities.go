package store

import "time"

// Identity links an account to a person at a provider.
type Identity struct {
	Issuer       string
	Subject      string
	UserID       string
	Provider     string // google, github, apple or oidc
	Email        string // as the provider last gave it; for display only
	RefreshToken []byte // sealed; kept only where the provider must be told of a deletion
	CreatedAt    time.Time
}

const identityColumns = `issuer, subject, user_id, provider, email, refresh_token, created_at`

func (i *Identity) fields() []any {
	return []any{&i.Issuer, &i.Subject, &i.UserID, &i.Provider, &i.Email, &i.RefreshToken, &i.CreatedAt}
}

// Identity finds the link of one person at one provider.
func (r Reader) Identity(issuer, subject string) (*Identity, error) {
	return one[Identity](r, `SELECT `+identityColumns+` FROM identities WHERE issuer = $1 AND subject = $2`, issuer, subject)
}

// Identities lists an account's links, oldest first.
func (r Reader) Identities(userID string) ([]*Identity, error) {
	return many[Identity](r, `SELECT `+identityColumns+` FROM identities WHERE user_id = $1 ORDER BY created_at, issuer, subject`, userID)
}

// CreateIdentity stores a link. A clash is a duplicate of "identities".
func (tx *Tx) CreateIdentity(i *Identity) error {
	return tx.run(`INSERT INTO identities (`+identityColumns+`) VALUES ($1, $2, $3, $4, $5, $6, $7)`,
		i.Issuer, i.Subject, i.UserID, i.Provider, i.Email, i.RefreshToken, i.CreatedAt)
}

// DeleteIdentities removes all of an account's links.
func (tx *Tx) DeleteIdentities(userID string) error {
	return tx.run(`DELETE FROM identities WHERE user_id = $1`, userID)
}

// SaveIdentity stores what a provider last said of a link.
func (tx *Tx) SaveIdentity(i *Identity) error {
	return tx.hit(`UPDATE identities SET email = $3, refresh_token = $4 WHERE issuer = $1 AND subject = $2`,
		i.Issuer, i.Subject, i.Email, i.RefreshToken)
}

// DeleteIdentity removes one link.
func (tx *Tx) DeleteIdentity(issuer, subject string) error {
	return tx.hit(`DELETE FROM identities WHERE issuer = $1 AND subject = $2`, issuer, subject)
}
