package billing

import (
	"cmp"
	"slices"

	"github.com/postern-auth/postern/internal/billing/stripe"
)

// liveStatuses are the statuses that count as subscribed, best first.
var liveStatuses = []string{"active", "trialing", "past_due"}

func isLive(status string) bool { return slices.Contains(liveStatuses, status) }

// rank returns the live subscriptions with the primary one first: by status, then
// by the latest period end. The id breaks ties, so the choice never flaps.
func rank(subs []stripe.Subscription) []stripe.Subscription {
	live := slices.DeleteFunc(slices.Clone(subs), func(s stripe.Subscription) bool { return !isLive(s.Status) })
	slices.SortFunc(live, func(a, b stripe.Subscription) int {
		return cmp.Or(
			cmp.Compare(slices.Index(liveStatuses, a.Status), slices.Index(liveStatuses, b.Status)),
			b.PeriodEnd.Compare(a.PeriodEnd),
			cmp.Compare(a.ID, b.ID),
		)
	})
	return live
}
