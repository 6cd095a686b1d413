package billing

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/postern-auth/postern/internal/billing/stripe"
	"github.com/postern-auth/postern/internal/store"
)

// The statuses of an entry in the billing audit.
const (
	AuditPending  = "PEND" // under way, or cut off by a crash
	AuditSkipped  = "SKIP"
	AuditMigrated = "MIGR"
	AuditFailed   = "FAIL"
	AuditReview   = "REVW" // live subscriptions that were passed over
)

// stripeTimeout bounds each of a job's two rounds of reading from Stripe.
const stripeTimeout = 5 * time.Second

type syncRequest struct {
	UserID string `json:"user"`
	// CustomerID names a customer that a webhook showed to have the account's
	// address. Stripe's search may not know of it yet.
	CustomerID string `json:"customer,omitempty"`
}

// attempt is one run of the migration for one account.
type attempt struct {
	*Service

	user    *store.User
	audit   store.BillingAttempt
	timeout time.Duration
}

func (s *Service) runSync(ctx context.Context, req syncRequest) error {
	err := s.sync(ctx, req, stripeTimeout)
	if errors.Is(err, store.ErrNotFound) {
		return nil // the account has been deleted
	}
	return err
}

// Sync migrates an account now, and allows Stripe longer than a job does.
func (s *Service) Sync(ctx context.Context, userID string) error {
	if !s.On() {
		return ErrOff
	}
	return s.sync(ctx, syncRequest{UserID: userID}, time.Minute)
}

// sync runs an attempt between opening and closing its entry in the audit.
func (s *Service) sync(ctx context.Context, req syncRequest, timeout time.Duration) error {
	a := &attempt{Service: s, timeout: timeout}
	a.audit = store.BillingAttempt{UserID: req.UserID, At: s.now(), Status: AuditPending}
	err := s.db.Write(ctx, func(tx *store.Tx) (err error) {
		if a.user, err = tx.LockUser(req.UserID); err != nil {
			return err
		}
		return tx.AddBillingAttempt(&a.audit)
	})
	if err != nil {
		return err
	}
	failure := a.migrate(ctx, req.CustomerID)
	if failure != nil {
		a.audit.Reason = fmt.Sprintf("%.500s", strings.ReplaceAll(failure.Error(), "\x00", ""))
		if a.audit.Status != AuditMigrated {
			a.audit.Status = AuditFailed
		}
	}
	return errors.Join(failure, a.write(ctx, func(tx *store.Tx, state *store.BillingSync) error {
		if state.TriedAt = s.now(); failure == nil {
			state.SyncedAt = state.TriedAt
		}
		return tx.SaveBillingAttempt(&a.audit)
	}))
}

// migrate finds the account's primary subscription and stores it, and then its
// discounts. Whatever fails, nothing that was known before is lost.
func (a *attempt) migrate(ctx context.Context, customerID string) error {
	switch {
	case !a.user.Verified():
		a.skip("the address is not verified")
		return nil
	case !eligible(a.user):
		a.skip("the account's type is " + a.user.TypeCode + ", not " + TypeSubscriber)
		return nil
	}
	found, err := a.find(ctx, customerID)
	if err != nil {
		return err
	}
	if found.primary == nil {
		a.skip(found.missReason)
		return a.commit(ctx, func(tx *store.Tx) error { return a.expire(tx, found.vanished) })
	}
	sub := found.primary
	a.audit.CustomerID, a.audit.SubscriptionID = sub.CustomerID, sub.ID
	if err := a.commit(ctx, func(tx *store.Tx) error { return a.save(tx, found) }); err != nil {
		return err
	}
	if found.missReason != "" {
		a.skip(found.missReason)
		return nil
	}
	a.audit.Status = AuditMigrated
	if err := a.syncDiscounts(ctx, sub); err != nil {
		return fmt.Errorf("the subscription is stored, but its discounts are not: %w", err)
	}
	return nil
}

func (a *attempt) skip(reason string) { a.audit.Status, a.audit.Reason = AuditSkipped, reason }

func (a *attempt) syncDiscounts(ctx context.Context, sub *stripe.Subscription) error {
	if !sub.HasDiscounts() {
		return nil // save has cleared them
	}
	reading, cancel := context.WithTimeout(ctx, a.timeout)
	defer cancel()
	discounts, err := a.stripe.Discounts(reading, sub.ID)
	if err != nil {
		return err
	}
	return a.commit(ctx, func(tx *store.Tx) error { return a.saveDiscounts(tx, discounts) })
}

// commit stores findings, unless an attempt that began later has stored its own.
// Otherwise a slow reply could bring back a subscription that has since ended.
func (a *attempt) commit(ctx context.Context, save func(*store.Tx) error) error {
	return a.write(ctx, func(tx *store.Tx, state *store.BillingSync) error {
		if state.Attempt > a.audit.Number {
			return nil
		}
		state.Attempt = a.audit.Number
		return save(tx)
	})
}

// write runs fn with the account locked, and saves its sync record afterwards.
func (a *attempt) write(ctx context.Context, fn func(*store.Tx, *store.BillingSync) error) error {
	return a.db.Write(ctx, func(tx *store.Tx) error {
		if _, err := tx.LockUser(a.user.ID); err != nil {
			return err
		}
		state, err := tx.BillingSync(a.user.ID)
		if err != nil {
			return err
		}
		if err := fn(tx, state); err != nil {
			return err
		}
		return tx.SaveBillingSync(state)
	})
}
