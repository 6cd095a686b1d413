package billing

import (
	"context"
	"strings"

	"github.com/postern-auth/postern/internal/billing/stripe"
	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/jobs"
	"github.com/postern-auth/postern/internal/store"
)

// ErrBadEvent refuses a webhook request that cannot be shown to come from Stripe.
var ErrBadEvent = fault.New(fault.Invalid, "INVALID_WEBHOOK", "The request is not a signed Stripe event.")

// Receive checks a webhook request and durably queues a fresh look at what it
// names. Nothing else in the event is used, so repeats and order cannot matter.
func (s *Service) Receive(ctx context.Context, body []byte, signature string) error {
	if !s.On() {
		return ErrOff
	}
	if s.webhookSecret == "" {
		return ErrOff.Saying("Webhooks are off. Set STRIPE_WEBHOOK_SECRET to turn them on.")
	}
	event, err := stripe.ParseEvent(body, signature, s.webhookSecret, s.now())
	if err != nil {
		return ErrBadEvent.Saying("The event was refused: %v.", err)
	}
	kind, id := customerJob, event.CustomerID
	if event.ProductID != "" {
		kind, id = productJob, event.ProductID
	}
	if id == "" {
		return nil
	}
	return s.db.WriteOne(ctx, func(tx *store.Tx) error { return s.queueChange(tx, kind, id) })
}

func (s *Service) queueChange(tx *store.Tx, kind, stripeID string) error {
	return s.jobs.Add(tx, jobs.Job{Kind: kind, Summary: stripeID, Payload: stripeID, Key: kind + ":" + stripeID})
}

// customerChanged queues a sync for each account that a customer may concern:
// those tied to it already, and the one with its address.
func (s *Service) customerChanged(ctx context.Context, id string) error {
	reading, cancel := context.WithTimeout(ctx, stripeTimeout)
	defer cancel()
	customer, err := s.stripe.Customer(reading, id)
	if stripe.IsMissing(err) {
		customer = &stripe.Customer{}
	} else if err != nil {
		return err
	}
	return s.db.Write(ctx, func(tx *store.Tx) error {
		held, err := tx.SubscriptionsOfCustomer(id)
		if err != nil {
			return err
		}
		for _, sub := range held {
			if err := s.queueSync(tx, syncRequest{UserID: sub.UserID, CustomerID: id}); err != nil {
				return err
			}
		}
		u, err := store.Optional(tx.UserByEmail(strings.ToLower(strings.TrimSpace(customer.Email))))
		if u == nil || !eligible(u) {
			return err
		}
		return s.queueSync(tx, syncRequest{UserID: u.ID, CustomerID: id})
	})
}
