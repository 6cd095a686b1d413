package billing_test

import (
	"net/http"
	"reflect"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/testkit/stripetest"
)

func TestWebhooksLeaveStripesCurrentStateInAnyOrder(t *testing.T) {
	onEngines(t, func(w *world) {
		id := w.join(ada)
		sub := w.subscribe(ada)
		// Neither the list nor the search can find this customer yet.
		w.stripe.PutCustomer(stripetest.Customer{ID: sub.Customer, Email: "Ada@Example.com", Unindexed: true})
		w.notify("customer.subscription.deleted", sub.ID, sub.Customer)
		w.subscription(id)

		w.advance(time.Hour)
		sub.CancelAtPeriodEnd = true
		w.stripe.PutSubscription(sub)
		w.stripe.PutCustomer(stripetest.Customer{ID: sub.Customer, Email: "accounts@example.com"})
		w.notify("customer.subscription.updated", sub.ID, sub.Customer)
		if got := w.subscription(id); !got.CancelAtPeriodEnd || !got.NextBillingAt.IsZero() || !got.UpdatedAt.Equal(w.now()) {
			w.Errorf("stored %+v", got)
		}

		sub.Status = "canceled"
		w.stripe.PutSubscription(sub)
		for _, kind := range []string{"deleted", "created", "created"} {
			w.notify("customer.subscription."+kind, sub.ID, sub.Customer)
			if got := w.summary(id); got.Subscription != nil || got.Status != "canceled" {
				w.Errorf("after %s: %+v", kind, got)
			}
		}
		w.notify("customer.subscription.created", "sub_x", "cus_unknown")
	})
}

func TestASlowAnswerCannotUndoANewerOne(t *testing.T) {
	onEngines(t, func(w *world) {
		sub := w.subscribe(ada)
		id := w.join(ada)
		var held atomic.Bool
		release, done := make(chan struct{}), make(chan error)
		// The product is read after the subscription and before anything is stored.
		w.stripe.Intercept(func(_ http.ResponseWriter, r *http.Request) bool {
			if r.URL.Path == "/v1/products/prod_pro" && held.CompareAndSwap(false, true) {
				<-release
			}
			return false
		})
		go func() { done <- w.billing.Sync(w.Context(), id) }()
		w.eventually("the slow sync", held.Load)
		sub.Status = "canceled"
		w.stripe.PutSubscription(sub)
		err := w.billing.Sync(w.Context(), id)
		close(release)
		w.check(err)
		w.check(<-done)
		if got := w.summary(id).Status; got != "canceled" {
			w.Errorf("the status is %s", got)
		}
	})
}

func TestTheEndOfAPeriodShowsWithNoWebhookOrSignIn(t *testing.T) {
	onEngines(t, func(w *world) {
		leaving := w.subscribe(ada)
		w.advance(48 * time.Hour)
		staying := w.subscribe("bob@example.com")
		adaID, bobID := w.join(ada), w.join("bob@example.com")
		leaving.Status, staying.PeriodEnd = "canceled", staying.PeriodEnd.AddDate(0, 1, 0)
		w.stripe.PutSubscription(leaving)
		w.stripe.PutSubscription(staying)

		w.advance(29 * 24 * time.Hour)
		w.settle()
		if got := w.summary(adaID).Status; got != "canceled" || w.subscription(bobID).PeriodEnd.Equal(staying.PeriodEnd) {
			w.Errorf("the status is %s, or the other was asked about early", got)
		}
		w.advance(48 * time.Hour)
		w.settle()
		if got := w.subscription(bobID).PeriodEnd; !got.Equal(staying.PeriodEnd) {
			w.Errorf("the period ends %v", got)
		}
	})
}

