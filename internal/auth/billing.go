package auth

import (
	"context"
	"fmt"
	"time"

	"github.com/postern-auth/postern/internal/billing"
	"github.com/postern-auth/postern/internal/store"
)

// ActionBillingChanged is an operator's change to what an account is entitled to.
const ActionBillingChanged = "user.billing_changed"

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

// SetBillingType makes an account's type SUBS, NONS or ADMI. It grants no role.
func (s *Service) SetBillingType(ctx context.Context, userID, typeCode string) error {
	return s.editBilling(ctx, userID, "type "+typeCode, func(tx *store.Tx, u *User) error {
		return s.billing.SetType(tx, u, typeCode)
	})
}

// SetBillingExemption sets the dates between which an account need not pay. Zero leaves an end open.
func (s *Service) SetBillingExemption(ctx context.Context, userID string, from, until time.Time) error {
	detail := "exemption set"
	if from.IsZero() && until.IsZero() {
		detail = "exemption cleared"
	}
	return s.editBilling(ctx, userID, detail, func(_ *store.Tx, u *User) error { return billing.SetExemption(u, from, until) })
}

// RecordPromotion gives an account a promotion.
func (s *Service) RecordPromotion(ctx context.Context, userID string, o billing.Offer) error {
	detail := "promotion " + o.Name
	if o.ShopifyOrderID != 0 {
		detail = fmt.Sprint("Shopify order ", o.ShopifyOrderID)
	}
	return s.editBilling(ctx, userID, detail, func(tx *store.Tx, u *User) error { return s.billing.Record(tx, u, o) })
}

// WithdrawPromotion takes a recorded promotion from an account.
func (s *Service) WithdrawPromotion(ctx context.Context, userID, name string) error {
	return s.editBilling(ctx, userID, "withdrew "+name, func(tx *store.Tx, u *User) error { return s.billing.Withdraw(tx, u, name) })
}

// UnlinkSubscription frees an account's subscription for another account.
func (s *Service) UnlinkSubscription(ctx context.Context, userID string) error {
	return s.editBilling(ctx, userID, "subscription unlinked", s.billing.Unlink)
}

func (s *Service) editBilling(ctx context.Context, userID, detail string, change func(*store.Tx, *User) error) error {
	_, err := s.edit(ctx, userID, func(tx *store.Tx, u *User) error {
		if err := change(tx, u); err != nil {
			return err
		}
		return s.audit(ctx, tx, ActionBillingChanged, u, detail)
	})
	return err
}
