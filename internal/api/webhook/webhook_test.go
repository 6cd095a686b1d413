package webhook_test

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
	"github.com/postern-auth/postern/internal/testkit/stripetest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func deliver(s *Server, body []byte, secret string, at time.Time) *Reply {
	return s.Client("/api/webhooks").Post("/stripe", string(body), "Stripe-Signature", stripetest.Sign(body, secret, at))
}

func TestChangesShowOnEveryNodeWithoutAnotherSignIn(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		stripe := stripetest.New(t)
		s := Start(t, engine, stripe.Env()...)
		other := s.Node()
		token := s.SignIn("otp", s.AddUser("ada@example.com").Email).AccessToken
		shows := func(path string, want any) {
			t.Helper()
			for _, node := range []*Server{s, other} {
				Eventually(t, path+" changes", func() bool {
					return node.Client("/api/auth").Get("/me", Bearer(token)...).Value("data.user."+path) == want
				})
			}
		}
		shows("subscriptionStatus", "incomplete")

		sub := stripe.Subscribe("ada@example.com", s.Now())
		announce := func(kind, objectID string) {
			stripe.PutSubscription(sub)
			deliver(s, stripetest.Event("evt_1", kind, objectID, sub.Customer), stripetest.WebhookSecret, s.Now()).Want(200, "", JSON{"received": true})
		}
		announce("customer.subscription.created", sub.ID)
		shows("isSubscribed", true)
		Eventually(t, "the subscription is served from the cache", func() bool {
			first, _ := s.Auth.Authenticate(t.Context(), auth.AnyStyle, token)
			second, _ := s.Auth.Authenticate(t.Context(), auth.AnyStyle, token)
			return first != nil && first == second && first.Billing.Subscription != nil
		})
		sub.Price.Name = "Max"
		announce("product.updated", sub.Price.Product)
		shows("subscription.plan.name", "Max")
		sub.Status = "canceled"
		announce("customer.subscription.deleted", sub.ID)
		shows("subscriptionStatus", "canceled")
		s.Client("/api/auth").Get("/me", Bearer(token)...).Want(200, "data.user.isSubscribed", false, "data.user.subscription", nil)
	})
}

func TestOnlySignedEventsAboutBillingReachStripe(t *testing.T) {
	t.Parallel()
	stripe := stripetest.New(t)
	s := Start(t, SQLite, stripe.Env()...)
	event := stripetest.Event("evt_1", "customer.subscription.created", "sub_1", "cus_1")
	s.Client("/api/webhooks").Post("/stripe", string(event)).Want(400, "code", "INVALID_WEBHOOK")
	deliver(s, event, "whsec_other", s.Now()).Want(400, "code", "INVALID_WEBHOOK")
	deliver(s, event, stripetest.WebhookSecret, s.Now().Add(-time.Hour)).Want(400, "code", "INVALID_WEBHOOK")
	deliver(s, []byte("not JSON"), stripetest.WebhookSecret, s.Now()).Want(400, "code", "INVALID_WEBHOOK")
	large := stripetest.Event(strings.Repeat("x", 200<<10), "invoice.created", "in_1", "cus_1")
	deliver(s, large, stripetest.WebhookSecret, s.Now()).Want(200)
	s.AwaitJobs()
	if asked := stripe.Requests(); len(asked) > 0 {
		t.Errorf("Stripe was asked %v", asked)
	}
}

func TestTheRouteIsOffWithoutBothSettings(t *testing.T) {
	t.Parallel()
	event := stripetest.Event("evt_1", "customer.subscription.created", "sub_1", "cus_1")
	s := Start(t, SQLite)
	for _, node := range []*Server{s, s.Node("STRIPE_SECRET_KEY="+stripetest.Key, "POSTERN_STRIPE_API_URL="+stripetest.New(t).URL)} {
		deliver(node, event, "", s.Now()).Want(503, "code", "BILLING_NOT_CONFIGURED")
	}
}
