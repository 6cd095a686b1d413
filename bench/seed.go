package main

import (
	"context"
	"errors"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/google/uuid"
	"golang.org/x/sync/errgroup"

	"github.com/postern-auth/postern/internal/config"
	hashing "github.com/postern-auth/postern/internal/password"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/token"
)

// credentials are the tokens of seeded sessions.
type credentials struct {
	jwt, opaque, refresh []string // the active sets, each spread evenly through the tables
	everyOpaque          []string // in random order
}

// seed fills a database with users, each with one session. It goes through the
// store, because signing a million people in would take hours.
func seed(ctx context.Context, database store.Options, users int) (credentials, error) {
	s := seeder{keys: token.NewKeyring(secret), now: time.Now(), stride: users / active, sessions: make([]string, users)}
	var err error
	if s.hash, err = hashing.NewHasher().Hash(ctx, password); err != nil {
		return credentials{}, err
	}
	database.Fingerprint = s.keys.Fingerprint()
	db, err := store.Open(ctx, database)
	if err != nil {
		return credentials{}, err
	}
	const batch = 2000
	writers, ctx := errgroup.WithContext(ctx)
	writers.SetLimit(4)
	for first := 0; first < users; first += batch {
		writers.Go(func() error {
			return db.Write(ctx, func(tx *store.Tx) (err error) {
				for i := first; i < min(first+batch, users) && err == nil; i++ {
					err = s.insert(tx, i)
				}
				return err
			})
		})
	}
	if err := errors.Join(writers.Wait(), db.Close()); err != nil {
		return credentials{}, err
	}
	return s.credentials()
}

// seeder lays users out in runs of stride. The first of each run has an otp
// session and the rest have mobile ones.
type seeder struct {
	keys     *token.Keyring
	hash     string
	now      time.Time
	stride   int
	sessions []string // ids, by user
}

func (s *seeder) insert(tx *store.Tx, i int) error {
	u := &store.User{
		ID: newID(), Email: email(i), Username: "user" + strconv.Itoa(i), Name: "User " + strconv.Itoa(i),
		Language: "en", Timezone: "UTC", Preferences: "{}", Role: store.RoleUser, Status: store.StatusActive,
		TypeCode: "SUBS", Origin: "email", PasswordHash: s.hash,
		VerifiedAt: s.now, LastLoginAt: s.now, CreatedAt: s.now, UpdatedAt: s.now,
	}
	if err := tx.CreateUser(u); err != nil {
		return err
	}
	style := config.Mobile
	if i%s.stride == 0 {
		style = config.OTP
	}
	s.sessions[i] = newID()
	return tx.CreateSession(&store.Session{
		ID: s.sessions[i], UserID: u.ID, Style: style, Method: "password", IP: "127.0.0.1", UserAgent: "bench",
		CreatedAt: s.now, AuthenticatedAt: s.now, RotatedAt: s.now, LastUsedAt: s.now, ExpiresAt: s.now.AddDate(0, 0, 30),
	})
}

func (s *seeder) credentials() (credentials, error) {
	var c credentials
	signer := token.NewSigner("access", s.keys.JWTSecret())
	expires := s.now.AddDate(0, 0, 1)
	for i, id := range s.sessions {
		ref := token.Ref{SessionID: id, Expires: expires}
		if i%s.stride != 0 {
			c.everyOpaque = append(c.everyOpaque, s.keys.Opaque("access", ref))
		}
		switch i % s.stride {
		case 0:
			jwt, err := signer.Sign(token.Claims{ // as long as a real one
				Subject: newID(), SessionID: id, ID: newID(), IssuedAt: s.now.Unix(), ExpiresAt: expires.Unix(),
				Issuer: "http://localhost:8787", Email: email(i), EmailVerified: true, Name: "User " + strconv.Itoa(i), Role: store.RoleUser,
			})
			if err != nil {
				return c, err
			}
			c.jwt = append(c.jwt, jwt)
		case 1:
			c.opaque = append(c.opaque, s.keys.Opaque("access", ref))
		case 2:
			c.refresh = append(c.refresh, s.keys.Opaque("refresh", ref))
		}
	}
	rand.Shuffle(len(c.everyOpaque), func(i, j int) { c.everyOpaque[i], c.everyOpaque[j] = c.everyOpaque[j], c.everyOpaque[i] })
	return c, nil
}

func newID() string { return uuid.Must(uuid.NewV7()).String() }
