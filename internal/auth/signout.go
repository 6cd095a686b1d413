package auth

import (
	"context"
	"errors"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/store"
)

// SignOut ends the session of the first of the tokens that has a live one in
// that style. Any authentic token will do, access or refresh, even an expired
// one: a person who asks to leave should not stay signed in because their
// access token lapsed. If none does, the error is Unauthenticated.
func (s *Service) SignOut(ctx context.Context, style string, tokens ...string) error {
	return tryEach(tokens, func(text string) error { return s.signOut(ctx, style, text) })
}

// tryEach gives use the tokens that a request carried, for as long as it refuses them.
func tryEach(tokens []string, use func(text string) error) error {
	var refusal error = ErrNoToken
	for _, text := range tokens {
		if text == "" {
			continue
		}
		if refusal = use(text); refusal == nil || fault.Of(refusal).Kind != fault.Unauthenticated {
			break
		}
	}
	return refusal
}

func (s *Service) signOut(ctx context.Context, style, text string) error {
	ref, err := s.openToken(kindAccess, text)
	if errors.Is(err, ErrNoSession) {
		ref, err = s.openToken(kindRefresh, text)
	}
	if err != nil && !errors.Is(err, ErrTokenExpired) {
		return err
	}
	c, err := s.liveSession(s.db.Read(ctx), ref.SessionID)
	if err != nil {
		return err
	}
	if style != AnyStyle && c.Session.Style != style {
		return ErrNoSession
	}
	return s.endSession(ctx, c, ActionSignOut)
}

// endSession ends a session, and gives ErrSessionEnded if another request came first.
func (s *Service) endSession(ctx context.Context, c *Caller, action string) error {
	// The client going away must not leave the session alive.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), endTimeout)
	defer cancel()
	return s.db.Write(ctx, func(tx *store.Tx) error {
		err := tx.EndSession(c.User.ID, c.Session.ID, s.now())
		if errors.Is(err, store.ErrNotFound) {
			return ErrSessionEnded
		}
		if err != nil {
			return err
		}
		return s.audit(ctx, tx, action, c.User, c.Session.Style)
	})
}
