package billing

import (
	"math/big"
	"slices"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/billing/stripe"
)

func day(s string) time.Time {
	t, _ := time.Parse(time.DateOnly, s) // "" is the zero time
	return t
}

func TestPrimaryIsBestStatusThenLatestPeriodEnd(t *testing.T) {
	subs := []stripe.Subscription{
		{ID: "late", Status: "past_due", PeriodEnd: day("2030-01-01")},
		{ID: "trial", Status: "trialing", PeriodEnd: day("2029-01-01")},
		{ID: "month-b", Status: "active", PeriodEnd: day("2027-01-01")},
		{ID: "year", Status: "active", PeriodEnd: day("2028-01-01")},
		{ID: "month-a", Status: "active", PeriodEnd: day("2027-01-01")},
	}
	for _, status := range []string{"canceled", "unpaid", "paused", "incomplete", "incomplete_expired"} {
		subs = append(subs, stripe.Subscription{ID: status, Status: status, PeriodEnd: day("2040-01-01")})
	}
	var got []string
	for _, sub := range rank(subs) {
		got = append(got, sub.ID)
	}
	if want := []string{"year", "month-a", "month-b", "trial", "late"}; !slices.Equal(got, want) {
		t.Errorf("ranked %v, want %v", got, want)
	}
}

func TestNextBillingDate(t *testing.T) {
	for name, c := range map[string]struct {
		interval, end, anchor, resumes, cancel, want string
		count                                        int64
		paused, cancelAtEnd                          bool
	}{
		"period end":             {end: "2026-07-01", want: "2026-07-01"},
		"cancelling":             {end: "2026-07-01", cancelAtEnd: true},
		"cancelled before":       {end: "2026-07-01", cancel: "2026-06-20"},
		"cancelled later":        {end: "2026-07-01", cancel: "2026-09-01", want: "2026-07-01"},
		"paused for good":        {end: "2026-07-01", paused: true},
		"paused for years":       {end: "2023-07-01", resumes: "2026-04-15", want: "2026-05-01"},
		"resumes within period":  {end: "2026-07-01", resumes: "2026-06-15", want: "2026-07-01"},
		"resumes on a boundary":  {end: "2026-07-01", resumes: "2026-09-01", want: "2026-09-01"},
		"31st in a short month":  {end: "2026-01-31", resumes: "2026-02-10", want: "2026-02-28"},
		"31st after a short one": {end: "2026-02-28", anchor: "2025-12-31", resumes: "2026-03-10", want: "2026-03-31"},
		"quarterly":              {end: "2026-01-15", count: 3, resumes: "2026-02-01", want: "2026-04-15"},
		"weekly":                 {interval: "week", end: "2026-01-01", resumes: "2026-01-10", want: "2026-01-15"},
		"daily":                  {interval: "day", end: "2026-01-01", resumes: "2026-01-10", want: "2026-01-10"},
		"yearly from a leap day": {interval: "year", end: "2028-02-29", resumes: "2028-06-01", want: "2029-02-28"},
	} {
		got := nextBilling(stripe.Subscription{
			Status: "active", Price: stripe.Price{Interval: c.interval, IntervalCount: c.count},
			PeriodEnd: day(c.end), Anchor: day(c.anchor), Paused: c.paused || c.resumes != "", ResumesAt: day(c.resumes),
			CancelAt: day(c.cancel), CancelAtPeriodEnd: c.cancelAtEnd,
		})
		if !got.Equal(day(c.want)) {
			t.Errorf("%s: got %v, want %q", name, got, c.want)
		}
	}
}

func TestEveryTwoDecimalPercentRoundsAsExactArithmeticDoes(t *testing.T) {
	for _, amount := range []int64{0, 1, 50, 999, 3000, 99_999_999, 999_999_999_999_999} {
		for hundredths := range int64(10_001) {
			exact := new(big.Int).Mul(big.NewInt(amount), big.NewInt(hundredths))
			want := exact.Div(exact.Add(exact, big.NewInt(5000)), big.NewInt(10_000)).Int64()
			if got := percentOf(amount, float64(hundredths)/100); got != want {
				t.Fatalf("%v%% of %d is %d, want %d", float64(hundredths)/100, amount, got, want)
			}
		}
	}
}

func TestAmountsAreWrittenInTheirCurrencysUnit(t *testing.T) {
	for currency, want := range map[string]string{"usd": "10.05 USD", "jpy": "1005 JPY", "kwd": "1.005 KWD", "ugx": "10.05 UGX"} {
		if got := FormatAmount(1005, currency); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
