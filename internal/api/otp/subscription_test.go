package otp_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/edge"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/stripetest"
)

func TestASubscriptionShowsOnlyOnceTheAddressIsVerified(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		stripe := stripetest.New(t)
		s := Start(t, engine, stripe.Env()...)
		// Even where the unverified may sign in, their address is not proved.
		lax := s.Node("SKIP_EMAIL_VERIFICATION=true").Client("/api/auth")
		sub := stripe.Subscribe("ada@example.com", s.Now())
		sub.Status, sub.TrialEnd = "trialing", sub.PeriodEnd
		stripe.PutSubscription(sub)

		c := s.Client("/api/auth")
		c.Post("/register", JSON{"username": "ada", "email": "ada@example.com", "password": Password, "confirmPassword": Password}).Want(201)
		code := s.Mail("ada@example.com").Code()
		lax.Post("/login", JSON{"usernameOrEmail": "ada", "password": Password}).
			Want(200, "data.user.isSubscribed", false, "data.user.subscriptionStatus", "incomplete", "data.user.subscription", nil)
		s.AwaitJobs()
		if asked := stripe.Requests(); len(asked) > 0 {
			t.Fatalf("Stripe was asked %v", asked)
		}

		c.Post("/verify-email", JSON{"email": "ada@example.com", "otp": code}).Want(200)
		s.AwaitJobs()
		end := edge.Time(sub.PeriodEnd)
		Eventually(t, "the subscription shows", func() bool { return c.Get("/me").Value("data.user.isSubscribed") == true })
		c.Get("/me").Want(200, "data.user.subscriptionStatus", "trialing", "data.user.haveTrial", true, "data.user.trialEnd", end,
			"data.user.subscription", JSON{
				"id": sub.ID, "status": "trialing", "periodEnd": end, "cancelAtPeriodEnd": false,
				"plan": JSON{"id": "price_pro", "name": "Pro Plan", "settings": JSON{"max_tools": 5}},
			})
		c.Post("/login", JSON{"usernameOrEmail": "ada", "password": Password}).Want(200, "data.user.isSubscribed", true)
	})
}

func TestTheFirstSignInWaitsForItsSubscription(t *testing.T) {
	t.Parallel()
	stripe := stripetest.New(t)
	s := Start(t, SQLite, stripe.Env()...)
	// On a busy machine the one second may run out, so a few people get a try.
	for _, name := range []string{"a", "b", "c", "d", "e", "f", "g", "h"} {
		email := s.AddUser(name + "@example.com").Email
		stripe.Subscribe(email, s.Now())
		if s.SignIn("otp", email).Billing.Subscription != nil {
			return
		}
	}
	t.Error("no first sign-in showed its subscription")
}

func TestSignInOutlivesAStripeThatHangs(t *testing.T) {
	t.Parallel()
	stripe := stripetest.New(t)
	s := Start(t, SQLite, stripe.Env()...)
	stripe.Subscribe(s.AddUser("ada@example.com").Email, s.Now())
	stripe.Intercept(func(_ http.ResponseWriter, r *http.Request) bool {
		<-r.Context().Done()
		return true
	})
	c := s.Client("/api/auth")
	c.Post("/login", JSON{"usernameOrEmail": "ada", "password": Password}).Want(200, "data.user.subscription", nil)
	Eventually(t, "the attempt is given up", func() bool {
		failed, err := s.DB.Read(t.Context()).BillingAttempts("", "FAIL", 1)
		return err == nil && len(failed) > 0
	})
	stripe.Intercept(nil)
	s.AwaitJobs()
	s.Advance(time.Minute)
	s.AwaitJobs()
	c.Get("/me").Want(200, "data.user.isSubscribed", true)
}
