package billing

import (
	"context"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/postern-auth/postern/internal/billing/stripe"
	"github.com/postern-auth/postern/internal/store"
)

// parallelReads keeps one account far below Stripe's limit for an endpoint.
const parallelReads = 3

// findings is what Stripe says about an account.
type findings struct {
	primary    *stripe.Subscription // the best live one, else the stored one, else nil
	product    *stripe.Product      // primary's
	others     []stripe.Subscription
	missReason string // why there is no live one
	vanished   bool   // Stripe denies that the stored one exists
}

// find reads all that is needed to choose and store the primary subscription.
func (a *attempt) find(ctx context.Context, hint string) (*findings, error) {
	ctx, cancel := context.WithTimeout(ctx, a.timeout)
	defer cancel()
	stored, err := store.Optional(a.db.Read(ctx).Subscription(a.user.ID))
	if err != nil {
		return nil, err
	}
	customers, err := a.customers(ctx, hint, stored)
	if err != nil {
		return nil, err
	}
	subs, err := a.subscriptions(ctx, customers)
	if err != nil {
		return nil, err
	}
	f := &findings{}
	if stored != nil {
		if i := slices.IndexFunc(subs, func(s stripe.Subscription) bool { return s.ID == stored.StripeID }); i >= 0 {
			f.primary = &subs[i]
		} else if f.primary, err = a.stripe.Subscription(ctx, stored.StripeID); err == nil {
			subs = append(subs, *f.primary)
		} else if f.vanished = stripe.IsMissing(err); !f.vanished {
			return nil, err
		}
	}
	live := rank(subs)
	free, err := a.unclaimed(ctx, live)
	switch {
	case err != nil:
		return nil, err
	case len(free) > 0:
		f.primary, f.others = &free[0], free[1:]
	case len(live) > 0:
		f.missReason = live[0].ID + " belongs to another account"
	case f.vanished:
		f.missReason = "Stripe does not know " + stored.StripeID
	case len(subs) > 0:
		f.missReason = "no subscription is active, trialing or past due"
	case len(customers) > 0:
		f.missReason = "the Stripe customer has no subscriptions"
	default:
		f.missReason = "no Stripe customer has this address"
	}
	if f.primary == nil {
		return f, nil
	}
	if f.primary.Price.ID == "" || f.primary.Price.ProductID == "" {
		return nil, fmt.Errorf("subscription %s has no price", f.primary.ID)
	}
	f.product, err = a.product(ctx, f.primary.Price.ProductID)
	return f, err
}

// customers lists those with the account's address, and the one it is already
// tied to, whose address may have changed on either side.
func (a *attempt) customers(ctx context.Context, hint string, stored *store.Subscription) ([]string, error) {
	found, err := a.stripe.CustomersByEmail(ctx, a.user.Email)
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, c := range found {
		ids = append(ids, c.ID)
	}
	if stored != nil && !slices.Contains(ids, stored.CustomerID) {
		ids = append(ids, stored.CustomerID)
	}
	if hint != "" && !slices.Contains(ids, hint) {
		c, err := a.stripe.Customer(ctx, hint)
		if err != nil && !stripe.IsMissing(err) {
			return nil, err
		}
		if err == nil && c.HasEmail(a.user.Email) {
			ids = append(ids, hint)
		}
	}
	return ids, nil
}

func (a *attempt) subscriptions(ctx context.Context, customers []string) ([]stripe.Subscription, error) {
	lists := make([][]stripe.Subscription, len(customers))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallelReads)
	for i, id := range customers {
		group.Go(func() (err error) {
			if lists[i], err = a.stripe.Subscriptions(ctx, id); stripe.IsMissing(err) {
				return nil // a deleted customer
			}
			return err
		})
	}
	err := group.Wait()
	return slices.Concat(lists...), err
}

// unclaimed leaves out what other accounts hold. One subscription serves one
// account, or changing address and registering the old one again would copy it.
func (a *attempt) unclaimed(ctx context.Context, subs []stripe.Subscription) ([]stripe.Subscription, error) {
	var free []stripe.Subscription
	for _, sub := range subs {
		held, err := a.db.Read(ctx).SubscriptionsOfCustomer(sub.CustomerID)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(held, func(h *store.Subscription) bool { return h.StripeID == sub.ID && h.UserID != a.user.ID }) {
			free = append(free, sub)
		}
	}
	return free, nil
}
