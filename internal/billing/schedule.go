package billing

import (
	"time"

	"github.com/postern-auth/postern/internal/billing/stripe"
)

// nextBilling returns when the subscription will next be charged, or the zero
// time if no charge is planned. Periods go on during a pause, so the answer is
// then the first period boundary on or after the day collection resumes.
func nextBilling(sub stripe.Subscription) time.Time {
	if !isLive(sub.Status) || sub.CancelAtPeriodEnd || sub.PeriodEnd.IsZero() || (sub.Paused && sub.ResumesAt.IsZero()) {
		return time.Time{}
	}
	next := sub.PeriodEnd
	for n := 1; next.Before(sub.ResumesAt); n++ {
		next = boundary(sub, n)
	}
	if !sub.CancelAt.IsZero() && !sub.CancelAt.After(next) {
		return time.Time{}
	}
	return next
}

// boundary returns the end of the nth period after the current one.
func boundary(sub stripe.Subscription, n int) time.Time {
	end := sub.PeriodEnd
	n *= int(max(sub.Price.IntervalCount, 1))
	switch sub.Price.Interval {
	case "day":
		return end.AddDate(0, 0, n)
	case "week":
		return end.AddDate(0, 0, 7*n)
	case "year":
		n *= 12
	}
	// One billed on the 31st is billed on the last day of shorter months, and
	// then on the 31st again.
	day := end.Day()
	if day == lastDay(end) && !sub.Anchor.IsZero() {
		day = max(day, sub.Anchor.Day())
	}
	month := end.AddDate(0, n, 1-end.Day())
	return month.AddDate(0, 0, min(day, lastDay(month))-1)
}

func lastDay(t time.Time) int { return time.Date(t.Year(), t.Month()+1, 0, 0, 0, 0, 0, time.UTC).Day() }
