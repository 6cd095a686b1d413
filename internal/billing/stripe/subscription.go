package stripe

import (
	"cmp"
	"encoding/json"
	"slices"
	"time"
)

// Subscription is a Stripe subscription with its first item folded in. It reads
// alike from every API version. Absent times are zero.
type Subscription struct {
	ID, CustomerID, Status string
	Price                  Price
	Quantity               int64
	Anchor                 time.Time // fixes the day of the month that is billed
	PeriodStart, PeriodEnd time.Time
	TrialStart, TrialEnd   time.Time
	CancelAtPeriodEnd      bool
	CancelAt, CanceledAt   time.Time
	Paused                 bool // collection is paused; Status does not show it
	ResumesAt              time.Time

	discounts []ref[wireDiscount]
}

// HasDiscounts reports whether Client.Discounts is worth a request.
func (s Subscription) HasDiscounts() bool { return len(s.discounts) > 0 }

func (s Subscription) id() string { return s.ID }

type wireSubscription struct {
	wirePeriod // here before 2025-03-31.basil

	ID                string        `json:"id"`
	Customer          ref[Customer] `json:"customer"`
	Status            string        `json:"status"`
	Anchor            int64         `json:"billing_cycle_anchor"`
	TrialStart        int64         `json:"trial_start"`
	TrialEnd          int64         `json:"trial_end"`
	CancelAtPeriodEnd bool          `json:"cancel_at_period_end"`
	CancelAt          int64         `json:"cancel_at"`
	CanceledAt        int64         `json:"canceled_at"`
	Pause             *struct {
		ResumesAt int64 `json:"resumes_at"`
	} `json:"pause_collection"`
	Items struct {
		Data []wireItem `json:"data"`
	} `json:"items"`
	Discounts []ref[wireDiscount] `json:"discounts"`
	Discount  ref[wireDiscount]   `json:"discount"` // before 2025-03-31.basil
}

type wirePeriod struct {
	Start int64 `json:"current_period_start"`
	End   int64 `json:"current_period_end"`
}

type wireItem struct {
	wirePeriod

	Quantity  *int64              `json:"quantity"` // absent for metered prices
	Discounts []ref[wireDiscount] `json:"discounts"`
	Price     struct {
		ID        string       `json:"id"`
		Product   ref[Product] `json:"product"`
		Amount    int64        `json:"unit_amount"`
		Currency  string       `json:"currency"`
		Active    bool         `json:"active"`
		Recurring struct {
			Interval  string `json:"interval"`
			Count     int64  `json:"interval_count"`
			TrialDays int64  `json:"trial_period_days"`
		} `json:"recurring"`
	} `json:"price"`
}

type wireDiscount struct {
	ID     string `json:"id"`
	Start  int64  `json:"start"`
	End    int64  `json:"end"`
	Source struct {
		Coupon ref[Coupon] `json:"coupon"`
	} `json:"source"`
	Coupon        ref[Coupon] `json:"coupon"` // before 2025-09-30.clover
	PromotionCode ref[struct {
		Code string `json:"code"`
	}] `json:"promotion_code"`
}

// UnmarshalJSON reads Stripe's subscription object.
func (s *Subscription) UnmarshalJSON(data []byte) error {
	var w wireSubscription
	if err := json.Unmarshal(data, &w); err != nil {
		return err
	}
	var item wireItem
	if len(w.Items.Data) > 0 {
		item = w.Items.Data[0]
	}
	if len(w.Discounts) == 0 && w.Discount.id != "" {
		w.Discounts = append(w.Discounts, w.Discount)
	}
	price := item.Price
	*s = Subscription{
		ID: w.ID, CustomerID: w.Customer.id, Status: w.Status,
		Price: Price{
			ID: price.ID, ProductID: price.Product.id, Amount: price.Amount, Currency: price.Currency, Active: price.Active,
			Interval: price.Recurring.Interval, IntervalCount: max(price.Recurring.Count, 1), TrialDays: price.Recurring.TrialDays,
		},
		Quantity:    1,
		Anchor:      unix(w.Anchor),
		PeriodStart: unix(cmp.Or(w.Start, item.Start)), PeriodEnd: unix(cmp.Or(w.End, item.End)),
		TrialStart: unix(w.TrialStart), TrialEnd: unix(w.TrialEnd),
		CancelAt: unix(w.CancelAt), CanceledAt: unix(w.CanceledAt),
		discounts: slices.Concat(item.Discounts, w.Discounts),
	}
	// Stripe can say "at the end of this period" with a date instead of the flag.
	s.CancelAtPeriodEnd = w.CancelAtPeriodEnd || (w.CancelAt != 0 && s.CancelAt.Equal(s.PeriodEnd))
	if item.Quantity != nil {
		s.Quantity = *item.Quantity
	}
	if w.Pause != nil {
		s.Paused, s.ResumesAt = true, unix(w.Pause.ResumesAt)
	}
	return nil
}
