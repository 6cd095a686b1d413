package billing

import (
	"slices"
	"time"

	"github.com/postern-auth/postern/internal/billing/stripe"
	"github.com/postern-auth/postern/internal/store"
)

// Summary is what replies say about an account's billing. The zero value is an
// account with nothing. It is shared between requests: do not change it.
type Summary struct {
	// Status is Stripe's status for the account's subscription, live or not.
	// It is empty if the account has never had one.
	Status string
	// Subscription is nil unless one is active, trialing or past due.
	Subscription *Subscription
	// Promotion is the latest one still valid, Shopify orders aside.
	Promotion *store.Redemption
	// Until is when the mere passing of time makes this summary wrong, or zero.
	Until time.Time
}

// Subscription is a live subscription with all that hangs on it.
type Subscription struct {
	store.Subscription

	Plan      *store.Plan
	Discount  *Discount         // nil without one
	Promotion *store.Redemption // the one behind Discount, else a free trial, else nil
	Shopify   *store.Redemption // the latest Shopify order still valid, or nil
}

// Discount is what a subscription's discounts take off one period's price, in
// the smallest unit of the plan's currency.
type Discount struct {
	PercentOff       float64 // 0 unless there is one discount and it is a percentage
	AmountOff        int64
	DiscountedAmount int64
}

// Summary reads an account's billing from the store. With billing off it makes no query.
func (s *Service) Summary(r store.Reader, u *store.User) (Summary, error) {
	var sum Summary
	if !s.On() || !u.Verified() {
		return sum, nil
	}
	now := s.now()
	over := func(end time.Time) bool {
		if end.After(now) && (sum.Until.IsZero() || end.Before(sum.Until)) {
			sum.Until = end
		}
		return !end.IsZero() && !end.After(now)
	}
	held, err := r.Redemptions(u.ID)
	if err != nil {
		return Summary{}, err
	}
	held = slices.DeleteFunc(held, func(p *store.Redemption) bool { return over(p.ValidUntil) })
	sum.Promotion = first(held, func(p *store.Redemption) bool { return p.Source != sourceShopify })
	if !eligible(u) {
		return sum, nil // what is stored is no longer kept current
	}
	row, err := store.Optional(r.Subscription(u.ID))
	if row == nil {
		return sum, err
	}
	if sum.Status = row.Status; !isLive(row.Status) {
		return sum, nil
	}
	plan, err := r.Plan(row.PriceID)
	if err != nil {
		return Summary{}, err
	}
	discounts, err := discountsOf(row)
	if err != nil {
		return Summary{}, err
	}
	discounts = slices.DeleteFunc(discounts, func(d stripe.Discount) bool { return over(d.End) })
	sum.Subscription = &Subscription{
		Subscription: *row, Plan: plan,
		Discount:  apply(discounts, plan.Amount*row.Quantity, plan.Currency),
		Promotion: promotionBehind(discounts, held),
		Shopify:   first(held, func(p *store.Redemption) bool { return p.Source == sourceShopify }),
	}
	return sum, nil
}

func promotionBehind(discounts []stripe.Discount, held []*store.Redemption) *store.Redemption {
	for _, d := range discounts {
		if p := first(held, func(p *store.Redemption) bool { return p.DiscountID == d.ID }); p != nil {
			delivered := *p // with the coupon's terms, which a record may lack or misstate
			delivered.PercentOff, delivered.AmountOff, delivered.Currency = d.Coupon.PercentOff, d.Coupon.AmountOff, d.Coupon.Currency
			return &delivered
		}
	}
	return first(held, func(p *store.Redemption) bool { return p.Source == sourceManual && p.Days > 0 })
}

func first(held []*store.Redemption, fits func(*store.Redemption) bool) *store.Redemption {
	if i := slices.IndexFunc(held, fits); i >= 0 {
		return held[i]
	}
	return nil
}

// apply takes each discount in turn off what the ones before it left. A fixed
// amount in another currency cannot be worked out here, and is left out.
func apply(discounts []stripe.Discount, price int64, currency string) *Discount {
	var total *Discount
	for _, d := range discounts {
		c := d.Coupon
		if c.PercentOff == 0 && (c.AmountOff == 0 || c.Currency != currency) {
			continue
		}
		if total == nil {
			total = &Discount{PercentOff: c.PercentOff, DiscountedAmount: price}
		} else {
			total.PercentOff = 0
		}
		off := min(percentOf(total.DiscountedAmount, c.PercentOff)+c.AmountOff, total.DiscountedAmount)
		total.AmountOff += off
		total.DiscountedAmount -= off
	}
	return total
}
