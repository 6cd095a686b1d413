package main

import (
	"github.com/postern-auth/postern/internal/api/account"
	"github.com/postern-auth/postern/internal/billing"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/store"
)

// What the billing commands print with --json. Amounts are in the currency's smallest unit.

type billingShape struct {
	UserID             string              `json:"userId"`
	Email              string              `json:"email"`
	EmailVerified      bool                `json:"emailVerified"`
	Type               string              `json:"type"`
	LegacyUserID       *string             `json:"legacyUserId"`
	ExemptFrom         edge.Time           `json:"exemptFrom"`
	ExemptUntil        edge.Time           `json:"exemptUntil"`
	BillingEnabled     bool                `json:"billingEnabled"`
	SubscriptionStatus *string             `json:"subscriptionStatus"` // live or not
	Subscription       *subscriptionShape  `json:"subscription"`       // null unless live
	Promotions         []account.Promotion `json:"promotions"`
	SyncedAt           edge.Time           `json:"syncedAt"`
	LastAttempt        *attemptShape       `json:"lastAttempt"`
	ToReview           *string             `json:"toReview"`
}

func (b billingRecord) shape() billingShape {
	u := b.user
	out := billingShape{
		UserID: u.ID, Email: u.Email, EmailVerified: u.Verified(), Type: u.TypeCode, LegacyUserID: edge.OrNull(u.LegacyID),
		ExemptFrom: edge.Time(u.ExemptFrom), ExemptUntil: edge.Time(u.ExemptUntil),
		BillingEnabled: b.on, SubscriptionStatus: edge.OrNull(b.Status),
		Promotions: edge.List(b.promotions, account.PromotionOf), SyncedAt: edge.Time(b.syncedAt),
	}
	if b.Subscription != nil {
		out.Subscription = subscriptionShapeOf(b.Subscription)
	}
	if b.last != nil {
		out.LastAttempt = new(attemptShapeOf(b.last))
	}
	if b.review != nil {
		out.ToReview = &b.review.Reason
	}
	return out
}

type subscriptionShape struct {
	StripeSubscriptionID string         `json:"stripeSubscriptionId"`
	StripeCustomerID     string         `json:"stripeCustomerId"`
	StripePriceID        string         `json:"stripePriceId"`
	Status               string         `json:"status"`
	Plan                 string         `json:"plan"`
	Amount               int64          `json:"amount"` // for a period, before discounts
	Currency             string         `json:"currency"`
	Interval             string         `json:"interval"`
	IntervalCount        int64          `json:"intervalCount"`
	Discount             *discountShape `json:"discount"`
	TrialEnd             edge.Time      `json:"trialEnd"`
	PeriodEnd            edge.Time      `json:"periodEnd"`
	CancelAtPeriodEnd    bool           `json:"cancelAtPeriodEnd"`
	ResumesAt            edge.Time      `json:"pauseCollectionResumesAt"`
	NextBillingDate      edge.Time      `json:"nextBillingDate"`
}

type discountShape struct {
	PercentOff       *float64 `json:"percentOff"`
	AmountOff        int64    `json:"amountOff"`
	DiscountedAmount int64    `json:"discountedAmount"`
}

func subscriptionShapeOf(sub *billing.Subscription) *subscriptionShape {
	plan := sub.Plan
	out := &subscriptionShape{
		StripeSubscriptionID: sub.StripeID, StripeCustomerID: sub.CustomerID, StripePriceID: plan.PriceID, Status: sub.Status,
		Plan: plan.Name, Amount: plan.Amount * sub.Quantity, Currency: plan.Currency, Interval: plan.Interval, IntervalCount: plan.IntervalCount,
		TrialEnd: edge.Time(sub.TrialEnd), PeriodEnd: edge.Time(sub.PeriodEnd), CancelAtPeriodEnd: sub.CancelAtPeriodEnd,
		ResumesAt: edge.Time(sub.ResumesAt), NextBillingDate: edge.Time(sub.NextBillingAt),
	}
	if d := sub.Discount; d != nil {
		out.Discount = &discountShape{edge.OrNull(d.PercentOff), d.AmountOff, d.DiscountedAmount}
	}
	return out
}

type attemptShape struct {
	At                   edge.Time `json:"at"`
	UserID               string    `json:"userId"`
	Email                string    `json:"email"`
	Status               string    `json:"status"`
	Reason               *string   `json:"reason"`
	StripeCustomerID     *string   `json:"stripeCustomerId"`
	StripeSubscriptionID *string   `json:"stripeSubscriptionId"`
}

func attemptShapeOf(a *store.BillingAttempt) attemptShape {
	return attemptShape{edge.Time(a.At), a.UserID, a.Email, a.Status, edge.OrNull(a.Reason), edge.OrNull(a.CustomerID), edge.OrNull(a.SubscriptionID)}
}
