package account_test

import (
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/billing"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/store"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/stripetest"
)

func TestEventsAreTheOwnersAndHideTheAdministrator(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		c := w.as(ada)
		for i := range 50 {
			c.Do(patch, "", JSON{"name": strconv.Itoa(i)}).Want(200)
		}
		w.as(bob)
		login(w.style(config.Bearer), ada, newPassword).Want(401)
		office := auth.WithClient(t.Context(), auth.Client{IP: netip.MustParseAddr("192.0.2.7"), UserAgent: "Firefox/140.0"})
		_, err := w.Auth.AdminAs("Bob").SetRole(office, w.User(ada).ID, "admin")
		Check(t, err)

		first := c.Get("/events").Want(200, "events.49", Present, "events.50", Absent, "events.0", JSON{
			"at": edge.Time(w.Now()), "action": auth.ActionRoleSet, "actor": "administrator", "detail": "", "ip": nil, "device": nil, "userAgent": nil,
		}, "events.1.action", auth.ActionWrongPassword, "events.1.actor", "anonymous", "events.1.ip", "127.0.0.1", "events.2.actor", "self")
		rest := texts(c.Get("/events?cursor="+first.Text("nextCursor")).Want(200, "nextCursor", nil).Value("events"), "action")
		if !slices.Equal(rest, []string{auth.ActionProfileUpdated, auth.ActionProfileUpdated, auth.ActionSignIn}) {
			t.Errorf("the second page is %v", rest)
		}
		c.Get("/events?cursor=soon").Want(400, "field", "cursor")
	})
}

func TestAnAccountCannotFillTheAuditLog(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	c := w.as(ada)
	key := "/passkeys/" + w.authenticator().register(c).Want(201).Text("id")
	for i := range 100 {
		c.Do(patch, "", JSON{"name": strconv.Itoa(i)}).Want(200)
	}
	events := len(w.Actions(w.User(ada).ID))
	c.Do(patch, "", JSON{"name": "Ada"}).Want(429)
	c.Do(patch, key, JSON{"name": "Phone"}).Want(429)
	c.Do(patch, "", JSON{"name": "99", "preferences": JSON{"theme": "dark"}}).Want(200, "preferences.theme", "dark")
	c.Do(del, "/sessions", nil).Want(200, "ended", 0)
	if added := w.Actions(w.User(ada).ID)[events:]; len(added) > 0 {
		t.Errorf("the log gained %v", added)
	}
	w.Advance(24 * time.Hour)
	c.Do(patch, "", JSON{"name": "Ada"}).Want(200)
}

func TestAnExportLeavesOlderEventsToItsCursor(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	c, id := w.as(ada), w.User(ada).ID
	Check(t, w.DB.Write(t.Context(), func(tx *store.Tx) (err error) {
		for i := 0; i < 4999 && err == nil; i++ {
			err = tx.AddEvent(&store.Event{At: w.Now(), Action: auth.ActionResetRequested, UserID: id})
		}
		return err
	}))
	file := c.Get("/export").Want(200, "events.4999", Present, "events.5000", Absent)
	c.Get("/events?cursor="+file.Text("nextCursor")).Want(200, "events.0.action", auth.ActionSignIn, "events.1", Absent)
}

func TestTheExportHoldsThePersonsDataAndNoSecret(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		stripe := stripetest.New(t)
		w := start(t, engine, stripe.Env()...)
		sub := stripe.Subscribe(ada, w.Now())
		w.as(bob)
		c := w.as(ada)
		Eventually(t, "the subscription shows", func() bool { return c.Get("").Value("subscription") != nil })
		secret, recovery := w.enrol(c)
		w.authenticator().register(c).Want(201)
		w.comeBack(c, c.Post("/identities/start", JSON{"provider": "apple"}).Want(200).Text("url"))

		admin, lastYear := w.Auth.AdminAs("test"), w.Now().UTC().AddDate(-1, 0, 0)
		Check(t, admin.RecordPromotion(t.Context(), w.User(ada).ID, billing.Offer{Name: "Spring", Code: "SPRING", PercentOff: 12.5}))
		Check(t, admin.RecordPromotion(t.Context(), w.User(ada).ID, billing.Offer{ShopifyOrderID: 99001, Days: 30, AppliedAt: lastYear}))
		Check(t, admin.RecordPromotion(t.Context(), w.User(bob).ID, billing.Offer{Name: "For " + bob}))

		file := c.Get("/export").Want(200, "exportedAt", edge.Time(w.Now()), "account.email", ada, "account.totpEnabled", true,
			"account.subscription.plan", "Pro Plan", "account.subscription.periodEnd", edge.Time(sub.PeriodEnd),
			"sessions.0.current", true, "passkeys.0.id", Present, "identities.0.provider", "apple", "events.0.action", auth.ActionExported)
		file.Want(200, "promotions.0.name", "Spring", "promotions.0.code", "SPRING", "promotions.0.percentOff", 12.5, "promotions.0.validUntil", nil,
			"promotions.1.shopifyOrderId", 99001, "promotions.1.validUntil", edge.Time(lastYear.AddDate(0, 0, 30)), "promotions.2", Absent)
		if !strings.HasPrefix(file.Header.Get("Content-Disposition"), "attachment") {
			t.Errorf("it is not a download: %v", file.Header)
		}
		for _, private := range []string{secret, recovery[0], w.User(ada).PasswordHash, bob, w.User(bob).ID} {
			if strings.Contains(file.Body, private) {
				t.Errorf("the export holds %s", private)
			}
		}

		w.EditUser(ada, Unverified)
		c.Get("/export").Want(200, "promotions.0", Absent)
	})
}