func TestAFailingStripeErasesNothingAndIsRetried(t *testing.T) {
	onEngines(t, func(w *world) {
		sub := w.subscribe(ada, twentyOff)
		id := w.join(ada)
		known := w.summary(id)
		sub.Status = "past_due"
		w.stripe.PutSubscription(sub)
		for _, status := range []int{401, 404, 500, 429} {
			w.stripe.Fail(status)
			if w.billing.Sync(w.Context(), id) == nil || !reflect.DeepEqual(w.summary(id), known) {
				w.Fatalf("after a %d: %+v", status, w.summary(id))
			}
		}
		last := w.audit(id).Number
		w.advance(24 * time.Hour)
		w.signIn(id)
		w.eventually("the job to fail", func() bool { a := w.audit(id); return a.Number > last && a.Status != "PEND" })
		w.wantAudit(id, "FAIL", "status 429")
		w.stripe.Intercept(nil)
		w.eventually("the retry", func() bool {
			w.advance(time.Second)
			return w.summary(id).Status == "past_due"
		})
	})
}

func TestAFailedDiscountReadKeepsTheSubscription(t *testing.T) {
	onEngines(t, func(w *world) {
		w.subscribe(ada, twentyOff)
		refuseDiscounts := func(rw http.ResponseWriter, r *http.Request) bool {
			if !r.URL.Query().Has("expand[]") {
				return false
			}
			stripetest.Refuse(rw, http.StatusServiceUnavailable, "", "Try later.")
			return true
		}
		w.stripe.Intercept(refuseDiscounts)
		id := w.register(ada)
		w.verify(id, ada)
		w.eventually("the first attempt", func() bool { return w.audit(id).Status == "MIGR" })
		w.wantAudit(id, "MIGR", "its discounts are not")
		w.subscription(id)

		w.stripe.Intercept(nil)
		w.eventually("the retry", func() bool {
			w.advance(time.Second)
			return w.subscription(id).Discount != nil
		})
		w.stripe.Intercept(refuseDiscounts)
		if w.billing.Sync(w.Context(), id) == nil || w.subscription(id).Discount == nil {
			w.Error("the failure went unreported, or the known discount was lost")
		}
	})
}

func TestASubscriptionThatStripeDeniesLastsItsPaidPeriod(t *testing.T) {
	onEngines(t, func(w *world) {
		sub := w.subscribe(ada)
		id := w.join(ada)
		w.stripe.DropSubscription(sub.ID)
		w.sync(id)
		w.wantAudit(id, "SKIP", "does not know "+sub.ID)
		w.subscription(id)
		w.advance(31 * 24 * time.Hour)
		w.settle()
		if got := w.summary(id).Status; got != "canceled" {
			w.Errorf("the status is %s", got)
		}
	})
}

func TestAChangedProductReachesItsSubscribers(t *testing.T) {
	onEngines(t, func(w *world) {
		sub := w.subscribe(ada)
		id := w.join(ada)
		sub.Price.Name, sub.Price.Metadata = "Max", map[string]string{"seats": "10", "beta": "true", "zip": "01234", "big": "1e999", "tags": `["a"]`}
		w.stripe.PutSubscription(sub)
		w.notify("product.updated", sub.Price.Product, "")
		const want = `{"beta":true,"big":"1e999","seats":10,"tags":["a"],"zip":"01234"}`
		if plan := w.subscription(id).Plan; plan.Name != "Max" || plan.Settings != want {
			w.Errorf("the plan is %+v", plan)
		}
	})
}

func TestDeletingAnAccountDeletesItsBilling(t *testing.T) {
	onEngines(t, func(w *world) {
		w.importLegacy("legacy_id,email,group,discount_percent\n7,ada@example.com,Founders,20\n")
		w.subscribe(ada, twentyOff)
		id := w.join(ada)
		w.check(w.change(id, func(tx *store.Tx, u *store.User) error { // with a sync still queued
			if err := w.billing.Verified(tx, u); err != nil {
				return err
			}
			return tx.DeleteUser(id)
		}))
		w.settle()
		if record, err := store.Optional(w.read().LegacyUserByEmail(ada)); record != nil || err != nil || len(w.promotions(id)) > 0 {
			w.Errorf("left behind: %+v, %v", record, err)
		}
		w.subscription(w.join(ada))
	})
}
