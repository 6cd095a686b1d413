package auth

import (
	"fmt"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/postern-auth/postern/internal/token"
)

// The kinds of token. Each has its own key, so none works as another.
const (
	kindAccess       = "access"
	kindRefresh      = "refresh"
	kindRegistration = "registration"
	kindMFA          = "mfa"
)

// Grant is a session with the tokens that its holder is to be given.
type Grant struct {
	*Caller
	AccessToken   string
	AccessExpires time.Time
	AccessLife    time.Duration // what is left of it
	RefreshToken  string        // empty where the policy has none
	RefreshLife   time.Duration // what is left of the session
}

// grant makes the tokens of a session's current generation. Where the policy
// rotates, the same issue time gives the same tokens. Their lives are counted
// from asOf, so that new tokens show their whole life however slow the reply.
func (s *Service) grant(p *Policy, c *Caller, issued, asOf time.Time) (*Grant, error) {
	session := token.Ref{SessionID: c.Session.ID, Generation: c.Session.Generation, Expires: c.Session.ExpiresAt}
	access := session
	if end := issued.Add(p.AccessTTL); end.Before(session.Expires) {
		access.Expires = end
	}
	g := &Grant{
		Caller: c, AccessExpires: access.Expires,
		AccessLife: access.Expires.Sub(asOf).Round(time.Second), RefreshLife: session.Expires.Sub(asOf).Round(time.Second),
	}
	var err error
	if g.AccessToken, err = s.accessToken(p, c.User, access, issued); err != nil {
		return nil, err
	}
	switch p.Refresh {
	case RotatingRefresh:
		g.RefreshToken = s.keys.Opaque(kindRefresh, session)
	case FixedRefresh:
		g.RefreshToken, err = s.keys.Signer(kindRefresh).Sign(token.Claims{
			Subject: c.User.ID, SessionID: session.SessionID, IssuedAt: c.Session.CreatedAt.Unix(), ExpiresAt: session.Expires.Unix(),
		})
	case NoRefresh, RotatingAccess:
	}
	return g, err
}

func (s *Service) accessToken(p *Policy, u *User, ref token.Ref, issued time.Time) (string, error) {
	if p.Opaque {
		return s.keys.Opaque(kindAccess, ref), nil
	}
	id := uuid.New()
	if p.rotates() {
		id = uuid.NewSHA1(uuid.Nil, fmt.Appendf(nil, "%s %d %d", ref.SessionID, ref.Generation, issued.UnixMilli()))
	}
	_, role := s.Vouch(u)
	return s.signAccess(token.Claims{
		Subject: u.ID, SessionID: ref.SessionID, Generation: ref.Generation, ID: id.String(),
		IssuedAt: issued.Unix(), ExpiresAt: ref.Expires.Unix(), Issuer: s.cfg.PublicURL,
		Email: u.Email, EmailVerified: u.Verified(), Name: u.DisplayName(), Role: role,
	})
}

// CSRFToken returns the token that is bound to a session's current generation.
func (s *Service) CSRFToken(session *Session) string {
	return s.csrfToken(session.ID, session.Generation)
}

func (s *Service) csrfToken(sessionID string, generation int64) string {
	return s.keys.Hash("csrf", sessionID, strconv.FormatInt(generation, 10))
}
