package store

import "time"

// Session is one sign-in on one device. It holds no token: a token names its
// session and generation under a signature.
type Session struct {
	ID        string
	UserID    string
	Style     string
	Method    string // how the person signed in
	IP        string
	UserAgent string

	Generation       int64 // rises with each rotation
	OldestGeneration int64 // access tokens from before it are dead
	UsedGeneration   int64 // the newest of which any token has been presented

	CreatedAt       time.Time
	AuthenticatedAt time.Time // when the person last proved who they are
	RotatedAt       time.Time
	LastUsedAt      time.Time
	ExpiresAt       time.Time
	EndedAt         time.Time // set when it was ended before expiring
}

const sessionColumns = `id, user_id, style, method, ip, user_agent, generation, oldest_generation, used_generation,
	created_at, authenticated_at, rotated_at, last_used_at, expires_at, ended_at`

var (
	insertSession     = `INSERT INTO sessions (` + sessionColumns + `) VALUES (` + placeholders(sessionColumns) + `)`
	selectSessionUser = `SELECT s.*, u.* FROM (SELECT ` + sessionColumns + ` FROM sessions WHERE id = $1) s
		JOIN (` + selectUser + `) u ON u.id = s.user_id`
)

func (s *Session) fields() []any {
	return []any{
		&s.ID, &s.UserID, &s.Style, &s.Method, &s.IP, &s.UserAgent, &s.Generation, &s.OldestGeneration, &s.UsedGeneration,
		&s.CreatedAt, &s.AuthenticatedAt, &s.RotatedAt, &s.LastUsedAt, &s.ExpiresAt, &s.EndedAt,
	}
}

// SessionAndUser finds a session, live or not, with its account.
func (r Reader) SessionAndUser(id string) (*Session, *User, error) {
	s, u := new(Session), new(User)
	if err := r.scan(append(s.fields(), u.fields()...), selectSessionUser, id); err != nil {
		return nil, nil, err
	}
	return s, u, nil
}

// LiveSessions lists an account's sessions, the last used first.
func (r Reader) LiveSessions(userID string, now time.Time) ([]*Session, error) {
	return many[Session](r, `SELECT `+sessionColumns+` FROM sessions
		WHERE user_id = $1 AND ended_at IS NULL AND expires_at > $2 ORDER BY last_used_at DESC, id DESC`, userID, now)
}

// CreateSession stores a new session.
func (tx *Tx) CreateSession(s *Session) error {
	return tx.run(insertSession,
		s.ID, s.UserID, s.Style, s.Method, s.IP, s.UserAgent, s.Generation, s.OldestGeneration, s.UsedGeneration,
		s.CreatedAt, s.AuthenticatedAt, s.RotatedAt, s.LastUsedAt, s.ExpiresAt, s.EndedAt)
}

// RotateSession moves a live session on to s.Generation, in one statement. It
// gives ErrNotFound if another request has rotated or ended the session first.
func (tx *Tx) RotateSession(s *Session) error {
	return tx.hit(`UPDATE sessions SET generation = $2, oldest_generation = $3, used_generation = $4,
		rotated_at = $5, last_used_at = $5, expires_at = $6 WHERE id = $1 AND generation = $4 AND ended_at IS NULL`,
		s.ID, s.Generation, s.OldestGeneration, s.Generation-1, s.RotatedAt, s.ExpiresAt)
}

// UseGeneration records that a token of that generation has been presented.
func (tx *Tx) UseGeneration(id string, generation int64) error {
	return tx.run(`UPDATE sessions SET used_generation = $2 WHERE id = $1 AND used_generation < $2`, id, generation)
}

// TouchSession records when a session was last used.
func (tx *Tx) TouchSession(id string, at time.Time) error {
	return tx.run(`UPDATE sessions SET last_used_at = $2 WHERE id = $1 AND last_used_at < $2`, id, at)
}

// Reauthenticate records when a session's holder last proved who they are.
func (tx *Tx) Reauthenticate(id string, at time.Time) error {
	return tx.hit(`UPDATE sessions SET authenticated_at = $2 WHERE id = $1`, id, at)
}

// Ending a session also brings its expiry forward, from which the purge counts.
const endSessions = `UPDATE sessions SET ended_at = $3, expires_at = $3
	WHERE user_id = $1 AND ended_at IS NULL AND expires_at > $3 AND `

// EndSession ends one live session of an account, or gives ErrNotFound.
func (tx *Tx) EndSession(userID, id string, now time.Time) error {
	if err := tx.hit(endSessions+`id = $2`, userID, id, now); err != nil {
		return err
	}
	return tx.Changed(userID)
}

// EndSessions ends an account's sessions, but for the one named, and counts them.
func (tx *Tx) EndSessions(userID, exceptID string, now time.Time) (int64, error) {
	n, err := tx.exec(endSessions+`id <> $2`, userID, exceptID, now)
	if err != nil {
		return 0, err
	}
	return n, tx.Changed(userID)
}
