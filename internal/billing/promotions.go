package billing

import (
	"cmp"
	"slices"

	"github.com/postern-auth/postern/internal/billing/stripe"
	"github.com/postern-auth/postern/internal/store"
)

// Where a promotion came from.
const (
	sourceLegacy  = "legacy"  // a group in the legacy import
	sourceManual  = "manual"  // an operator
	sourceShopify = "shopify" // an operator, for a Shopify order
	sourceStripe  = "stripe"  // a discount that no other promotion accounts for
)

// linkPromotions gives each of an account's redemptions the stored discount that
// matches it. A discount left over gets a promotion made for it, which lasts
// only until the discount is removed or another promotion accounts for it.
func (s *Service) linkPromotions(tx *store.Tx, userID string) error {
	sub, err := store.Optional(tx.Subscription(userID))
	if err != nil {
		return err
	}
	discounts, err := discountsOf(sub)
	if err != nil {
		return err
	}
	held, err := tx.Redemptions(userID)
	if err != nil {
		return err
	}
	links, unmatched := match(held, discounts)
	for _, r := range held {
		if r.Source == sourceStripe {
			err = tx.DeleteRedemption(userID, r.Number)
		} else if r.DiscountID != links[r] {
			r.DiscountID = links[r]
			err = tx.SaveRedemption(userID, r)
		}
		if err != nil {
			return err
		}
	}
	for _, d := range unmatched {
		c := d.Coupon
		r := &store.Redemption{
			Promotion: store.Promotion{
				Source: sourceStripe, Name: cmp.Or(c.Name, c.ID), CouponID: c.ID,
				PercentOff: c.PercentOff, AmountOff: c.AmountOff, Currency: c.Currency,
			},
			Code: d.Code, DiscountID: d.ID, AppliedAt: cmp.Or(d.Start, sub.CreatedAt), ValidUntil: d.End,
		}
		if err := tx.EnsurePromotion(&r.Promotion); err != nil {
			return err
		}
		if err := tx.SaveRedemption(userID, r); err != nil {
			return err
		}
	}
	return nil
}

// match pairs redemptions with discounts, each at most once: first by coupon,
// and then by percentage for promotions that name no coupon.
func match(held []*store.Redemption, discounts []stripe.Discount) (links map[*store.Redemption]string, unmatched []stripe.Discount) {
	links, unmatched = map[*store.Redemption]string{}, slices.Clone(discounts)
	for _, fits := range []func(*store.Redemption, stripe.Coupon) bool{
		func(r *store.Redemption, c stripe.Coupon) bool { return r.CouponID == c.ID },
		func(r *store.Redemption, c stripe.Coupon) bool {
			return r.CouponID == "" && r.PercentOff != 0 && r.PercentOff == c.PercentOff
		},
	} {
		unmatched = slices.DeleteFunc(unmatched, func(d stripe.Discount) bool {
			for _, r := range held {
				expired := !r.ValidUntil.IsZero() && !r.ValidUntil.After(d.Start)
				if r.Source != sourceStripe && links[r] == "" && !expired && fits(r, d.Coupon) {
					links[r] = d.ID
					return true
				}
			}
			return false
		})
	}
	return links, unmatched
}
