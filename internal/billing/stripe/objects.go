package stripe

import (
	"encoding/json"
	"strings"
	"time"
)

// Customer is someone Stripe bills. Several may share an address.
type Customer struct {
	ID    string `json:"id"`
	Email string `json:"email"`
}

// HasEmail compares addresses without regard to case. The lengths must agree,
// because Unicode folding alone makes the mailboxes "ſam@" and "sam@" equal.
func (c Customer) HasEmail(email string) bool {
	own := strings.TrimSpace(c.Email)
	return own != "" && len(own) == len(email) && strings.EqualFold(own, email)
}

// Product is what a price sells.
type Product struct {
	ID       string            `json:"id"`
	Name     string            `json:"name"`
	Metadata map[string]string `json:"metadata"`
}

// Price is what one unit costs each period, in the currency's smallest unit.
type Price struct {
	ID            string
	ProductID     string
	Amount        int64
	Currency      string
	Interval      string // day, week, month or year
	IntervalCount int64
	TrialDays     int64
	Active        bool
}

// Coupon takes off either a percentage or a fixed amount.
type Coupon struct {
	ID         string  `json:"id"`
	Name       string  `json:"name"`
	PercentOff float64 `json:"percent_off"`
	AmountOff  int64   `json:"amount_off"`
	Currency   string  `json:"currency"`
}

// Discount is a coupon applied to a subscription. Its JSON form is stored.
type Discount struct {
	ID     string    `json:"id"`
	Coupon Coupon    `json:"coupon"`
	Code   string    `json:"code,omitempty"` // the promotion code that the customer typed
	Start  time.Time `json:"start,omitzero"`
	End    time.Time `json:"end,omitzero"` // zero for one that lasts
}

func (c Customer) id() string { return c.ID }
func (p Product) id() string  { return p.ID }
func (c Coupon) id() string   { return c.ID }

// ref is a field that holds an id or, once expanded, the object.
type ref[T any] struct {
	id    string
	value *T
}

func (r *ref[T]) UnmarshalJSON(data []byte) error {
	if data[0] != '{' {
		return json.Unmarshal(data, &r.id)
	}
	var head struct {
		ID string `json:"id"`
	}
	if err := json.Unmarshal(data, &head); err != nil {
		return err
	}
	r.id = head.ID
	return json.Unmarshal(data, &r.value)
}

// unix turns Stripe's seconds into a time, and its null into the zero time.
func unix(seconds int64) time.Time {
	if seconds == 0 {
		return time.Time{}
	}
	return time.Unix(seconds, 0).UTC()
}
