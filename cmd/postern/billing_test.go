package main

import (
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
	"github.com/postern-auth/postern/internal/testkit/stripetest"
)

// These scripts work beside a running server. Ada and Bob are verified and Eve
// is not; in Stripe, Ada has a subscription at 20% off and a trial as well.
func TestBillingScripts(t *testing.T) {
	t.Parallel()
	apptest.Each(t, func(t *testing.T, engine apptest.Engine) {
		params := scripts("testdata/billing")
		params.Setup = func(env *testscript.Env) error {
			t := env.T().(testing.TB)
			stripe, start := stripetest.New(t), time.Date(2090, 6, 1, 0, 0, 0, 0, time.UTC)
			paid, trial := stripe.Subscribe("ada@example.com", start), stripe.Subscribe("ada@example.com", start)
			paid.Discounts, trial.Status = []stripetest.Discount{{ID: "di_1", Coupon: "twenty", PercentOff: 20}}, "trialing"
			stripe.PutSubscription(paid)
			stripe.PutSubscription(trial)

			s := apptest.Start(t, engine, stripe.Env()...)
			s.AddUser("ada@example.com")
			s.AddUser("bob@example.com")
			s.AddUser("eve@example.com", apptest.Unverified)
			env.Vars = append(append(env.Vars, stripe.Env()...),
				"POSTERN_SECRET="+apptest.Secret, "POSTERN_DATA="+s.Config.DataDir, "POSTERN_DATABASE_URL="+s.Config.DatabaseURL)
			if engine == apptest.Postgres {
				env.Setenv("SPARE_DATABASE_URL", pgtest.URL(t))
			}
			return nil
		}
		testscript.Run(t, params)
	})
}
