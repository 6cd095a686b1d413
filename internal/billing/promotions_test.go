package billing_test

import (
	"errors"
	"maps"
	"reflect"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/billing"
	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/testkit/stripetest"
)

func (w *world) record(id string, o billing.Offer) error {
	return w.change(id, func(tx *store.Tx, u *store.User) error { return w.billing.Record(tx, u, o) })
}

func TestDiscountArithmetic(t *testing.T) {
	t.Parallel()
	percent := func(p float64) stripetest.Discount { return stripetest.Discount{ID: "p", Coupon: "p", PercentOff: p} }
	fixed := func(n int64, currency string) stripetest.Discount {
		return stripetest.Discount{ID: "f", Coupon: "f", AmountOff: n, Currency: currency}
	}
	off := func(percent float64, amount, left int64) *billing.Discount {
		return &billing.Discount{PercentOff: percent, AmountOff: amount, DiscountedAmount: left}
	}
	onItem := fixed(199, "usd")
	onItem.OnItem = true
	w := newWorld(t, "", stripetest.Key)
	sub := w.subscribe(ada)
	id := w.join(ada)
	for name, c := range map[string]struct {
		currency  string
		quantity  int64
		discounts []stripetest.Discount
		want      *billing.Discount
	}{
		"a fifth":             {"usd", 1, []stripetest.Discount{percent(20)}, off(20, 200, 799)},
		"a fraction":          {"usd", 1, []stripetest.Discount{percent(12.5)}, off(12.5, 125, 874)},
		"all of it":           {"usd", 1, []stripetest.Discount{percent(100)}, off(100, 999, 0)},
		"fixed":               {"usd", 1, []stripetest.Discount{fixed(300, "usd")}, off(0, 300, 699)},
		"more than the price": {"usd", 1, []stripetest.Discount{fixed(5000, "usd")}, off(0, 999, 0)},
		"another currency":    {"usd", 1, []stripetest.Discount{fixed(300, "eur")}, nil},
		"yen":                 {"jpy", 1, []stripetest.Discount{fixed(300, "jpy")}, off(0, 300, 699)},
		"a third of yen":      {"jpy", 1, []stripetest.Discount{percent(33.33)}, off(33.33, 333, 666)},
		"three seats":         {"usd", 3, []stripetest.Discount{fixed(300, "usd")}, off(0, 300, 2697)},
		"the item's first":    {"usd", 1, []stripetest.Discount{percent(50), onItem}, off(0, 599, 400)},
		"none":                {"usd", 1, nil, nil},
	} {
		sub.Price.ID, sub.Price.Currency, sub.Quantity, sub.Discounts = "price_"+c.currency, c.currency, c.quantity, c.discounts
		w.stripe.PutSubscription(sub)
		w.sync(id)
		if got := w.subscription(id).Discount; !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestEachPromotionGetsItsOwnDiscount(t *testing.T) {
	onEngines(t, func(w *world) {
		sub := w.subscribe(ada, twentyOff,
			stripetest.Discount{ID: "di_press", Coupon: "press", PercentOff: 10},
			stripetest.Discount{ID: "di_ten", Coupon: "ten", PercentOff: 10})
		id := w.join(ada)
		want := func(links map[string]string) {
			w.Helper()
			if got := w.promotions(id); !maps.Equal(got, links) {
				w.Errorf("linked %v, want %v", got, links)
			}
		}
		want(map[string]string{"Summer Sale": "di_20", "press": "di_press", "ten": "di_ten"})

		w.check(w.record(id, billing.Offer{Name: "Press", CouponID: "press"}))
		w.check(w.record(id, billing.Offer{Name: "Unused", PercentOff: 5}))
		w.importLegacy("legacy_id,email,group,discount_percent\n7,ada@example.com,Founders,10\n")
		want(map[string]string{"Summer Sale": "di_20", "Press": "di_press", "Founders": "di_ten", "Unused": ""})

		sub.Discounts = nil
		w.stripe.PutSubscription(sub)
		w.notify("customer.discount.deleted", "di_20", sub.Customer)
		want(map[string]string{"Press": "", "Founders": "", "Unused": ""})
	})
}

func TestDiscountsAndPromotionsEndOnTime(t *testing.T) {
	onEngines(t, func(w *world) {
		ending := twentyOff
		ending.End = june.AddDate(0, 0, 3)
		w.subscribe(ada, ending)
		id := w.join(ada)
		w.check(w.record(id, billing.Offer{ShopifyOrderID: 99001, Days: 5}))
		if got := w.summary(id); got.Promotion.Code != "SUMMER" || got.Subscription.Shopify.Name != "Shopify-99001" || !got.Until.Equal(ending.End) {
			w.Errorf("at first: %+v", got)
		}
		w.advance(3 * 24 * time.Hour)
		w.check(w.record(id, billing.Offer{ShopifyOrderID: 99001, Days: 5})) // must not extend it
		if got := w.summary(id); got.Promotion != nil || got.Subscription.Discount != nil || !got.Until.Equal(june.AddDate(0, 0, 5)) {
			w.Errorf("after three days: %+v", got)
		}
		w.advance(2 * 24 * time.Hour)
		if got := w.subscription(id).Shopify; got != nil {
			w.Errorf("after five days: %+v", got)
		}
	})
}

func TestBadOffersAreRefusedAndChangeNothing(t *testing.T) {
	onEngines(t, func(w *world) {
		w.check(w.record(w.join("bob@example.com"), billing.Offer{ShopifyOrderID: 1, Days: 30}))
		id := w.join(ada)
		w.check(w.record(id, billing.Offer{Name: "Kept"}))
		for _, o := range []billing.Offer{
			{Name: " "}, {Name: "a\nb"}, {Name: "Kept", Days: -1}, {Name: "Kept", ValidUntil: june}, {ShopifyOrderID: 1, Days: 7},
		} {
			if err := w.record(id, o); !errors.Is(err, fault.ErrValidation) {
				w.Errorf("%+v: %v", o, err)
			}
		}
		if got := w.promotions(id); !maps.Equal(got, map[string]string{"Kept": ""}) {
			w.Errorf("left with %v", got)
		}
	})
}
