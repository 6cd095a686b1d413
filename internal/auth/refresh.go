package auth

import (
	"context"
	"errors"
	"time"

	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/token"
)

const endTimeout = 10 * time.Second

// Refresh returns new tokens for a refresh token, or under RotatingAccess for
// the access token.
//
// Where the policy rotates, the token before the current one still returns the
// current one: within the grace window always, and if it is a refresh token,
// until any token of the current generation has been used. Any other replay
// ends the session.
func (s *Service) Refresh(ctx context.Context, p *Policy, text string) (*Grant, error) {
	kind := kindRefresh
	if p.Refresh == RotatingAccess {
		kind = kindAccess
	}
	ref, err := s.openToken(kind, text)
	if errors.Is(err, ErrTokenExpired) {
		return nil, ErrSessionExpired
	}
	if err != nil {
		return nil, err
	}
	return s.refresh(ctx, p, ref)
}

// RefreshFirst is Refresh with the first of the tokens that it does not refuse.
func (s *Service) RefreshFirst(ctx context.Context, p *Policy, tokens ...string) (grant *Grant, err error) {
	err = tryEach(tokens, func(text string) (err error) {
		grant, err = s.Refresh(ctx, p, text)
		return err
	})
	return grant, err
}

// RefreshByEither is Refresh for a style that also takes an unexpired access token.
func (s *Service) RefreshByEither(ctx context.Context, p *Policy, text string) (*Grant, error) {
	ref, err := s.openToken(kindAccess, text)
	switch {
	case err == nil, errors.Is(err, ErrTokenExpired) && s.cfg.Literal.ExpiredRefresh:
		return s.refresh(ctx, p, ref)
	case errors.Is(err, ErrTokenExpired):
		return nil, err
	}
	return s.Refresh(ctx, p, text)
}

func (s *Service) refresh(ctx context.Context, p *Policy, ref token.Ref) (*Grant, error) {
	for {
		c, err := s.liveSession(s.db.Read(ctx), ref.SessionID)
		if err != nil {
			return nil, err
		}
		if c.Billing, err = s.billing.Summary(s.db.Read(ctx), c.User); err != nil {
			return nil, err
		}
		now, session := s.now(), c.Session
		switch {
		case session.Style != p.Style:
			return nil, ErrNoSession
		case !p.rotates():
			s.activity.note(session, now)
			return s.grant(p, c, now, now)
		case ref.Generation == session.Generation:
			if err := s.rotate(ctx, p, session, now); errors.Is(err, store.ErrNotFound) {
				continue // another request came first, so this one is now a replay
			} else if err != nil {
				return nil, err
			}
			return s.grant(p, c, now, now)
		case ref.Generation == session.Generation-1 && s.mayRepeat(p, session, now):
			if now.Sub(session.RotatedAt) < p.AccessTTL/2 {
				return s.grant(p, c, session.RotatedAt, now)
			}
			return s.grant(p, c, now, now) // the access token of the lost reply would be of little use
		}
		if err := s.endSession(WithActor(ctx, Actor{Name: anonymous}), c, ActionTokenReused); err != nil {
			return nil, err
		}
		return nil, ErrSessionEnded
	}
}

// mayRepeat reports whether the token before the current one still gets its
// successor. A replaced access token has only the grace window: it has been in
// every request, and perhaps in URLs, so it is far likelier to have leaked.
func (s *Service) mayRepeat(p *Policy, session *Session, now time.Time) bool {
	replyLost := p.Refresh == RotatingRefresh && session.UsedGeneration < session.Generation
	return replyLost || now.Sub(session.RotatedAt) < s.cfg.RefreshGrace
}

func (s *Service) rotate(ctx context.Context, p *Policy, session *Session, now time.Time) error {
	session.Generation++
	session.RotatedAt, session.LastUsedAt = now, now
	if p.Sliding {
		session.ExpiresAt = now.Add(p.RefreshTTL)
	}
	if p.Refresh != RotatingAccess {
		return s.db.WriteOne(ctx, func(tx *store.Tx) error { return tx.RotateSession(session) })
	}
	session.OldestGeneration = session.Generation
	return s.db.Write(ctx, func(tx *store.Tx) error {
		if err := tx.RotateSession(session); err != nil {
			return err
		}
		return tx.Changed(session.UserID)
	})
}
