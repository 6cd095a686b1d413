package otp

import (
	"cmp"
	"encoding/json"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
)

// subscriber is the part of a user that says whether they pay.
type subscriber struct {
	IsSubscribed       bool          `json:"isSubscribed"`
	SubscriptionStatus string        `json:"subscriptionStatus"`
	HaveTrial          bool          `json:"haveTrial"`
	TrialEnd           edge.Time     `json:"trialEnd"`
	Subscription       *subscription `json:"subscription"`
}

type subscription struct {
	ID                string    `json:"id"`
	Status            string    `json:"status"`
	PeriodEnd         edge.Time `json:"periodEnd"`
	CancelAtPeriodEnd bool      `json:"cancelAtPeriodEnd"`
	Plan              plan      `json:"plan"`
}

type plan struct {
	ID       string          `json:"id"`
	Name     string          `json:"name"`
	Settings json.RawMessage `json:"settings"`
}

func subscriberOf(c *auth.Caller) subscriber {
	sub := c.Billing.Subscription
	if sub == nil {
		return subscriber{SubscriptionStatus: cmp.Or(c.Billing.Status, "incomplete")}
	}
	return subscriber{
		IsSubscribed: true, SubscriptionStatus: sub.Status, HaveTrial: sub.Status == "trialing", TrialEnd: edge.Time(sub.TrialEnd),
		Subscription: &subscription{
			ID: sub.StripeID, Status: sub.Status, PeriodEnd: edge.Time(sub.PeriodEnd), CancelAtPeriodEnd: sub.CancelAtPeriodEnd,
			Plan: plan{ID: sub.Plan.PriceID, Name: sub.Plan.Name, Settings: json.RawMessage(sub.Plan.Settings)},
		},
	}
}
