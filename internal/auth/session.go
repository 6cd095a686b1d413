package auth

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"strings"
	"time"

	"github.com/postern-auth/postern/internal/billing"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/token"
)

// AnyStyle makes Authenticate accept a session whichever style started it.
const AnyStyle = ""

// lookUpTimeout makes a database that hangs a 503. Callers set no deadline of
// their own, to keep a timer off the path of a cache hit.
const lookUpTimeout = 10 * time.Second

// Caller is a live session and its account. It may be shared between
// requests, so it must not be changed.
type Caller struct {
	User    *User
	Session *Session
	Billing billing.Summary
}

// Authenticate returns whose access token this is. Every refusal is of the
// kind Unauthenticated.
func (s *Service) Authenticate(ctx context.Context, style, accessToken string) (*Caller, error) {
	if accessToken == "" {
		return nil, ErrNoToken
	}
	key := sha256.Sum256([]byte(accessToken))
	hit, ok := s.cache.get(key)
	if !ok || !s.clock().Before(hit.until) || !s.db.Unchanged(hit.caller.User.ID, hit.mark) {
		var err error
		if hit, err = s.lookUp(ctx, accessToken); err != nil {
			return nil, err
		}
		s.cache.put(key, hit)
	}
	if style != AnyStyle && hit.caller.Session.Style != style {
		return nil, ErrNoSession
	}
	return hit.caller, nil
}

// lookUp is Authenticate from the database.
func (s *Service) lookUp(ctx context.Context, accessToken string) (cached, error) {
	ref, err := s.openToken(kindAccess, accessToken)
	if err != nil {
		return cached{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, lookUpTimeout)
	defer cancel()
	mark := s.db.Mark()
	c, err := s.liveSession(s.db.Read(ctx), ref.SessionID)
	if err != nil {
		return cached{}, err
	}
	if ref.Generation < c.Session.OldestGeneration || ref.Generation > c.Session.Generation {
		return cached{}, ErrSessionEnded
	}
	// From now on a replay of the generation before is theft, not a lost reply.
	if ref.Generation > c.Session.UsedGeneration {
		if err := s.db.WriteOne(ctx, func(tx *store.Tx) error { return tx.UseGeneration(ref.SessionID, ref.Generation) }); err != nil {
			return cached{}, err
		}
	}
	if c.Billing, err = s.billing.Summary(s.db.Read(ctx), c.User); err != nil {
		return cached{}, err
	}
	now := s.now()
	s.activity.note(c.Session, now)
	until := earliest(now.Add(activityStep), ref.Expires, c.Session.ExpiresAt, cmp.Or(c.Billing.Until, ref.Expires))
	return cached{caller: c, mark: mark, until: until}, nil
}

// openToken reads an access or refresh token of either form. With
// ErrTokenExpired the token is authentic and its Ref is given.
func (s *Service) openToken(kind, text string) (ref token.Ref, err error) {
	switch {
	case text == "":
		return ref, ErrNoToken
	case token.IsOpaque(text):
		ref, err = s.keys.OpenOpaque(kind, text, s.now())
	case strings.Count(text, ".") == 2:
		var claims *token.Claims
		if claims, err = s.verifyJWT(kind, text); claims != nil {
			ref = claims.Ref()
		}
	default:
		return ref, ErrTokenMalformed
	}
	switch {
	case errors.Is(err, token.ErrExpired):
		return ref, ErrTokenExpired
	case errors.Is(err, token.ErrInvalid):
		return ref, ErrNoSession
	}
	return ref, err
}

// liveSession reads a session, or says why it is of no more use.
func (s *Service) liveSession(r store.Reader, id string) (*Caller, error) {
	session, u, err := r.SessionAndUser(id)
	switch {
	case errors.Is(err, store.ErrNotFound):
		return nil, ErrNoSession
	case err != nil:
		return nil, err
	case u.Status != store.StatusActive:
		return nil, ErrSessionBarred
	case !session.EndedAt.IsZero():
		return nil, ErrSessionEnded
	case !s.now().Before(session.ExpiresAt):
		return nil, ErrSessionExpired
	}
	return &Caller{User: u, Session: session}, nil
}

// ValidCSRF reports whether csrf is the session's current CSRF token or the
// one before it, which a client may still hold when it retries after a refresh.
func (s *Service) ValidCSRF(ctx context.Context, c *Caller, csrf string) (bool, error) {
	fresh, err := s.liveSession(s.db.Read(ctx), c.Session.ID) // a cached session may be a rotation behind
	if err != nil {
		return false, err
	}
	id, generation := fresh.Session.ID, fresh.Session.Generation
	return token.Equal(csrf, s.csrfToken(id, generation)) || token.Equal(csrf, s.csrfToken(id, generation-1)), nil
}
