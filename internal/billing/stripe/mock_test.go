package stripe_test

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/postern-auth/postern/internal/billing/stripe"
	"github.com/postern-auth/postern/internal/testkit/need"
	"github.com/postern-auth/postern/internal/testkit/proc"
	"github.com/postern-auth/postern/internal/testkit/stripetest"
)

const stripeMock = "github.com/stripe/stripe-mock@v0.203.0"

// startStripeMock runs Stripe's own mock, which checks each request against
// Stripe's OpenAPI description, and returns its URL.
func startStripeMock(t *testing.T) string {
	t.Helper()
	bin := t.TempDir()
	install := exec.CommandContext(t.Context(), need.Program(t, "go"), "install", stripeMock)
	install.Env = append(os.Environ(), "GOBIN="+bin)
	if out, err := install.CombinedOutput(); err != nil {
		need.Missing(t, "cannot install "+stripeMock+": "+string(out))
	}
	addr, err := proc.FreeAddr()
	if err != nil {
		t.Fatal(err)
	}
	// Left to itself it would also serve HTTPS on every interface.
	mock, err := proc.Start(exec.Command(filepath.Join(bin, "stripe-mock"), "-http-addr", addr, "-https-addr", "127.0.0.1:0"), os.Kill)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := mock.Stop(os.Kill); err != nil {
			t.Error(err)
		}
	})
	if err := mock.Await(proc.Listening(addr)); err != nil {
		t.Fatal(err)
	}
	return "http://" + addr
}

func TestStripeMockAcceptsEveryRequest(t *testing.T) {
	mock := startStripeMock(t)
	accepts := func(target string) (bool, []byte) {
		req := httptest.NewRequestWithContext(t.Context(), http.MethodGet, mock+target, nil)
		req.RequestURI = ""
		req.Header.Set("Authorization", "Bearer "+stripetest.Key)
		res, err := http.DefaultClient.Do(req)
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = res.Body.Close() }()
		body, err := io.ReadAll(res.Body)
		if err != nil {
			t.Fatal(err)
		}
		return res.StatusCode == http.StatusOK, bytes.TrimSpace(body)
	}

	// The mock has no state, so later pages and coupon look-ups are drawn out by
	// the fake and then replayed to it.
	fake, client := start(t)
	var sub stripetest.Subscription
	for range 101 {
		sub = fake.Subscribe("ada@example.com", june)
		sub.Customer = "cus_1"
		sub.Discounts = []stripetest.Discount{{ID: "di_1", Coupon: "fiver", AmountOff: 500, OnItem: true}}
		fake.PutSubscription(sub)
	}
	for _, c := range []*stripe.Client{client, stripe.New(stripetest.Key, mock)} {
		ctx := t.Context()
		_, emailErr := c.CustomersByEmail(ctx, "ada@example.com")
		_, customerErr := c.Customer(ctx, sub.Customer)
		_, listErr := c.Subscriptions(ctx, sub.Customer)
		_, discountErr := c.Discounts(ctx, sub.ID)
		_, productErr := c.Product(ctx, sub.Price.Product)
		got, err := c.Subscription(ctx, sub.ID)
		for _, err := range []error{emailErr, customerErr, listErr, discountErr, productErr, err} {
			if err != nil {
				t.Fatal(err)
			}
		}
		if got.CustomerID == "" || got.Price.ProductID == "" || got.Price.Interval == "" || got.PeriodEnd.IsZero() {
			t.Errorf("fields are missing from %+v", got)
		}
	}
	for _, target := range fake.Requests() {
		if ok, body := accepts(target); !ok {
			t.Errorf("%s: %s", target, body)
		}
	}
	if ok, _ := accepts("/v1/subscriptions?no_such_parameter=1"); ok {
		t.Error("the mock accepts anything, so this test shows nothing")
	}
}
