// Package stripetest is a stateful stand-in for Stripe's read API, over HTTP.
//
// It keeps the habits that trip clients: a case-sensitive customer list, a search
// that matches loosely and can lag, paging, ids that stay ids unless expanded,
// and the older and newer places for period dates and coupons.
package stripetest

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"
)

// The credentials that the fake expects and signs with.
const (
	Key           = "sk_test_postern"
	WebhookSecret = "whsec_postern"
)

// Customer is a Stripe customer.
type Customer struct {
	ID, Email string
	Unindexed bool // search has not caught up with it
}

// Price is a recurring price and its product.
type Price struct {
	ID, Product, Name  string
	Amount             int64
	Currency, Interval string
	TrialDays          int64
	Metadata           map[string]string
}

// Pro is a price for tests that need any.
var Pro = Price{
	ID: "price_pro", Product: "prod_pro", Name: "Pro Plan", Amount: 999, Currency: "usd", Interval: "month",
	TrialDays: 14, Metadata: map[string]string{"max_tools": "5"},
}

// Discount is a coupon applied to a subscription or to its item.
type Discount struct {
	ID, Coupon, Name, Code string
	PercentOff             float64
	AmountOff              int64
	Currency               string
	Start, End             time.Time
	OnItem                 bool
}

// Subscription is a Stripe subscription with one item.
type Subscription struct {
	ID, Customer, Status   string
	Price                  Price
	Quantity               int64 // 0 means 1
	PeriodStart, PeriodEnd time.Time
	TrialStart, TrialEnd   time.Time
	CancelAtPeriodEnd      bool
	CancelAt, CanceledAt   time.Time
	Paused                 bool
	ResumesAt              time.Time
	Discounts              []Discount
}

// Server is one Stripe account. Its methods are safe to call while it serves.
type Server struct {
	URL string

	mu            sync.Mutex
	old           bool
	customers     []Customer // newest first
	subscriptions []Subscription
	requests      []string
	intercept     func(http.ResponseWriter, *http.Request) bool
}

// New starts an empty account on loopback, until the test ends.
func New(t testing.TB) *Server {
	t.Helper()
	s := &Server{}
	server := httptest.NewServer(s.handler())
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	s.URL = server.URL
	return s
}

// UseOldShapes answers as API versions before 2025 did: period dates on the
// subscription, and each coupon inline on its discount.
func (s *Server) UseOldShapes() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.old = true
}

// PutCustomer adds a customer, or replaces the one with its id.
func (s *Server) PutCustomer(c Customer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.customers = slices.Insert(slices.DeleteFunc(s.customers, func(o Customer) bool { return o.ID == c.ID }), 0, c)
}

// PutSubscription adds a subscription, or replaces the one with its id. The
// newest subscription on a product decides that product's name and metadata.
func (s *Server) PutSubscription(sub Subscription) {
	s.DropSubscription(sub.ID)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.subscriptions = slices.Insert(s.subscriptions, 0, sub)
}

// DropSubscription forgets a subscription, as wiping a sandbox does.
func (s *Server) DropSubscription(id string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.subscriptions = slices.DeleteFunc(s.subscriptions, func(o Subscription) bool { return o.ID == id })
}

// Subscribe gives a new customer an active month of Pro that starts at start.
// Change the result and pass it to PutSubscription to vary it.
func (s *Server) Subscribe(email string, start time.Time) Subscription {
	s.mu.Lock()
	n := len(s.customers) + 1
	s.mu.Unlock()
	start = start.UTC().Truncate(time.Second)
	sub := Subscription{
		ID: fmt.Sprintf("sub_%d", n), Customer: fmt.Sprintf("cus_%d", n), Status: "active", Price: Pro,
		PeriodStart: start, PeriodEnd: start.AddDate(0, 1, 0),
	}
	s.PutCustomer(Customer{ID: sub.Customer, Email: email})
	s.PutSubscription(sub)
	return sub
}

// Intercept sees each request first and returns true if it answered it. Nil
// restores normal service.
func (s *Server) Intercept(f func(http.ResponseWriter, *http.Request) bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.intercept = f
}

// Fail answers every request with the status until Intercept(nil).
func (s *Server) Fail(status int) {
	s.Intercept(func(w http.ResponseWriter, _ *http.Request) bool {
		Refuse(w, status, "", http.StatusText(status))
		return true
	})
}

// Requests returns the path and query of every request so far.
func (s *Server) Requests() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.requests)
}

// Event returns the body of a webhook event about an object of a customer.
func Event(id, kind, objectID, customerID string) []byte {
	body, _ := json.Marshal(object{ // strings always encode
		"id": id, "object": "event", "type": kind, "api_version": "2020-08-27",
		"data": object{"object": object{"id": objectID, "customer": orNull(customerID)}},
	})
	return body
}

// Sign returns the Stripe-Signature header for a body, computed without
// Stripe's library so that it is an independent check on it.
func Sign(body []byte, secret string, at time.Time) string {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write(fmt.Appendf(nil, "%d.%s", at.Unix(), body))
	return fmt.Sprintf("t=%d,v1=%x", at.Unix(), mac.Sum(nil))
}

// Env returns the settings that point a Postern at this account, as NAME=value.
func (s *Server) Env() []string {
	return []string{"STRIPE_SECRET_KEY=" + Key, "STRIPE_WEBHOOK_SECRET=" + WebhookSecret, "POSTERN_STRIPE_API_URL=" + s.URL}
}
