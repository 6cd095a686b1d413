package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/billing"
)

func billingExemptCommand() *cobra.Command {
	var from, until time.Time
	var remove bool
	cmd := billingUserCommand("exempt USER", "Set the dates between which an account need not pay",
		func(ctx context.Context, a *app.App, id string, _ []string) error {
			if !remove {
				from = cmp.Or(from, a.Now())
			}
			return adminOf(a).SetBillingExemption(ctx, id, from, until)
		})
	dateFlag(cmd, &from, "from", "when it starts (default now)")
	dateFlag(cmd, &until, "until", "when it ends (default never)")
	cmd.Flags().BoolVar(&remove, "clear", false, "remove the exemption")
	cmd.MarkFlagsOneRequired("from", "until", "clear")
	cmd.MarkFlagsMutuallyExclusive("clear", "from")
	cmd.MarkFlagsMutuallyExclusive("clear", "until")
	return cmd
}

func billingPromotionCommand() *cobra.Command {
	var offer billing.Offer
	cmd := billingUserCommand("promotion USER NAME", "Record a promotion for an account",
		func(ctx context.Context, a *app.App, id string, args []string) error {
			offer.Name = args[0]
			return adminOf(a).RecordPromotion(ctx, id, offer)
		})
	offerFlags(cmd, &offer)
	cmd.Flags().StringVar(&offer.Code, "code", "", "the code that the person was given")
	cmd.Flags().Int64Var(&offer.Days, "trial-days", 0, "days of free trial")
	dateFlag(cmd, &offer.ValidUntil, "until", "when it ends (default after the trial, or never)")
	return cmd
}

func billingShopifyCommand() *cobra.Command {
	var offer billing.Offer
	cmd := billingUserCommand("shopify USER ORDER", "Record the promotion that came with a Shopify order",
		func(ctx context.Context, a *app.App, id string, args []string) (err error) {
			if offer.ShopifyOrderID, err = strconv.ParseInt(strings.TrimPrefix(args[0], "#"), 10, 54); err != nil || offer.ShopifyOrderID <= 0 {
				return fmt.Errorf("the order must be a number such as 99001, not %q", args[0])
			}
			if offer.Days == 0 && offer.PercentOff == 0 {
				return errors.New("say what the order gives, with --days, --percent or both")
			}
			return adminOf(a).RecordPromotion(ctx, id, offer)
		})
	offerFlags(cmd, &offer)
	cmd.Flags().Int64Var(&offer.Days, "days", 0, "how many days it lasts")
	return cmd
}

func offerFlags(cmd *cobra.Command, offer *billing.Offer) {
	cmd.Flags().Func("percent", "the `percentage` taken off", func(text string) (err error) {
		offer.PercentOff, err = billing.ParsePercent(text)
		return err
	})
	cmd.Flags().StringVar(&offer.CouponID, "coupon", "", "the `id` of the Stripe coupon that delivers it")
	dateFlag(cmd, &offer.AppliedAt, "applied", "when it was applied (default now)")
}

func dateFlag(cmd *cobra.Command, dest *time.Time, name, usage string) {
	cmd.Flags().Func(name, "the `date` "+usage, func(text string) error {
		for _, layout := range []string{time.DateOnly, time.RFC3339, "2006-01-02 15:04:05Z07:00"} {
			if t, err := time.Parse(layout, text); err == nil && t.Unix() > 0 {
				*dest = t.UTC()
				return nil
			}
		}
		return errors.New("write it as 2027-01-31 (midnight UTC) or 2027-01-31T09:30:00Z")
	})
}
