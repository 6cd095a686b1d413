// Package billing tells an app whether a person pays.
//
// Stripe is the source of truth and is only ever read, by durable jobs, so that
// no request depends on it. What was last learned is kept in the store, and
// replies show it as a Summary.
package billing

import (
	"time"

	"github.com/postern-auth/postern/internal/billing/stripe"
	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/jobs"
	"github.com/postern-auth/postern/internal/store"
)

// Account types. Only a subscriber's account is synced with Stripe.
const (
	TypeSubscriber    = "SUBS"
	TypeNonSubscriber = "NONS"
	TypeAdmin         = "ADMI"
)

// The kinds of job. Their names and payloads are stored.
const (
	syncJob     = "billing.sync"     // syncRequest
	customerJob = "billing.customer" // a Stripe customer id
	productJob  = "billing.product"  // a Stripe product id
	renewalsJob = "billing.renewals" // nothing
)

// ErrOff refuses what cannot be done without Stripe.
var ErrOff = fault.New(fault.Unavailable, "BILLING_NOT_CONFIGURED", "Billing is off. Set STRIPE_SECRET_KEY to turn it on.")

// Options are the Stripe settings. Without a Key, billing is off.
type Options struct {
	Key           string
	WebhookSecret string
	URL           string // empty for Stripe itself
}

// Service holds the billing rules.
type Service struct {
	db            *store.DB
	jobs          *jobs.Queue
	now           func() time.Time
	stripe        *stripe.Client // nil when billing is off
	webhookSecret string
}

// New returns a Service and, if billing is on, has the queue run its jobs.
func New(db *store.DB, queue *jobs.Queue, now func() time.Time, o Options) *Service {
	s := &Service{db: db, jobs: queue, now: now, webhookSecret: o.WebhookSecret}
	if o.Key != "" {
		s.stripe = stripe.New(o.Key, o.URL)
		jobs.Handle(queue, syncJob, s.runSync)
		jobs.Handle(queue, customerJob, s.customerChanged)
		jobs.Handle(queue, productJob, s.productChanged)
		jobs.Handle(queue, renewalsJob, s.checkRenewals)
	}
	return s
}

// On reports whether there is a Stripe key.
func (s *Service) On() bool { return s.stripe != nil }

// eligible reports whether an account can have a subscription. An unverified one
// cannot, or typing a stranger's address would hand over theirs.
func eligible(u *store.User) bool { return u.Verified() && u.TypeCode == TypeSubscriber }
