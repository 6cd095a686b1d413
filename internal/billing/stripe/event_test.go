package stripe_test

import (
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/billing/stripe"
	"github.com/postern-auth/postern/internal/testkit/stripetest"
)

func TestOnlyFreshSignedEventsAreAccepted(t *testing.T) {
	const secret = stripetest.WebhookSecret
	body := stripetest.Event("evt_1", "customer.subscription.updated", "sub_1", "cus_1")
	good, stale := stripetest.Sign(body, secret, june), stripetest.Sign(body, secret, june.Add(-301*time.Second))
	stamp, signature, _ := strings.Cut(good, ",")
	for name, c := range map[string]struct {
		header string
		ok     bool
	}{
		"signed":               {good, true},
		"four minutes old":     {stripetest.Sign(body, secret, june.Add(-4*time.Minute)), true},
		"secret being rotated": {stripetest.Sign(body, "whsec_old", june) + "," + signature, true},
		"unsigned":             {"", false},
		"other secret":         {stripetest.Sign(body, "whsec_other", june), false},
		"other body":           {stripetest.Sign([]byte("{}"), secret, june), false},
		"stale":                {stale, false},
		"stale, time put last": {stale + "," + stamp, false},
		"stale, time in front": {stamp + "," + stale, false},
		"from the future":      {stripetest.Sign(body, secret, june.Add(time.Hour)), false},
	} {
		if _, err := stripe.ParseEvent(body, c.header, secret, june); (err == nil) != c.ok {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := stripe.ParseEvent(body, stripetest.Sign(body, "", june), "", june); err == nil {
		t.Error("an empty secret verified an event")
	}
}

func TestEventsNameWhatChanged(t *testing.T) {
	for kind, want := range map[string]stripe.Event{
		"customer.subscription.deleted": {CustomerID: "cus_1"},
		"customer.discount.created":     {CustomerID: "cus_1"},
		"customer.updated":              {CustomerID: "obj_1"},
		"product.updated":               {ProductID: "obj_1"},
		"charge.succeeded":              {},
	} {
		body := stripetest.Event("evt_1", kind, "obj_1", "cus_1")
		if got, err := stripe.ParseEvent(body, stripetest.Sign(body, "s", june), "s", june); err != nil || got != want {
			t.Errorf("%s: got %+v, %v", kind, got, err)
		}
	}
}
