package mobile_test

import (
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/billing"
	"github.com/postern-auth/postern/internal/edge"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/stripetest"
)

func TestALegacySubscriberGetsEveryFieldOnceVerified(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		const email = "ada@example.com"
		stripe := stripetest.New(t)
		s := Start(t, engine, append(stripe.Env(), "POSTERN_API=mobile")...)
		c, admin, now := s.Client("/api/auth"), s.Auth.AdminAs("test"), edge.Time(s.Now())
		sub := stripe.Subscribe(email, time.Date(2090, 6, 1, 0, 0, 0, 0, time.UTC))
		sub.Paused, sub.ResumesAt = true, time.Date(2091, 4, 15, 0, 0, 0, 0, time.UTC)
		sub.Discounts = []stripetest.Discount{{ID: "di_1", Coupon: "twenty", PercentOff: 20}}
		stripe.PutSubscription(sub)
		_, err := s.Billing.ImportLegacy(t.Context(), strings.NewReader("id,email,group,discount\n77,"+email+",Founders,20\n"), auth.CleanEmail, false)
		Check(t, err)

		token := c.Post("/register", JSON{"username": "Ada", "email": email, "password": Password, "firstName": "Ada", "lastName": "King"}).
			Want(201, "user.subscription", nil, "user.promotion", nil, "user.legacyUserId", nil).Text("token")
		code := s.Mail(email).Code()
		s.AwaitJobs()
		c.Get("/me", Bearer(token)...).Want(200, "user.subscription", nil)

		c.Post("/verify-registration", JSON{"email": email, "verificationCode": code}).Want(200)
		s.AwaitJobs()
		u := s.User(email)
		Check(t, admin.RecordPromotion(t.Context(), u.ID, billing.Offer{ShopifyOrderID: 99001, Days: 30}))
		Check(t, admin.SetBillingExemption(t.Context(), u.ID, s.Now(), sub.PeriodEnd))
		want := []any{
			"user.legacyUserId", 77,
			"user.subscriptionExemptionStartsAt", now, "user.subscriptionExemptionEndsAt", "2090-07-01T00:00:00.000Z",
			"user.promotion", JSON{"id": 1, "name": "Founders", "code": nil, "appliedAt": now, "validUntil": nil},
			"user.subscription", JSON{
				"id": 1, "userId": u.Number, "email": email, "username": "Ada", "status": "active",
				"plan": JSON{
					"id": 1, "stripePriceId": "price_pro", "name": "Pro Plan", "interval": "month", "intervalCount": 1, "amount": 999,
					"currency": "usd", "trialPeriodDays": 14, "isActive": true, "createdAt": now, "updatedAt": nil,
				},
				"currentPeriodStart": "2090-06-01T00:00:00.000Z", "currentPeriodEnd": "2090-07-01T00:00:00.000Z",
				"trialStart": nil, "trialEnd": nil, "cancelAtPeriodEnd": false, "canceledAt": nil, "createdAt": now, "updatedAt": nil,
				"pauseCollectionResumesAt": "2091-04-15T00:00:00.000Z", "nextBillingDate": "2091-05-01T00:00:00.000Z",
				"promotion": JSON{
					"id": 1, "name": "Founders",
					"coupon": JSON{"id": 1, "type": "DISC", "name": "Discount Percentage", "percentOff": 20, "trialDays": nil},
				},
				"discount": JSON{"percentOff": 20, "amountOff": 200, "discountedAmount": 799},
				"shopifyPromotion": JSON{
					"id": 2, "shopifyOrderId": 99001, "name": "Shopify-99001", "durationDays": 30, "percentOff": nil, "appliedAt": now,
				},
			},
		}
		login := c.Post("/login", JSON{"email": email, "password": Password}).Want(200, want...)
		c.Get("/me", Bearer(login.Text("token"))...).Want(200, want...)
		c.Post("/refresh", JSON{"refreshToken": login.Text("refreshToken")}).Want(200, want...)
	})
}

func TestFixedAmountsAndTrialsHaveTheirOwnCouponTypes(t *testing.T) {
	t.Parallel()
	stripe := stripetest.New(t)
	s := Start(t, SQLite, append(stripe.Env(), "POSTERN_API=mobile")...)
	u := s.AddUser("ada@example.com")
	sub := stripe.Subscribe(u.Email, s.Now())
	sub.Discounts = []stripetest.Discount{{ID: "di_1", Coupon: "three", AmountOff: 300, Currency: "usd", End: s.Now().Add(10 * time.Second)}}
	stripe.PutSubscription(sub)
	token := s.SignIn("mobile", u.Email).AccessToken
	s.AwaitJobs()
	for _, offer := range []billing.Offer{{Name: "Press", CouponID: "three"}, {Name: "Welcome", Days: 7, Code: "HELLO"}} {
		Check(t, s.Auth.AdminAs("test").RecordPromotion(t.Context(), u.ID, offer))
	}
	c := s.Client("/api/auth")
	c.Get("/me", Bearer(token)...).Want(200, "user.subscription.promotion.name", "Press", "user.subscription.promotion.coupon.type", "AMNT",
		"user.subscription.discount", JSON{"percentOff": nil, "amountOff": 300, "discountedAmount": 699})

	s.Advance(10 * time.Second) // a cached session must not outlast the discount
	c.Get("/me", Bearer(token)...).Want(200, "user.subscription.discount", nil, "user.promotion.code", "HELLO",
		"user.subscription.promotion.coupon.type", "TRIA", "user.subscription.promotion.coupon.trialDays", 7)
}
