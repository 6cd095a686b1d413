package billing

import (
	"context"
	"time"

	"github.com/postern-auth/postern/internal/billing/stripe"
	"github.com/postern-auth/postern/internal/jobs"
	"github.com/postern-auth/postern/internal/store"
)

// renewalDelay lets Stripe start the next period before it is asked about it.
const renewalDelay = time.Minute

// nextCheck returns when to look at a subscription again, so that its end shows
// even with no webhook and no sign-in. It is zero for one that is over for good.
func nextCheck(sub *stripe.Subscription, now time.Time) time.Time {
	end := sub.PeriodEnd
	if !sub.CancelAt.IsZero() && sub.CancelAt.Before(end) {
		end = sub.CancelAt
	}
	switch {
	case sub.Status == "canceled", sub.Status == "incomplete_expired":
		return time.Time{}
	case end.After(now):
		return end.Add(renewalDelay)
	case isLive(sub.Status):
		// Stripe is late. Ask again after as long again, up to a day.
		return now.Add(min(max(now.Sub(end), renewalDelay), resyncAfter))
	}
	return time.Time{}
}

// scheduleRenewals makes sure that checkRenewals runs by the given time. One job
// waits for all subscriptions, since jobs with one key merge into the earliest.
func (s *Service) scheduleRenewals(tx *store.Tx, at time.Time) error {
	if at.IsZero() {
		return nil
	}
	return s.jobs.Add(tx, jobs.Job{Kind: renewalsJob, Summary: "subscriptions whose period has ended", Key: renewalsJob, RunAt: at})
}

// checkRenewals queues a sync for subscriptions whose check is due.
func (s *Service) checkRenewals(ctx context.Context, _ struct{}) error {
	return s.db.Write(ctx, func(tx *store.Tx) error {
		// A sync that succeeds sets the real time; this one is in case none does.
		due, err := tx.PostponeSubscriptionChecks(s.now(), s.now().Add(resyncAfter), batchSize)
		if err != nil {
			return err
		}
		for _, userID := range due {
			if err := s.queueSync(tx, syncRequest{UserID: userID}); err != nil {
				return err
			}
		}
		next, err := tx.NextSubscriptionCheck()
		if err != nil {
			return err
		}
		return s.scheduleRenewals(tx, next)
	})
}
