package mobile

import "github.com/postern-auth/postern/internal/auth"

// subscriber is the part of a user that says whether they pay.
type subscriber struct {
	Subscription *struct{} `json:"subscription"`
	Promotion    *struct{} `json:"promotion"`
}

func subscriberOf(*auth.Caller) subscriber { return subscriber{} }
