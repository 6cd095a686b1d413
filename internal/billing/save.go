package billing

import (
	"encoding/json"
	"strings"

	"github.com/postern-auth/postern/internal/billing/stripe"
	"github.com/postern-auth/postern/internal/store"
)

// save stores the primary subscription and its plan. Doing it again changes nothing.
func (a *attempt) save(tx *store.Tx, found *findings) error {
	sub := found.primary
	if err := a.savePlan(tx, sub.Price, found.product); err != nil {
		return err
	}
	old, err := store.Optional(tx.Subscription(a.user.ID))
	if err != nil {
		return err
	}
	row := store.Subscription{
		UserID: a.user.ID, StripeID: sub.ID, CustomerID: sub.CustomerID, PriceID: sub.Price.ID,
		Status: sub.Status, Quantity: sub.Quantity, CancelAtPeriodEnd: sub.CancelAtPeriodEnd,
		PeriodStart: sub.PeriodStart, PeriodEnd: sub.PeriodEnd, TrialStart: sub.TrialStart, TrialEnd: sub.TrialEnd,
		CanceledAt: sub.CanceledAt, ResumesAt: sub.ResumesAt, NextBillingAt: nextBilling(*sub), CreatedAt: a.now(),
	}
	if old != nil && old.StripeID == sub.ID {
		row.Number, row.CheckAt, row.CreatedAt, row.UpdatedAt = old.Number, old.CheckAt, old.CreatedAt, old.UpdatedAt
		if sub.HasDiscounts() && isLive(sub.Status) {
			row.Discounts = old.Discounts // until newer ones have been read
		}
		if row != *old {
			row.UpdatedAt = a.now()
		}
	}
	row.CheckAt = nextCheck(sub, a.now())
	if err := a.saveSubscription(tx, &row); err != nil {
		return err
	}
	if err := a.noteOthers(tx, found); err != nil {
		return err
	}
	return a.scheduleRenewals(tx, row.CheckAt)
}

func (a *attempt) noteOthers(tx *store.Tx, found *findings) error {
	if len(found.others) == 0 {
		return nil
	}
	var others []string
	for _, other := range found.others {
		others = append(others, other.ID+" ("+other.Status+")")
	}
	review := a.audit
	review.Status, review.Reason = AuditReview, "passed over: "+strings.Join(others, ", ")
	return tx.AddBillingAttempt(&review)
}

func (a *attempt) saveDiscounts(tx *store.Tx, discounts []stripe.Discount) error {
	row, err := store.Optional(tx.Subscription(a.user.ID))
	if row == nil {
		return err
	}
	text, err := json.Marshal(discounts)
	if err != nil || row.Discounts == string(text) {
		return err
	}
	if row.Discounts = string(text); row.CreatedAt.UnixMilli() < a.audit.At.UnixMilli() {
		row.UpdatedAt = a.now()
	}
	return a.saveSubscription(tx, row)
}

// expire ends a subscription that Stripe no longer knows, but only when the time
// paid for is over: the cause may be a key for the wrong Stripe account.
func (a *attempt) expire(tx *store.Tx, vanished bool) error {
	row, err := store.Optional(tx.Subscription(a.user.ID))
	if row == nil || !vanished || !isLive(row.Status) || row.PeriodEnd.After(a.now()) {
		return err
	}
	return a.saveSubscription(tx, &store.Subscription{
		UserID: row.UserID, StripeID: row.StripeID, CustomerID: row.CustomerID, PriceID: row.PriceID,
		Status: "canceled", Quantity: row.Quantity, PeriodStart: row.PeriodStart, PeriodEnd: row.PeriodEnd,
		CanceledAt: row.PeriodEnd, CreatedAt: row.CreatedAt, UpdatedAt: a.now(),
	})
}

func (s *Service) saveSubscription(tx *store.Tx, row *store.Subscription) error {
	if err := tx.SaveSubscription(row); err != nil {
		return err
	}
	return s.linkPromotions(tx, row.UserID)
}

// discountsOf returns the discounts stored with a subscription, which may be nil.
func discountsOf(row *store.Subscription) (discounts []stripe.Discount, err error) {
	if row != nil && row.Discounts != "" {
		err = json.Unmarshal([]byte(row.Discounts), &discounts)
	}
	return discounts, err
}
