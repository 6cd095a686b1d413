package billing_test

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/postern-auth/postern/internal/billing"
	"github.com/postern-auth/postern/internal/jobs"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
	"github.com/postern-auth/postern/internal/testkit/stripetest"
	"github.com/postern-auth/postern/internal/token"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

var june = time.Date(2026, 6, 1, 0, 0, 0, 0, time.UTC)

// world is the billing service with a real store and job queue, a fake Stripe,
// and a clock that stands still at june until it is moved.
type world struct {
	*testing.T

	billing *billing.Service
	db      *store.DB
	stripe  *stripetest.Server
	elapsed atomic.Int64
}

func onEngines(t *testing.T, test func(*world)) {
	t.Helper()
	t.Parallel()
	t.Run("SQLite", func(t *testing.T) { test(newWorld(t, "", stripetest.Key)) })
	t.Run("PostgreSQL", func(t *testing.T) { test(newWorld(t, pgtest.URL(t), stripetest.Key)) })
}

func newWorld(t *testing.T, databaseURL, key string) *world {
	t.Helper()
	w := &world{T: t, stripe: stripetest.New(t)}
	var err error
	w.db, err = store.Open(t.Context(), store.Options{URL: databaseURL, File: filepath.Join(t.TempDir(), "db")})
	w.check(err)
	queue := jobs.New(w.db, token.NewKeyring("secret"), w.now, slog.New(slog.DiscardHandler))
	w.billing = billing.New(w.db, queue, w.now, billing.Options{Key: key, WebhookSecret: stripetest.WebhookSecret, URL: w.stripe.URL})
	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { queue.Run(ctx) })
	t.Cleanup(func() {
		stop()
		running.Wait()
		w.check(w.db.Close())
	})
	return w
}

func (w *world) now() time.Time          { return june.Add(time.Duration(w.elapsed.Load())) }
func (w *world) advance(d time.Duration) { w.elapsed.Add(int64(d)) }
func (w *world) read() store.Reader      { return w.db.Read(w.Context()) }

func (w *world) check(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w *world) eventually(what string, done func() bool) {
	w.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			w.Fatal("gave up waiting for " + what)
		}
	}
}

// settle waits until no job is due, running or about to be retried.
func (w *world) settle() {
	w.Helper()
	w.eventually("the jobs", func() bool {
		due, err := w.read().DueJobKinds(w.now().Add(30 * time.Second))
		w.check(err)
		return len(due) == 0
	})
}

// change runs fn on a locked account.
func (w *world) change(id string, fn func(*store.Tx, *store.User) error) error {
	return w.db.Write(w.Context(), func(tx *store.Tx) error {
		u, err := tx.LockUser(id)
		if err != nil {
			return err
		}
		return fn(tx, u)
	})
}

// register makes an unverified account and returns its id.
func (w *world) register(email string) string {
	w.Helper()
	u := &store.User{ID: uuid.NewString(), Email: email, TypeCode: billing.TypeSubscriber, CreatedAt: june, UpdatedAt: june}
	w.check(w.db.Write(w.Context(), func(tx *store.Tx) error { return tx.CreateUser(u) }))
	return u.ID
}

// verify proves that an account has an address.
func (w *world) verify(id, email string) {
	w.Helper()
	w.check(w.change(id, func(tx *store.Tx, u *store.User) error {
		u.Email, u.VerifiedAt = email, w.now()
		return errors.Join(tx.SaveUser(u), w.billing.Verified(tx, u))
	}))
}

// join makes a verified account and lets its first sync end.
func (w *world) join(email string) string {
	w.Helper()
	id := w.register(email)
	w.verify(id, email)
	w.settle()
	return id
}

func (w *world) signIn(id string) (wait bool) {
	w.Helper()
	w.check(w.change(id, func(tx *store.Tx, u *store.User) (err error) {
		wait, err = w.billing.SignedIn(tx, u)
		return err
	}))
	return wait
}

func (w *world) user(id string) *store.User {
	w.Helper()
	u, err := w.read().User(id)
	w.check(err)
	return u
}

func (w *world) summary(id string) billing.Summary {
	w.Helper()
	sum, err := w.billing.Summary(w.read(), w.user(id))
	w.check(err)
	return sum
}

func (w *world) subscription(id string) *billing.Subscription {
	w.Helper()
	sub := w.summary(id).Subscription
	if sub == nil {
		w.Fatalf("there is no subscription; the audit ends with %+v", w.audit(id))
	}
	return sub
}

// audit returns an account's latest entry, or a blank one.
func (w *world) audit(id string) store.BillingAttempt {
	w.Helper()
	entries, err := w.read().BillingAttempts(id, "", 1)
	w.check(err)
	if len(entries) == 0 {
		return store.BillingAttempt{}
	}
	return *entries[0]
}

func (w *world) wantAudit(id, status, reason string) {
	w.Helper()
	if got := w.audit(id); got.Status != status || !strings.Contains(got.Reason, reason) {
		w.Errorf("the audit says %s %q, want %s %q", got.Status, got.Reason, status, reason)
	}
}

func (w *world) sync(id string) {
	w.Helper()
	w.check(w.billing.Sync(w.Context(), id))
}

// notify delivers a signed webhook event and lets its work end.
func (w *world) notify(kind, objectID, customerID string) {
	w.Helper()
	body := stripetest.Event("evt_1", kind, objectID, customerID)
	w.check(w.billing.Receive(w.Context(), body, stripetest.Sign(body, stripetest.WebhookSecret, w.now())))
	w.settle()
}

// subscribe gives an address a subscription with those discounts.
func (w *world) subscribe(email string, discounts ...stripetest.Discount) stripetest.Subscription {
	sub := w.stripe.Subscribe(email, w.now())
	sub.Discounts = discounts
	w.stripe.PutSubscription(sub)
	return sub
}

func (w *world) importLegacy(text string) *billing.LegacyReport {
	w.Helper()
	report, err := w.billing.ImportLegacy(w.Context(), strings.NewReader(text), cleanEmail, false)
	w.check(err)
	return report
}

func cleanEmail(email string) (string, error) {
	if !strings.Contains(email, "@") {
		return "", errors.New("no @")
	}
	return strings.ToLower(email), nil
}

func (w *world) promotions(id string) map[string]string {
	w.Helper()
	held, err := w.read().Redemptions(id)
	w.check(err)
	links := map[string]string{}
	for _, r := range held {
		links[r.Name] = r.DiscountID
	}
	return links
}
