package mobile

import (
	"errors"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
)

var (
	errNotSignedIn = auth.ErrNoToken.Saying("Authentication required")
	byBearer       = edge.SignedIn(config.Mobile, edge.FromBearer)
)

// signedIn demands a session. A suspended account gets a 401 like any other
// dead session, so that the app refreshes and is told to log out.
var signedIn = byBearer.Refusing(errNotSignedIn)

// active is signedIn for the route that tells a suspended account so.
var active = edge.Guard{Session: true, Check: func(c *edge.Call) error {
	err := byBearer.Check(c)
	if errors.Is(err, auth.ErrSessionBarred) {
		return auth.ErrSuspended
	}
	return edge.Replace(err, fault.Unauthenticated, errNotSignedIn)
}}

// checkCSRF demands the session's CSRF token. The routes that start a session are exempt.
func (s *style) checkCSRF(c *edge.Call) error {
	if c.Caller == nil {
		return nil
	}
	valid, err := s.auth.ValidCSRF(c.Context(), c.Caller, c.Request.Header.Get("X-CSRF-Token"))
	if err == nil && !valid {
		return edge.ErrCSRF
	}
	return err
}
