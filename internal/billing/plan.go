package billing

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/postern-auth/postern/internal/billing/stripe"
	"github.com/postern-auth/postern/internal/store"
)

// batchSize is how many accounts one transaction deals with.
const batchSize = 200

// product reads a product. One that has been deleted is named by its id.
func (s *Service) product(ctx context.Context, id string) (*stripe.Product, error) {
	product, err := s.stripe.Product(ctx, id)
	if stripe.IsMissing(err) {
		return &stripe.Product{ID: id, Name: id}, nil
	}
	return product, err
}

// savePlan finds or creates the plan for a price, and keeps it current.
func (s *Service) savePlan(tx *store.Tx, price stripe.Price, product *stripe.Product) error {
	old, err := store.Optional(tx.Plan(price.ID))
	if err != nil {
		return err
	}
	plan := store.Plan{
		PriceID: price.ID, ProductID: price.ProductID, Name: product.Name, Settings: settings(product.Metadata),
		Amount: price.Amount, Currency: price.Currency, Interval: price.Interval, IntervalCount: price.IntervalCount,
		TrialDays: price.TrialDays, Active: price.Active, CreatedAt: s.now(),
	}
	if old != nil {
		if plan.Number, plan.CreatedAt, plan.UpdatedAt = old.Number, old.CreatedAt, old.UpdatedAt; plan == *old {
			return nil
		}
		plan.UpdatedAt = s.now()
		if err := s.queueChange(tx, productJob, price.ProductID); err != nil { // for the other subscribers
			return err
		}
	}
	return tx.SavePlan(&plan)
}

// productChanged refreshes a product's plans and has their subscribers reloaded.
func (s *Service) productChanged(ctx context.Context, id string) error {
	plans, err := s.db.Read(ctx).PlansOfProduct(id)
	if len(plans) == 0 {
		return err
	}
	reading, cancel := context.WithTimeout(ctx, stripeTimeout)
	defer cancel()
	product, err := s.product(reading, id)
	if err != nil {
		return err
	}
	for _, plan := range plans {
		if now := settings(product.Metadata); plan.Name != product.Name || plan.Settings != now {
			plan.Name, plan.Settings, plan.UpdatedAt = product.Name, now, s.now()
			if err := s.db.WriteOne(ctx, func(tx *store.Tx) error { return tx.SavePlan(plan) }); err != nil {
				return err
			}
		}
		if err := s.reloadSubscribers(ctx, plan.PriceID); err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) reloadSubscribers(ctx context.Context, priceID string) error {
	subscribers, err := s.db.Read(ctx).Subscribers(priceID)
	if err != nil {
		return err
	}
	for batch := range slices.Chunk(subscribers, batchSize) {
		err := s.db.Write(ctx, func(tx *store.Tx) error {
			for _, userID := range batch {
				if err := tx.Changed(userID); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// settings turns a product's metadata into a JSON object. Stripe keeps only
// strings, so one that is valid JSON, such as 5 or true, stands for that value.
func settings(metadata map[string]string) string {
	values := map[string]any{}
	for key, text := range metadata {
		values[key] = text
		// Decoding also refuses numbers such as 1e999, which clients cannot hold.
		if json.Unmarshal([]byte(text), new(any)) == nil {
			values[key] = json.RawMessage(text)
		}
	}
	text, _ := json.Marshal(values) // every value is a string or valid JSON
	return string(text)
}
