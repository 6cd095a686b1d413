package main

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/billing"
	"github.com/postern-auth/postern/internal/store"
)

// sheet is the rows of a table.
type sheet [][]string

func (s *sheet) add(cells ...string) { *s = append(*s, cells) }

// date adds a row for a time that is set.
func (s *sheet) date(label string, t time.Time) {
	if !t.IsZero() {
		s.add(label, when(t))
	}
}

// billingRecord is what is stored about an account's billing.
type billingRecord struct {
	billing.Summary

	on           bool
	user         *store.User
	promotions   []*store.Redemption
	syncedAt     time.Time
	last, review *store.BillingAttempt // either may be nil
}

func showBilling(cmd *cobra.Command, a *app.App, userID string) error {
	r := a.DB.Read(cmd.Context())
	u, err := r.User(userID)
	if err != nil {
		return err
	}
	summary, summaryErr := a.Billing.Summary(r, u)
	held, heldErr := r.Redemptions(u.ID)
	state, stateErr := r.BillingSync(u.ID)
	attempts, attemptsErr := r.BillingAttempts(u.ID, "", 2) // the latest may be followed by its review
	if err := cmp.Or(summaryErr, heldErr, stateErr, attemptsErr); err != nil {
		return err
	}
	b := billingRecord{Summary: summary, on: a.Billing.On(), user: u, promotions: held, syncedAt: state.SyncedAt}
	for _, attempt := range attempts {
		if attempt.Status != billing.AuditReview {
			b.last = attempt
			break
		}
		b.review = attempt
	}
	return show(cmd, b.shape(), b.sheet()...)
}

func (b billingRecord) sheet() sheet {
	u := b.user
	var s sheet
	s.add("Account", u.Email)
	s.add("Type", u.TypeCode)
	if u.LegacyID != "" {
		s.add("Legacy id", u.LegacyID)
	}
	s.date("Exempt from", u.ExemptFrom)
	s.date("Exempt until", u.ExemptUntil)
	switch {
	case !b.on:
		s.add("Subscription", "none: billing is off without STRIPE_SECRET_KEY")
	case !u.Verified():
		s.add("Subscription", "none: the address is not verified")
	case b.Subscription == nil:
		s.add("Subscription", cmp.Or(b.Status, "none"))
	default:
		s.subscription(b.Subscription)
	}
	for _, p := range b.promotions {
		s.add("Promotion", describePromotion(p))
	}
	s.date("Synced", b.syncedAt)
	if b.last != nil {
		s.add("Last attempt", strings.TrimSpace(b.last.Status+" "+b.last.Reason))
	}
	if b.review != nil {
		s.add("To review", b.review.Reason)
	}
	return s
}

func (s *sheet) subscription(sub *billing.Subscription) {
	plan := sub.Plan
	money := func(amount int64) string { return billing.FormatAmount(amount, plan.Currency) }
	every := plan.Interval
	if plan.IntervalCount > 1 {
		every = fmt.Sprintf("%d %ss", plan.IntervalCount, plan.Interval)
	}
	s.add("Subscription", fmt.Sprintf("%s (%s of %s)", sub.Status, sub.StripeID, sub.CustomerID))
	s.add("Plan", fmt.Sprintf("%s, %s every %s", plan.Name, money(plan.Amount*sub.Quantity), every))
	if d := sub.Discount; d != nil {
		s.add("Discount", money(d.AmountOff)+" off, leaving "+money(d.DiscountedAmount))
	}
	s.date("Trial ends", sub.TrialEnd)
	if sub.CancelAtPeriodEnd {
		s.date("Cancels", sub.PeriodEnd)
	} else {
		s.date("Period ends", sub.PeriodEnd)
	}
	s.date("Paused until", sub.ResumesAt)
	s.date("Next billing", sub.NextBillingAt)
}

func describePromotion(p *store.Redemption) string {
	parts := []string{p.Name}
	add := func(has bool, format string, value any) {
		if has {
			parts = append(parts, fmt.Sprintf(format, value))
		}
	}
	add(p.PercentOff != 0, "%v%% off", p.PercentOff)
	add(p.AmountOff != 0, "%s off", billing.FormatAmount(p.AmountOff, p.Currency))
	add(p.Days != 0, "%d days", p.Days)
	add(p.Code != "", "code %s", p.Code)
	add(!p.ValidUntil.IsZero(), "until %s", when(p.ValidUntil))
	add(p.DiscountID != "", "linked to %s", p.DiscountID)
	return strings.Join(parts, ", ") + " (" + p.Source + ")"
}
