package stripe_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/billing/stripe"
	"github.com/postern-auth/postern/internal/testkit/stripetest"
)

var june = time.Date(2026, 6, 1, 0, 0, 0, 0, time.UTC)

func start(t *testing.T) (*stripetest.Server, *stripe.Client) {
	t.Helper()
	fake := stripetest.New(t)
	return fake, stripe.New(stripetest.Key, fake.URL+"/")
}

func customerIDs(t *testing.T, client *stripe.Client, email string) []string {
	t.Helper()
	found, err := client.CustomersByEmail(t.Context(), email)
	if err != nil {
		t.Fatal(err)
	}
	var ids []string
	for _, c := range found {
		ids = append(ids, c.ID)
	}
	slices.Sort(ids)
	return ids
}

func TestCustomersAreFoundInAnyCaseAndNoOthers(t *testing.T) {
	fake, client := start(t)
	for _, c := range []stripetest.Customer{
		{ID: "a", Email: "Kay+x@example.com"},
		{ID: "b", Email: "kay+x@example.com", Unindexed: true},
		{ID: "c", Email: "KAY+X@EXAMPLE.COM"},
		{ID: "d", Email: "kay+x@example.com"},
		{ID: "longer", Email: "kay+x@example.com.au"},
		{ID: "kelvin", Email: "\u212aay+x@example.com"},
		{ID: "quote", Email: `"a\b"@example.com`},
	} {
		fake.PutCustomer(c)
	}
	if got := customerIDs(t, client, "kay+x@example.com"); !slices.Equal(got, []string{"a", "b", "c", "d"}) {
		t.Errorf("found %v", got)
	}
	if got := customerIDs(t, client, `"A\b"@EXAMPLE.com`); !slices.Equal(got, []string{"quote"}) {
		t.Errorf("an address with quotes found %v", got)
	}
}

func TestAnAccountWithoutSearchStillFindsExactAddresses(t *testing.T) {
	fake, client := start(t)
	fake.PutCustomer(stripetest.Customer{ID: "a", Email: "ada@example.com"})
	refuseSearch := func(status int) {
		fake.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
			if r.URL.Path != "/v1/customers/search" {
				return false
			}
			stripetest.Refuse(w, status, "", "Search is not available.")
			return true
		})
	}
	refuseSearch(http.StatusBadRequest)
	if got := customerIDs(t, client, "ada@example.com"); !slices.Equal(got, []string{"a"}) {
		t.Errorf("found %v", got)
	}
	fake.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
		unrouted := r.URL.Path == "/v1/customers/search"
		if unrouted {
			http.NotFound(w, r) // not in Stripe's shape
		}
		return unrouted
	})
	if got := customerIDs(t, client, "ada@example.com"); !slices.Equal(got, []string{"a"}) {
		t.Errorf("found %v with no search route", got)
	}
	refuseSearch(http.StatusTooManyRequests)
	if _, err := client.CustomersByEmail(t.Context(), "ada@example.com"); err == nil {
		t.Error("a search that failed for now passed for a complete answer")
	}
}

func TestEveryPageIsRead(t *testing.T) {
	fake, client := start(t)
	for i := range 205 {
		fake.PutCustomer(stripetest.Customer{ID: fmt.Sprint("cus_", i), Email: "ADA@example.com"})
		fake.PutSubscription(stripetest.Subscription{ID: fmt.Sprint("sub_", i), Customer: "cus_0", Status: "canceled"})
	}
	if got := customerIDs(t, client, "ada@example.com"); len(got) != 205 {
		t.Errorf("found %d customers", len(got))
	}
	if subs, err := client.Subscriptions(t.Context(), "cus_0"); err != nil || len(subs) != 205 || subs[204].ID != "sub_0" {
		t.Errorf("found %d subscriptions, %v", len(subs), err)
	}
}

