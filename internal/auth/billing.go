package auth

import (
	"context"

	"github.com/postern-auth/postern/internal/store"
)

// startBilling fills in what is known of a new caller's billing, and reports
// whether the account's first sync with Stripe is worth waiting for.
func (s *Service) startBilling(tx *store.Tx, c *Caller) (firstSync bool, err error) {
	if firstSync, err = s.billing.SignedIn(tx, c.User); err != nil {
		return false, err
	}
	c.Billing, err = s.billing.Summary(tx.Reader, c.User)
	return firstSync, err
}

// awaitBilling gives the first sync a moment to show in the sign-in's reply.
// The session is made by now, so nothing here may fail it.
func (s *Service) awaitBilling(ctx context.Context, c *Caller) {
	s.billing.Await(ctx, c.User.ID)
	if summary, err := s.billing.Summary(s.db.Read(ctx), c.User); err == nil {
		c.Billing = summary
	}
}
