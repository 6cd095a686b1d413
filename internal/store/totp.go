package store

import "time"

// StartEnrolment keeps a sealed TOTP secret until its first code comes, in place of any earlier one.
func (tx *Tx) StartEnrolment(userID string, secret []byte, tries int, until time.Time) error {
	return tx.run(`INSERT INTO totp_enrolments (user_id, secret, tries_left, expires_at) VALUES ($1, $2, $3, $4)
		ON CONFLICT (user_id) DO UPDATE SET secret = $2, tries_left = $3, expires_at = $4`, userID, secret, tries, until)
}

// Enrolment returns the sealed secret that awaits its first code, or ErrNotFound.
func (r Reader) Enrolment(userID string, now time.Time) ([]byte, error) {
	return value[[]byte](r, `SELECT secret FROM totp_enrolments WHERE user_id = $1 AND tries_left > 0 AND expires_at > $2`, userID, now)
}

// UseEnrolmentTry counts a wrong first code.
func (tx *Tx) UseEnrolmentTry(userID string) error {
	return tx.run(`UPDATE totp_enrolments SET tries_left = tries_left - 1 WHERE user_id = $1`, userID)
}

// EndEnrolment forgets the secret that awaits its first code.
func (tx *Tx) EndEnrolment(userID string) error {
	return tx.run(`DELETE FROM totp_enrolments WHERE user_id = $1`, userID)
}

// SetRecoveryCodes replaces an account's recovery codes.
func (tx *Tx) SetRecoveryCodes(userID string, hashes []string) error {
	if err := tx.run(`DELETE FROM recovery_codes WHERE user_id = $1`, userID); err != nil {
		return err
	}
	for _, hash := range hashes {
		if err := tx.run(`INSERT INTO recovery_codes (user_id, code_hash) VALUES ($1, $2)`, userID, hash); err != nil {
			return err
		}
	}
	return nil
}

// SpendRecoveryCode deletes a recovery code, and reports whether it was there.
func (tx *Tx) SpendRecoveryCode(userID, hash string) (bool, error) {
	n, err := tx.exec(`DELETE FROM recovery_codes WHERE user_id = $1 AND code_hash = $2`, userID, hash)
	return n > 0, err
}

// RecoveryCodesLeft counts an account's unspent recovery codes.
func (r Reader) RecoveryCodesLeft(userID string) (int, error) {
	return value[int](r, `SELECT count(*) FROM recovery_codes WHERE user_id = $1`, userID)
}
