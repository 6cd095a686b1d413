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

// SetBillingType makes an account's type SUBS, NONS or ADMI. It grants no role.
func (a *Admin) SetBillingType(ctx context.Context, userID, typeCode string) error {
	return a.editBilling(ctx, userID, "type "+typeCode, func(tx *store.Tx, u *User) error {
		return a.s.billing.SetType(tx, u, typeCode)
	})
}

// SetBillingExemption sets the dates between which an account need not pay. Zero leaves an end open.
func (a *Admin) SetBillingExemption(ctx context.Context, userID string, from, until time.Time) error {
	detail := "exemption set"
	if from.IsZero() && until.IsZero() {
		detail = "exemption cleared"
	}
	return a.editBilling(ctx, userID, detail, func(_ *store.Tx, u *User) error { return billing.SetExemption(u, from, until) })
}

// RecordPromotion gives an account a promotion.
func (a *Admin) RecordPromotion(ctx context.Context, userID string, o billing.Offer) error {
	detail := "promotion " + o.Name
	if o.ShopifyOrderID != 0 {
		detail = fmt.Sprint("Shopify order ", o.ShopifyOrderID)
	}
	return a.editBilling(ctx, userID, detail, func(tx *store.Tx, u *User) error { return a.s.billing.Record(tx, u, o) })
}

// WithdrawPromotion takes a recorded promotion from an account.
func (a *Admin) WithdrawPromotion(ctx context.Context, userID, name string) error {
	return a.editBilling(ctx, userID, "withdrew "+name, func(tx *store.Tx, u *User) error { return a.s.billing.Withdraw(tx, u, name) })
}

// UnlinkSubscription frees an account's subscription for another account.
func (a *Admin) UnlinkSubscription(ctx context.Context, userID string) error {
	return a.editBilling(ctx, userID, "subscription unlinked", a.s.billing.Unlink)
}

func (a *Admin) editBilling(ctx context.Context, userID, detail string, change func(*store.Tx, *User) error) error {
	_, err := a.s.edit(ctx, userID, func(tx *store.Tx, u *User) error {
		if err := change(tx, u); err != nil {
			return err
		}
		return a.audit(ctx, tx, ActionBillingChanged, u, detail)
	})
	return err
}
