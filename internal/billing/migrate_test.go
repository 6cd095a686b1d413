package billing_test

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/billing"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/testkit/stripetest"
)

const ada = "ada@example.com"

var twentyOff = stripetest.Discount{ID: "di_20", Coupon: "twenty", Name: "Summer Sale", Code: "SUMMER", PercentOff: 20, Start: june}

func TestMigrationOutcomes(t *testing.T) {
	cases := []struct {
		name           string
		legacy         bool
		stripeStatuses []string // nil for no customer
		discounted     bool
		audit, reason  string
		promotions     map[string]string // to the discount linked
	}{
		{name: "legacy subscriber", legacy: true, stripeStatuses: []string{"active"}, discounted: true, audit: "MIGR", promotions: map[string]string{"Founders": "di_20"}},
		{name: "legacy, lapsed", legacy: true, stripeStatuses: []string{"canceled", "unpaid"}, discounted: true, audit: "SKIP", reason: "no subscription is active", promotions: map[string]string{"Founders": ""}},
		{name: "legacy, never subscribed", legacy: true, stripeStatuses: []string{}, audit: "SKIP", reason: "has no subscriptions", promotions: map[string]string{"Founders": ""}},
		{name: "new, with a discount", stripeStatuses: []string{"trialing"}, discounted: true, audit: "MIGR", promotions: map[string]string{"Summer Sale": "di_20"}},
		{name: "new, no discount", stripeStatuses: []string{"past_due"}, audit: "MIGR"},
		{name: "no customer", audit: "SKIP", reason: "no Stripe customer"},
	}
	onEngines(t, func(w *world) {
		for _, shapes := range []string{"new", "old"} {
			for i, c := range cases {
				w.Log(shapes, "shapes:", c.name)
				key := fmt.Sprint(shapes, i)
				email := key + "@example.com"
				if c.legacy {
					w.importLegacy("legacy_id,email,group,discount_percent\n" + key + "," + email + ",Founders,20\n")
				}
				if c.stripeStatuses != nil {
					w.stripe.PutCustomer(stripetest.Customer{ID: key, Email: email})
				}
				for _, status := range c.stripeStatuses {
					sub := stripetest.Subscription{ID: key + status, Customer: key, Status: status, Price: stripetest.Pro, PeriodStart: june, PeriodEnd: june.AddDate(0, 1, 0)}
					if c.discounted {
						sub.Discounts = []stripetest.Discount{twentyOff}
					}
					w.stripe.PutSubscription(sub)
				}
				id := w.join(email)

				w.wantAudit(id, c.audit, c.reason)
				if got := w.promotions(id); !maps.Equal(got, c.promotions) {
					w.Errorf("promotions %v, want %v", got, c.promotions)
				}
				if linked := w.user(id).LegacyID == key; linked != c.legacy {
					w.Errorf("linked to the legacy record: %v", linked)
				}
				sub := w.summary(id).Subscription
				if (sub != nil) != (c.audit == "MIGR") {
					w.Fatalf("subscription %+v", sub)
				}
				if sub == nil {
					continue
				}
				if !sub.PeriodStart.Equal(june) || !sub.PeriodEnd.Equal(june.AddDate(0, 1, 0)) || sub.Plan.Name != "Pro Plan" || w.audit(id).SubscriptionID != sub.StripeID {
					w.Errorf("stored %+v of %+v", sub, sub.Plan)
				}
				if want := (&billing.Discount{PercentOff: 20, AmountOff: 200, DiscountedAmount: 799}); reflect.DeepEqual(sub.Discount, want) != c.discounted || (sub.Promotion != nil) != c.discounted {
					w.Errorf("discount %+v, promotion %+v", sub.Discount, sub.Promotion)
				}
			}
			w.stripe.UseOldShapes()
		}
	})
}

func TestPrimaryIsFoundBehindOtherCustomersAndPages(t *testing.T) {
	onEngines(t, func(w *world) {
		paying := w.subscribe("Ada@Example.com")
		for i := range 120 {
			w.stripe.PutSubscription(stripetest.Subscription{ID: fmt.Sprint("old_", i), Customer: paying.Customer, Status: "canceled"})
		}
		trial := w.subscribe(ada)
		trial.Status = "trialing"
		w.stripe.PutSubscription(trial)
		w.stripe.PutCustomer(stripetest.Customer{ID: "cus_empty", Email: ada})

		id := w.join(ada)
		if got := w.subscription(id).StripeID; got != paying.ID {
			w.Errorf("chose %s", got)
		}
		w.wantAudit(id, "REVW", trial.ID+" (trialing)")
	})
}