func TestOldAndNewShapesReadAlike(t *testing.T) {
	fake, client := start(t)
	sub := fake.Subscribe("ada@example.com", june)
	sub.Discounts = []stripetest.Discount{
		{ID: "di_1", Coupon: "summer", Name: "Summer", Code: "SUMMER", PercentOff: 12.5, Start: june},
		{ID: "di_2", Coupon: "fiver", AmountOff: 500, Currency: "usd", End: sub.PeriodEnd, OnItem: true},
	}
	sub.CancelAt = sub.PeriodEnd
	fake.PutSubscription(sub)
	want := []stripe.Discount{
		{ID: "di_2", Coupon: stripe.Coupon{ID: "fiver", AmountOff: 500, Currency: "usd"}, End: sub.PeriodEnd},
		{ID: "di_1", Coupon: stripe.Coupon{ID: "summer", Name: "Summer", PercentOff: 12.5}, Code: "SUMMER", Start: june},
	}
	price := stripe.Price{ID: "price_pro", ProductID: "prod_pro", Amount: 999, Currency: "usd", Interval: "month", IntervalCount: 1, TrialDays: 14, Active: true}
	for _, shape := range []string{"new", "old"} {
		got, err := client.Subscription(t.Context(), sub.ID)
		if err != nil {
			t.Fatal(err)
		}
		if !got.PeriodStart.Equal(june) || !got.PeriodEnd.Equal(sub.PeriodEnd) || got.Price != price || !got.HasDiscounts() || !got.CancelAtPeriodEnd {
			t.Errorf("%s: read %+v", shape, got)
		}
		if discounts, err := client.Discounts(t.Context(), sub.ID); err != nil || !reflect.DeepEqual(discounts, want) {
			t.Errorf("%s: discounts %+v, %v", shape, discounts, err)
		}
		fake.UseOldShapes()
	}
}

func TestRequestsPinTheVersionAndSendNoTelemetry(t *testing.T) {
	fake, client := start(t)
	fake.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
		w.Header().Set("Request-Id", "req_1") // what the library would report back
		// A new library changes this: check the shapes read here, and the docs.
		if got := r.Header.Get("Stripe-Version"); got != "2026-05-27.dahlia" {
			t.Errorf("version %q", got)
		}
		if r.Header.Get("X-Stripe-Client-Telemetry") != "" || strings.Contains(r.Header.Get("X-Stripe-Client-User-Agent"), "platform") {
			t.Errorf("telemetry in %v", r.Header)
		}
		return false
	})
	customerIDs(t, client, "ada@example.com")
}

func TestFailuresSayWhetherToRetryAndHideSecrets(t *testing.T) {
	const invalid = `{"error":{"type":"invalid_request_error","message":"No."}}`
	for name, c := range map[string]struct {
		status              int
		header, value, body string
		permanent           bool
		wait                time.Duration
	}{
		"rate limit":     {status: 429, header: "Retry-After", value: "7", body: invalid, wait: 7 * time.Second},
		"outage":         {status: 502, body: "<html>"},
		"a proxy's 404":  {status: 404, body: "<html>"},
		"bad key":        {status: 401, body: `{"error":{"message":"Invalid API Key: ` + stripetest.Key + `"}}`},
		"bad request":    {status: 400, body: invalid, permanent: true},
		"told to retry":  {status: 400, header: "Stripe-Should-Retry", value: "true", body: invalid},
		"empty object":   {status: 200, body: "{}"},
		"truncated":      {status: 200, body: `{"data":[`},
		"never answered": {},
	} {
		t.Run(name, func(t *testing.T) {
			fake, client := start(t)
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			fake.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
				if c.status == 0 {
					cancel()
					<-r.Context().Done()
					return true
				}
				if c.header != "" {
					w.Header().Set(c.header, c.value)
				}
				w.WriteHeader(c.status)
				_, _ = io.WriteString(w, c.body)
				return true
			})
			_, err := client.CustomersByEmail(ctx, "ada@example.com")
			e, ok := errors.AsType[*stripe.Error](err)
			if !ok || e.Permanent() != c.permanent || e.RetryAfter() != c.wait || stripe.IsMissing(err) {
				t.Fatalf("got %#v", err)
			}
			if strings.Contains(e.Error(), "example.com") || strings.Contains(e.Error(), stripetest.Key) {
				t.Errorf("%q gives too much away", e)
			}
		})
	}
}
