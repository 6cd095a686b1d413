package stripe

import (
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"time"

	sdk "github.com/stripe/stripe-go/v85"
)

// Event says which object changed. It carries none of the object's state: events
// repeat, arrive out of order and use the endpoint's own API version, so the
// only sound use of one is to ask Stripe again.
type Event struct {
	CustomerID string // whose subscription, discount or address changed
	ProductID  string // which product changed
}

// ParseEvent checks the Stripe-Signature header against the raw body. Both ids
// are empty for a genuine event about anything else.
func ParseEvent(body []byte, signature, secret string, now time.Time) (Event, error) {
	if secret == "" {
		return Event{}, errors.New("there is no signing secret")
	}
	// The library would measure age on the system clock, and in one direction only.
	if err := sdk.ValidatePayload(body, signature, secret, sdk.WithIgnoreTolerance()); err != nil {
		return Event{}, errors.New("the Stripe-Signature header is missing or does not match the body")
	}
	if now.Sub(signedAt(signature)).Abs() > sdk.WebhookDefaultTolerance {
		return Event{}, errors.New("the signature's time is more than five minutes from this server's clock")
	}
	var event struct {
		Type string `json:"type"`
		Data struct {
			Object struct {
				ID       string        `json:"id"`
				Customer ref[Customer] `json:"customer"`
			} `json:"object"`
		} `json:"data"`
	}
	if err := json.Unmarshal(body, &event); err != nil {
		return Event{}, errors.New("the body is not a Stripe event")
	}
	switch about := event.Data.Object; {
	case strings.HasPrefix(event.Type, "customer.subscription."), strings.HasPrefix(event.Type, "customer.discount."):
		return Event{CustomerID: about.Customer.id}, nil
	case event.Type == "customer.updated", event.Type == "customer.deleted":
		return Event{CustomerID: about.ID}, nil
	case event.Type == "product.updated":
		return Event{ProductID: about.ID}, nil
	}
	return Event{}, nil
}

// signedAt reads the header's last "t", which is the one the library verified.
func signedAt(signature string) time.Time {
	var seconds int64
	for part := range strings.SplitSeq(signature, ",") {
		if value, ok := strings.CutPrefix(part, "t="); ok {
			seconds, _ = strconv.ParseInt(value, 10, 64) // the library has parsed it already
		}
	}
	return time.Unix(seconds, 0)
}
