package otp

import (
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
)

// subscriber is the part of a user that says whether they pay.
type subscriber struct {
	IsSubscribed       bool      `json:"isSubscribed"`
	SubscriptionStatus string    `json:"subscriptionStatus"`
	HaveTrial          bool      `json:"haveTrial"`
	TrialEnd           edge.Time `json:"trialEnd"`
	Subscription       *struct{} `json:"subscription"`
}

func subscriberOf(*auth.Caller) subscriber { return subscriber{SubscriptionStatus: "incomplete"} }
