package main

import (
	"cmp"
	"fmt"
	"slices"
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
	var s sheet
	s.add("Account", u.Email)
	s.add("Type", u.TypeCode)
	if u.LegacyID != "" {
		s.add("Legacy id", u.LegacyID)
	}
	s.date("Exempt from", u.ExemptFrom)
	s.date("Exempt until", u.ExemptUntil)
	switch {
	case !a.Billing.On():
		s.add("Subscription", "none: billing is off without STRIPE_SECRET_KEY")
	case !u.Verified():
		s.add("Subscription", "none: the address is not verified")
	case summary.Subscription == nil:
		s.add("Subscription", cmp.Or(summary.Status, "none"))
	default:
		s.subscription(summary.Subscription)
	}
	for _, p := range held {
		s.add("Promotion", describePromotion(p))
	}
	s.date("Synced", state.SyncedAt)
	if i := slices.IndexFunc(attempts, func(a *store.BillingAttempt) bool { return a.Status != billing.AuditReview }); i >= 0 {
		s.add("Last attempt", strings.TrimSpace(attempts[i].Status+" "+attempts[i].Reason))
		for _, review := range attempts[:i] {
			s.add("To review", review.Reason)
		}
	}
	return printTable(cmd, nil, s)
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

func billingAuditCommand() *cobra.Command {
	statuses := []string{billing.AuditMigrated, billing.AuditSkipped, billing.AuditFailed, billing.AuditReview, billing.AuditPending}
	cmd := &cobra.Command{Use: "audit [USER]", Short: "List attempts to sync with Stripe, newest first", Args: namedArgs}
	status := cmd.Flags().String("status", "", "only "+strings.Join(statuses, ", "))
	limit := cmd.Flags().Uint16("limit", 50, "how many to list; 0 for all")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *status = strings.ToUpper(*status); *status != "" && !slices.Contains(statuses, *status) {
			return fmt.Errorf("--status must be one of %s", strings.Join(statuses, ", "))
		}
		return openApp(cmd, true, func(a *app.App) error {
			r, userID := a.DB.Read(cmd.Context()), ""
			if len(args) == 1 {
				u, err := billingAdmin(a).Find(cmd.Context(), args[0])
				if err != nil {
					return err
				}
				userID = u.ID
			}
			attempts, err := r.BillingAttempts(userID, *status, int(*limit))
			if err != nil {
				return err
			}
			var s sheet
			s.add("TIME", "ACCOUNT", "STATUS", "CUSTOMER", "SUBSCRIPTION", "REASON")
			for _, e := range attempts {
				s.add(when(e.At), e.Email, e.Status, e.CustomerID, e.SubscriptionID, e.Reason)
			}
			return printTable(cmd, nil, s)
		})
	}
	return cmd
}
