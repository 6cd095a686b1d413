package mobile

import (
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/billing"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/store"
)

// subscriber is the part of a user that says whether they pay.
type subscriber struct {
	Subscription *subscription  `json:"subscription"`
	Promotion    *userPromotion `json:"promotion"`
}

type subscription struct {
	ID                 int64             `json:"id"`
	UserID             int64             `json:"userId"`
	Email              string            `json:"email"`
	Username           string            `json:"username"`
	Plan               plan              `json:"plan"`
	Status             string            `json:"status"`
	CurrentPeriodStart edge.Time         `json:"currentPeriodStart"`
	CurrentPeriodEnd   edge.Time         `json:"currentPeriodEnd"`
	TrialStart         edge.Time         `json:"trialStart"`
	TrialEnd           edge.Time         `json:"trialEnd"`
	CancelAtPeriodEnd  bool              `json:"cancelAtPeriodEnd"`
	CanceledAt         edge.Time         `json:"canceledAt"`
	CreatedAt          edge.Time         `json:"createdAt"`
	UpdatedAt          edge.Time         `json:"updatedAt"`
	ResumesAt          edge.Time         `json:"pauseCollectionResumesAt"`
	NextBillingDate    edge.Time         `json:"nextBillingDate"`
	Promotion          *promotion        `json:"promotion"`
	Discount           *discount         `json:"discount"`
	ShopifyPromotion   *shopifyPromotion `json:"shopifyPromotion"`
}

type plan struct {
	ID              int64     `json:"id"`
	StripePriceID   string    `json:"stripePriceId"`
	Name            string    `json:"name"`
	Interval        string    `json:"interval"`
	IntervalCount   int64     `json:"intervalCount"`
	Amount          int64     `json:"amount"`
	Currency        string    `json:"currency"`
	TrialPeriodDays *int64    `json:"trialPeriodDays"`
	IsActive        bool      `json:"isActive"`
	CreatedAt       edge.Time `json:"createdAt"`
	UpdatedAt       edge.Time `json:"updatedAt"`
}

type promotion struct {
	ID     int64  `json:"id"`
	Name   string `json:"name"`
	Coupon coupon `json:"coupon"`
}

type coupon struct {
	ID         int64    `json:"id"`
	Type       string   `json:"type"`
	Name       string   `json:"name"`
	PercentOff *float64 `json:"percentOff"`
	TrialDays  *int64   `json:"trialDays"`
}

type discount struct {
	PercentOff       *float64 `json:"percentOff"`
	AmountOff        int64    `json:"amountOff"`
	DiscountedAmount int64    `json:"discountedAmount"`
}

type shopifyPromotion struct {
	ID             int64     `json:"id"`
	ShopifyOrderID int64     `json:"shopifyOrderId"`
	Name           string    `json:"name"`
	DurationDays   *int64    `json:"durationDays"`
	PercentOff     *float64  `json:"percentOff"`
	AppliedAt      edge.Time `json:"appliedAt"`
}

type userPromotion struct {
	ID         int64     `json:"id"`
	Name       string    `json:"name"`
	Code       *string   `json:"code"`
	AppliedAt  edge.Time `json:"appliedAt"`
	ValidUntil edge.Time `json:"validUntil"`
}

func subscriberOf(c *auth.Caller) (out subscriber) {
	if sub := c.Billing.Subscription; sub != nil {
		out.Subscription = subscriptionOf(c.User, sub)
	}
	if p := c.Billing.Promotion; p != nil {
		out.Promotion = &userPromotion{
			ID: p.Number, Name: p.Name, Code: edge.OrNull(p.Code), AppliedAt: edge.Time(p.AppliedAt), ValidUntil: edge.Time(p.ValidUntil),
		}
	}
	return out
}

func subscriptionOf(u *auth.User, sub *billing.Subscription) *subscription {
	out := &subscription{
		ID: sub.Number, UserID: u.Number, Email: u.Email, Username: usernameOf(u), Plan: planOf(sub.Plan), Status: sub.Status,
		CurrentPeriodStart: edge.Time(sub.PeriodStart), CurrentPeriodEnd: edge.Time(sub.PeriodEnd),
		TrialStart: edge.Time(sub.TrialStart), TrialEnd: edge.Time(sub.TrialEnd),
		CancelAtPeriodEnd: sub.CancelAtPeriodEnd, CanceledAt: edge.Time(sub.CanceledAt),
		CreatedAt: edge.Time(sub.CreatedAt), UpdatedAt: edge.Time(sub.UpdatedAt),
		ResumesAt: edge.Time(sub.ResumesAt), NextBillingDate: edge.Time(sub.NextBillingAt),
	}
	if p := sub.Promotion; p != nil {
		out.Promotion = &promotion{ID: p.Number, Name: p.Name, Coupon: couponOf(p.Promotion)}
	}
	if d := sub.Discount; d != nil {
		out.Discount = &discount{PercentOff: edge.OrNull(d.PercentOff), AmountOff: d.AmountOff, DiscountedAmount: d.DiscountedAmount}
	}
	if p := sub.Shopify; p != nil {
		out.ShopifyPromotion = &shopifyPromotion{
			ID: p.Number, ShopifyOrderID: p.ShopifyOrderID, Name: p.Name,
			DurationDays: edge.OrNull(p.Days), PercentOff: edge.OrNull(p.PercentOff), AppliedAt: edge.Time(p.AppliedAt),
		}
	}
	return out
}

func planOf(p *store.Plan) plan {
	return plan{
		ID: p.Number, StripePriceID: p.PriceID, Name: p.Name, Interval: p.Interval, IntervalCount: p.IntervalCount,
		Amount: p.Amount, Currency: p.Currency, TrialPeriodDays: edge.OrNull(p.TrialDays), IsActive: p.Active,
		CreatedAt: edge.Time(p.CreatedAt), UpdatedAt: edge.Time(p.UpdatedAt),
	}
}

// couponOf gives a promotion's terms. Each has one set, so they share its id.
func couponOf(p store.Promotion) coupon {
	c := coupon{ID: p.Number, Type: "DISC", Name: "Discount Percentage", PercentOff: edge.OrNull(p.PercentOff)}
	if p.ShopifyOrderID == 0 {
		c.TrialDays = edge.OrNull(p.Days)
	}
	switch {
	case p.AmountOff != 0:
		c.Type, c.Name = "AMNT", "Discount Amount"
	case p.PercentOff == 0 && c.TrialDays != nil:
		c.Type, c.Name = "TRIA", "Free Trial"
	}
	return c
}
