package apptest

import (
	"context"
	"strings"
	"sync"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/password"
	"github.com/postern-auth/postern/internal/store"
)

// Password is the password of every account that AddUser makes. It passes every style's rule.
const Password = "Correct-horse-7-staple"

var passwordHash = sync.OnceValues(func() (string, error) {
	return password.NewHasher().Hash(context.Background(), Password)
})

// AddUser stores a verified account, whose username is the address's local part, after any edits.
func (s *Server) AddUser(email string, edits ...func(*auth.User)) *auth.User {
	s.t.Helper()
	u := auth.NewUser(email, s.Now().UTC().Truncate(time.Millisecond))
	var err error
	u.PasswordHash, err = passwordHash()
	Check(s.t, err)
	u.Username, _, _ = strings.Cut(email, "@")
	u.VerifiedAt = u.CreatedAt
	for _, edit := range edits {
		edit(u)
	}
	Check(s.t, s.DB.Write(s.t.Context(), func(tx *store.Tx) error { return tx.CreateUser(u) }))
	return u
}

// Unverified is an edit for AddUser.
func Unverified(u *auth.User) { u.VerifiedAt = time.Time{} }

// Admin is an edit for AddUser.
func Admin(u *auth.User) { u.Role = store.RoleAdmin }

// User reads an account as it is stored, or gives nil.
func (s *Server) User(email string) *auth.User {
	s.t.Helper()
	u, err := store.Optional(s.DB.Read(s.t.Context()).UserByEmail(email))
	Check(s.t, err)
	return u
}

// EditUser changes an account in the database.
func (s *Server) EditUser(email string, edit func(*auth.User)) {
	s.t.Helper()
	Check(s.t, s.DB.Write(s.t.Context(), func(tx *store.Tx) error {
		u, err := tx.LockUserByEmail(email)
		if err != nil {
			return err
		}
		edit(u)
		return tx.SaveUser(u)
	}))
}

// SignIn signs an account made by AddUser in to a mounted style, through the core.
func (s *Server) SignIn(style, email string) *auth.Grant {
	s.t.Helper()
	grant, err := s.Auth.SignIn(s.t.Context(), s.Styles[style].Policy, email, Password)
	Check(s.t, err)
	return grant
}

// Actions lists what the audit log holds of an account, oldest first.
func (s *Server) Actions(userID string) []string {
	s.t.Helper()
	events, err := s.DB.Read(s.t.Context()).Events(store.EventFilter{UserID: userID})
	Check(s.t, err)
	actions := make([]string, len(events))
	for i, e := range events {
		actions[len(events)-1-i] = e.Action
	}
	return actions
}
