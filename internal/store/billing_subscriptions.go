package store

import "time"

// Plan is a Stripe price with its product's name and settings.
type Plan struct {
	Number        int64
	PriceID       string
	ProductID     string
	Name          string
	Settings      string // a JSON object
	Amount        int64  // for one unit and one period, in the currency's smallest unit
	Currency      string
	Interval      string // day, week, month or year
	IntervalCount int64
	TrialDays     int64
	Active        bool
	CreatedAt     time.Time
	UpdatedAt     time.Time // zero until it changes
}

const planData = `stripe_price_id, stripe_product_id, name, settings, amount, currency, interval_unit, interval_count,
	trial_days, active, created_at, updated_at`

func (p *Plan) fields() []any {
	return []any{
		&p.Number, &p.PriceID, &p.ProductID, &p.Name, &p.Settings, &p.Amount, &p.Currency, &p.Interval, &p.IntervalCount,
		&p.TrialDays, &p.Active, &p.CreatedAt, &p.UpdatedAt,
	}
}

// Plan finds a plan by its Stripe price.
func (r Reader) Plan(priceID string) (*Plan, error) {
	return one[Plan](r, `SELECT number, `+planData+` FROM billing_plans WHERE stripe_price_id = $1`, priceID)
}

// PlansOfProduct lists the plans that sell a Stripe product.
func (r Reader) PlansOfProduct(productID string) ([]*Plan, error) {
	return many[Plan](r, `SELECT number, `+planData+` FROM billing_plans WHERE stripe_product_id = $1 ORDER BY number`, productID)
}

// SavePlan creates or replaces the plan for a price.
func (tx *Tx) SavePlan(p *Plan) error {
	return tx.run(upsert("billing_plans", planData), p.PriceID, p.ProductID, p.Name, p.Settings, p.Amount, p.Currency,
		p.Interval, p.IntervalCount, p.TrialDays, p.Active, p.CreatedAt, p.UpdatedAt)
}

// Subscription is an account's primary Stripe subscription, as last seen.
type Subscription struct {
	Number            int64
	UserID            string
	StripeID          string
	CustomerID        string
	PriceID           string
	Status            string
	Quantity          int64
	Discounts         string // a JSON array, or empty
	CancelAtPeriodEnd bool
	PeriodStart       time.Time
	PeriodEnd         time.Time
	TrialStart        time.Time
	TrialEnd          time.Time
	CanceledAt        time.Time
	ResumesAt         time.Time // when paused collection starts again
	NextBillingAt     time.Time
	CheckAt           time.Time // when to ask Stripe again unprompted
	CreatedAt         time.Time
	UpdatedAt         time.Time // zero until it changes
}

const subscriptionData = `user_id, stripe_subscription_id, stripe_customer_id, stripe_price_id, status, quantity, discounts,
	cancel_at_period_end, period_start, period_end, trial_start, trial_end, canceled_at, resumes_at, next_billing_at,
	check_at, created_at, updated_at`

func (s *Subscription) fields() []any {
	return []any{
		&s.Number, &s.UserID, &s.StripeID, &s.CustomerID, &s.PriceID, &s.Status, &s.Quantity, &s.Discounts,
		&s.CancelAtPeriodEnd, &s.PeriodStart, &s.PeriodEnd, &s.TrialStart, &s.TrialEnd, &s.CanceledAt, &s.ResumesAt, &s.NextBillingAt,
		&s.CheckAt, &s.CreatedAt, &s.UpdatedAt,
	}
}

// Subscription finds an account's subscription, whatever its status.
func (r Reader) Subscription(userID string) (*Subscription, error) {
	return one[Subscription](r, `SELECT number, `+subscriptionData+` FROM billing_subscriptions WHERE user_id = $1`, userID)
}

// SubscriptionsOfCustomer lists the stored subscriptions of a Stripe customer.
func (r Reader) SubscriptionsOfCustomer(customerID string) ([]*Subscription, error) {
	return many[Subscription](r, `SELECT number, `+subscriptionData+` FROM billing_subscriptions WHERE stripe_customer_id = $1`, customerID)
}

// Subscribers lists the accounts whose subscription is to a price.
func (r Reader) Subscribers(priceID string) ([]string, error) {
	return column[string](r, `SELECT user_id FROM billing_subscriptions WHERE stripe_price_id = $1`, priceID)
}

// SaveSubscription creates or replaces an account's subscription. One that
// another account holds is a duplicate of "stripe_subscription_id".
func (tx *Tx) SaveSubscription(s *Subscription) error {
	err := tx.run(upsert("billing_subscriptions", subscriptionData),
		s.UserID, s.StripeID, s.CustomerID, s.PriceID, s.Status, s.Quantity, s.Discounts,
		s.CancelAtPeriodEnd, s.PeriodStart, s.PeriodEnd, s.TrialStart, s.TrialEnd, s.CanceledAt, s.ResumesAt, s.NextBillingAt,
		s.CheckAt, s.CreatedAt, s.UpdatedAt)
	if err != nil {
		return err
	}
	return tx.Changed(s.UserID)
}

// DeleteSubscription forgets an account's subscription, or gives ErrNotFound.
func (tx *Tx) DeleteSubscription(userID string) error {
	if err := tx.hit(`DELETE FROM billing_subscriptions WHERE user_id = $1`, userID); err != nil {
		return err
	}
	return tx.Changed(userID)
}

// PostponeSubscriptionChecks moves some of the checks that are due to a later
// time, and returns their accounts.
func (tx *Tx) PostponeSubscriptionChecks(now, until time.Time, limit int) ([]string, error) {
	return column[string](tx.Reader, `UPDATE billing_subscriptions SET check_at = $2 WHERE number IN
		(SELECT number FROM billing_subscriptions WHERE check_at <= $1 ORDER BY check_at LIMIT $3`+tx.dialect.SkipLocked+`)
		RETURNING user_id`, now, until, limit)
}

// NextSubscriptionCheck returns when the next check is due, or the zero time.
func (r Reader) NextSubscriptionCheck() (time.Time, error) {
	return value[time.Time](r, `SELECT min(check_at) FROM billing_subscriptions`)
}