func TestSyncingAgainChangesNothingAndTheAuditStaysBounded(t *testing.T) {
	onEngines(t, func(w *world) {
		w.subscribe(ada, twentyOff)
		id := w.join(ada)
		before := w.summary(id)
		for range 32 {
			w.advance(time.Minute)
			w.sync(id)
		}
		if after := w.summary(id); !reflect.DeepEqual(before, after) || !after.Subscription.UpdatedAt.IsZero() {
			w.Errorf("was %+v, is %+v", before.Subscription, after.Subscription)
		}
		if entries, err := w.read().BillingAttempts(id, "", 0); err != nil || len(entries) != 30 {
			w.Errorf("%d entries, %v", len(entries), err)
		}
	})
}

func TestOnlyVerifiedSubscriberAccountsAreMigrated(t *testing.T) {
	onEngines(t, func(w *world) {
		sub := w.subscribe(ada, twentyOff)
		id := w.register(ada)
		w.importLegacy("legacy_id,email,group,discount_percent\n7,ada@example.com,Founders,20\n")
		w.signIn(id)
		w.notify("customer.subscription.created", sub.ID, sub.Customer)
		w.sync(id)
		w.wantAudit(id, "SKIP", "not verified")
		stored, err := store.Optional(w.read().Subscription(id))
		if stored != nil || err != nil || w.user(id).LegacyID != "" || len(w.promotions(id)) > 0 {
			w.Fatalf("an unverified account got something: %+v, %v", stored, err)
		}

		setType := func(code string) {
			w.check(w.change(id, func(tx *store.Tx, u *store.User) error {
				return errors.Join(w.billing.SetType(tx, u, code), tx.SaveUser(u))
			}))
			w.settle()
		}
		setType("nons")
		w.verify(id, ada)
		w.signIn(id)
		w.sync(id)
		w.wantAudit(id, "SKIP", "type is NONS")
		setType("SUBS")
		w.subscription(id)
		setType("ADMI")
		if got := w.summary(id).Subscription; got != nil {
			w.Errorf("a subscription that is no longer synced still shows: %+v", got)
		}
	})
}

func TestOneSubscriptionServesOneAccount(t *testing.T) {
	onEngines(t, func(w *world) {
		w.importLegacy("legacy_id,email,group,discount_percent\n7,ada@example.com,Founders,20\n")
		w.subscribe(ada)
		first := w.join(ada)
		w.verify(first, "ada@example.org")
		w.settle()
		w.subscription(first)

		second := w.join(ada)
		w.wantAudit(second, "SKIP", "belongs to another account")
		if got := w.summary(second); got != (billing.Summary{}) || w.user(second).LegacyID != "" {
			w.Errorf("the old address was worth %+v", got)
		}
		w.check(w.change(first, w.billing.Unlink))
		w.sync(second)
		w.subscription(second)
	})
}

func TestSignInsAskStripeOnceADayAndOnlyTheFirstWaits(t *testing.T) {
	onEngines(t, func(w *world) {
		id := w.register(ada)
		w.check(w.change(id, func(tx *store.Tx, u *store.User) error { // as an import does
			u.VerifiedAt = june
			return tx.SaveUser(u)
		}))
		if first, second := w.signIn(id), w.signIn(id); !first || second {
			w.Errorf("told to wait: %v, then %v", first, second)
		}
		w.settle()
		w.subscribe(ada)
		asked := len(w.stripe.Requests())
		w.advance(23 * time.Hour)
		w.signIn(id)
		w.settle()
		if more := w.stripe.Requests()[asked:]; len(more) > 0 {
			w.Errorf("the miss was not remembered: %v", more)
		}
		w.advance(time.Hour)
		if w.signIn(id) {
			w.Error("a re-sync was waited for")
		}
		w.settle()
		w.subscription(id)
	})
}

func TestWithNoKeyNothingIsQueuedOrRead(t *testing.T) {
	w := newWorld(t, "", "")
	w.subscribe(ada)
	id := w.join(ada) // would never settle if a job had been queued
	u := w.user(id)
	// A nil transaction and a blank reader would panic on any query.
	if wait, err := w.billing.SignedIn(nil, u); wait || err != nil {
		t.Errorf("SignedIn gave %v, %v", wait, err)
	}
	if sum, err := w.billing.Summary(store.Reader{}, u); sum != (billing.Summary{}) || err != nil {
		t.Errorf("Summary gave %+v, %v", sum, err)
	}
	if got := w.stripe.Requests(); len(got) > 0 {
		t.Errorf("Stripe was asked %v", got)
	}
}
