package billing

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/store"
)

// The changes that an operator makes. Each takes an account that tx has locked,
// and which the caller saves.

// SetType changes an account's type, and syncs it if that makes it a subscriber's.
func (s *Service) SetType(tx *store.Tx, u *store.User, typeCode string) error {
	u.TypeCode = strings.ToUpper(typeCode)
	if !slices.Contains([]string{TypeSubscriber, TypeNonSubscriber, TypeAdmin}, u.TypeCode) {
		return fault.Validation("type", "The type must be SUBS, NONS or ADMI, not %.40q.", typeCode)
	}
	return s.Verified(tx, u)
}

// SetExemption sets the dates between which the app should not ask the person
// to pay. Either may be zero; both zero ends the exemption.
func SetExemption(u *store.User, from, until time.Time) error {
	if !until.IsZero() && !until.After(from) {
		return fault.Validation("until", "The exemption must end after it starts.")
	}
	u.ExemptFrom, u.ExemptUntil = from, until
	return nil
}

// Unlink forgets an account's subscription, so that another account can have it.
func (s *Service) Unlink(tx *store.Tx, u *store.User) error {
	if err := tx.DeleteSubscription(u.ID); errors.Is(err, store.ErrNotFound) {
		return fault.Validation("user", "%s has no subscription.", u.Email)
	} else if err != nil {
		return err
	}
	return s.linkPromotions(tx, u.ID)
}

// Offer describes a promotion to record. Recording one tells the app about it;
// what Stripe charges is set in Stripe.
type Offer struct {
	Name           string // made from the order for a Shopify promotion
	Code           string
	CouponID       string
	PercentOff     float64
	Days           int64 // of free trial, or that a Shopify order lasts
	ShopifyOrderID int64
	AppliedAt      time.Time // zero for now
	ValidUntil     time.Time // zero for Days after AppliedAt or, with no Days, for good
}

const maxDays = 36500

// Record gives an account a promotion. It replaces one of the same name that an
// operator recorded before, and keeps that one's date unless given another.
func (s *Service) Record(tx *store.Tx, u *store.User, o Offer) error {
	r := &store.Redemption{
		Promotion: store.Promotion{
			Source: sourceManual, Name: strings.TrimSpace(o.Name), CouponID: o.CouponID,
			PercentOff: o.PercentOff, Days: o.Days, ShopifyOrderID: o.ShopifyOrderID,
		},
		Code: o.Code, AppliedAt: o.AppliedAt, ValidUntil: o.ValidUntil,
	}
	if o.ShopifyOrderID != 0 {
		r.Source, r.Name = sourceShopify, fmt.Sprintf("Shopify-%d", o.ShopifyOrderID)
	}
	old, err := s.withdraw(tx, u, func(p *store.Redemption) bool { return p.Source == r.Source && p.Name == r.Name })
	if err != nil {
		return err
	}
	if old != nil {
		r.AppliedAt = cmp.Or(r.AppliedAt, old.AppliedAt)
	}
	if r.AppliedAt = cmp.Or(r.AppliedAt, s.now()); r.ValidUntil.IsZero() && r.Days != 0 {
		r.ValidUntil = r.AppliedAt.AddDate(0, 0, int(r.Days))
	}
	if err := checkRedemption(r); err != nil {
		return err
	}
	if err := tx.EnsurePromotion(&r.Promotion); err != nil {
		return err
	}
	if err := tx.SaveRedemption(u.ID, r); store.IsDuplicate(err, "shopify_order_id") {
		return fault.Validation("order", "Shopify order %d is already recorded for another account.", o.ShopifyOrderID)
	} else if err != nil {
		return err
	}
	return s.linkPromotions(tx, u.ID)
}

func checkRedemption(r *store.Redemption) error {
	switch {
	case r.Name == "":
		return fault.Validation("name", "A promotion needs a name.")
	case r.Days < 0 || r.Days > maxDays:
		return fault.Validation("days", "The number of days must be from 1 to %d.", maxDays)
	case !r.ValidUntil.IsZero() && !r.ValidUntil.After(r.AppliedAt):
		return fault.Validation("until", "The promotion must end after it is applied.")
	}
	if err := cmp.Or(checkText("name", r.Name), checkText("code", r.Code), checkText("coupon", r.CouponID)); err != nil {
		return fault.Validation("name", "The %v.", err)
	}
	return nil
}

// Withdraw takes the promotion with that name from an account. One that mirrors
// a Stripe discount can only be removed in Stripe.
func (s *Service) Withdraw(tx *store.Tx, u *store.User, name string) error {
	old, err := s.withdraw(tx, u, func(p *store.Redemption) bool { return p.Source != sourceStripe && p.Name == name })
	if err != nil {
		return err
	}
	if old == nil {
		return fault.Validation("name", "%s has no recorded promotion named %.80q.", u.Email, name)
	}
	return s.linkPromotions(tx, u.ID)
}

// withdraw removes and returns the latest redemption that fits, if any does.
func (s *Service) withdraw(tx *store.Tx, u *store.User, fits func(*store.Redemption) bool) (*store.Redemption, error) {
	held, err := tx.Redemptions(u.ID)
	if old := first(held, fits); old != nil {
		return old, tx.DeleteRedemption(u.ID, old.Number)
	}
	return nil, err
}
