package billing

import (
	"context"
	"time"

	"github.com/postern-auth/postern/internal/jobs"
	"github.com/postern-auth/postern/internal/store"
)

const (
	resyncAfter = 24 * time.Hour // Stripe budgets reads
	firstWait   = time.Second
	waitPoll    = 15 * time.Millisecond
)

// Verified is for the transaction that proves an account's address, first or
// changed, with the account locked. It may set and save u.LegacyID. It does
// nothing for an account that is still unverified.
func (s *Service) Verified(tx *store.Tx, u *store.User) error {
	if err := s.ClaimLegacy(tx, u); err != nil || !s.On() || !eligible(u) {
		return err
	}
	state, err := tx.BillingSync(u.ID)
	if err != nil {
		return err
	}
	return s.ask(tx, state)
}

// SignedIn is for the transaction of a sign-in, with the account locked. It
// queues a sync if one is due, and may set and save u.LegacyID. If it says to
// wait, call Await once the transaction has committed.
func (s *Service) SignedIn(tx *store.Tx, u *store.User) (wait bool, err error) {
	if !s.On() || !u.Verified() {
		return false, nil
	}
	// An imported account was verified without Verified being called.
	if err := s.ClaimLegacy(tx, u); err != nil || !eligible(u) {
		return false, err
	}
	state, err := tx.BillingSync(u.ID)
	if err != nil {
		return false, err
	}
	sub, err := store.Optional(tx.Subscription(u.ID))
	if err != nil {
		return false, err
	}
	now := s.now()
	if wait = state.TriedAt.IsZero() && state.AwaitedAt.IsZero(); wait {
		state.AwaitedAt = now
	}
	switch lapsed := sub != nil && isLive(sub.Status) && !sub.PeriodEnd.After(now); {
	case lapsed, now.Sub(state.AskedAt) >= resyncAfter:
		err = s.ask(tx, state)
	case wait:
		err = tx.SaveBillingSync(state)
	}
	return wait, err
}

// Await returns when an account's first sync has ended, or after a second. It
// watches the database, because the job may be running on another node.
func (s *Service) Await(ctx context.Context, userID string) {
	ctx, cancel := context.WithTimeout(ctx, firstWait)
	defer cancel()
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(waitPoll):
		}
		if state, err := s.db.Read(ctx).BillingSync(userID); err != nil || !state.TriedAt.IsZero() {
			return
		}
	}
}

// ask queues a sync, and starts the day in which sign-ins ask for no other.
func (s *Service) ask(tx *store.Tx, state *store.BillingSync) error {
	state.AskedAt = s.now()
	if err := tx.SaveBillingSync(state); err != nil {
		return err
	}
	return s.queueSync(tx, syncRequest{UserID: state.UserID})
}

func (s *Service) queueSync(tx *store.Tx, req syncRequest) error {
	return s.jobs.Add(tx, jobs.Job{
		Kind: syncJob, Summary: "account " + req.UserID, Payload: req,
		Key: syncJob + ":" + req.UserID + ":" + req.CustomerID,
	})
}
