package store

import "time"

// Challenge is the state of the code and link mailed to one address for one
// purpose. One with neither hash was never mailed: it stands in for an address
// with no account, so that such addresses cool down and count guesses alike.
type Challenge struct {
	Email         string
	Purpose       string
	UserID        string // empty before there is an account
	CodeHash      string
	LinkHash      string
	WrongCodes    int
	AskedAt       time.Time // when mail was last asked for
	CodeExpiresAt time.Time // zero once spent
	LinkExpiresAt time.Time // zero once spent
	ExpiresAt     time.Time // when the row may be purged
}

const challengeColumns = `email, purpose, user_id, code_hash, link_hash, wrong_codes, asked_at, code_expires_at, link_expires_at, expires_at`

func (c *Challenge) fields() []any {
	return []any{&c.Email, &c.Purpose, &c.UserID, &c.CodeHash, &c.LinkHash, &c.WrongCodes, &c.AskedAt, &c.CodeExpiresAt, &c.LinkExpiresAt, &c.ExpiresAt}
}

// ChallengeByLink finds the challenge that a link belongs to.
func (r Reader) ChallengeByLink(linkHash string) (*Challenge, error) {
	return one[Challenge](r, `SELECT `+challengeColumns+` FROM challenges WHERE link_hash = $1`, linkHash)
}

// LockChallenge returns a challenge and keeps others from changing it. If there
// is none it makes a blank one, so that there is always a row to lock.
func (tx *Tx) LockChallenge(email, purpose string, blankExpiresAt time.Time) (*Challenge, error) {
	return one[Challenge](tx.Reader, `INSERT INTO challenges (email, purpose, wrong_codes, expires_at) VALUES ($1, $2, 0, $3)
		ON CONFLICT (email, purpose) DO UPDATE SET wrong_codes = challenges.wrong_codes RETURNING `+challengeColumns,
		email, purpose, blankExpiresAt)
}

// SaveChallenge stores a challenge that this transaction has locked.
func (tx *Tx) SaveChallenge(c *Challenge) error {
	return tx.hit(`UPDATE challenges SET user_id = $3, code_hash = $4, link_hash = $5, wrong_codes = $6, asked_at = $7,
		code_expires_at = $8, link_expires_at = $9, expires_at = $10 WHERE email = $1 AND purpose = $2`,
		c.Email, c.Purpose, nullable(c.UserID), nullable(c.CodeHash), nullable(c.LinkHash), c.WrongCodes,
		c.AskedAt, c.CodeExpiresAt, c.LinkExpiresAt, c.ExpiresAt)
}

// EndChallenges spends every code and link of an account and of its address.
func (tx *Tx) EndChallenges(u *User) error {
	return tx.run(`UPDATE challenges SET code_expires_at = NULL, link_expires_at = NULL WHERE user_id = $1 OR email = $2`, u.ID, u.Email)
}

// EndLinks spends an account's links for one purpose, whatever address they went to.
func (tx *Tx) EndLinks(userID, purpose string) error {
	return tx.run(`UPDATE challenges SET link_expires_at = NULL WHERE user_id = $1 AND purpose = $2`, userID, purpose)
}
