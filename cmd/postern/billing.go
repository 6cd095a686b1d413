package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/app"
)

func billingCommand() *cobra.Command {
	cmd := group("billing", "Look after subscriptions, promotions and legacy users",
		billingUserCommand("show USER", "Show what is known of an account's billing",
			func(context.Context, *app.App, string, []string) error { return nil }),
		billingUserCommand("sync USER", "Ask Stripe about an account now",
			func(ctx context.Context, a *app.App, id string, _ []string) error { return a.Billing.Sync(ctx, id) }),
		billingUserCommand("set-type USER SUBS|NONS|ADMI", "Set an account's type; only SUBS is synced with Stripe",
			func(ctx context.Context, a *app.App, id string, args []string) error {
				return adminOf(a).SetBillingType(ctx, id, args[0])
			}),
		billingUserCommand("unlink USER", "Free an account's subscription for another account",
			func(ctx context.Context, a *app.App, id string, _ []string) error {
				return adminOf(a).UnlinkSubscription(ctx, id)
			}),
		billingUserCommand("withdraw USER NAME", "Take a recorded promotion from an account",
			func(ctx context.Context, a *app.App, id string, args []string) error {
				return adminOf(a).WithdrawPromotion(ctx, id, args[0])
			}),
		billingAuditCommand(),
		billingExemptCommand(),
		billingImportCommand(),
		billingPromotionCommand(),
		billingShopifyCommand(),
	)
	cmd.Long = cmd.Short + ". A USER is an id, an email address,\na username, or a number written as '#42'."
	return cmd
}

// billingUserCommand makes a command that acts on the account named by its
// first argument and then shows the result. use names every argument.
func billingUserCommand(use, short string, act func(ctx context.Context, a *app.App, userID string, args []string) error) *cobra.Command {
	cmd := &cobra.Command{
		Use: use, Short: short, Args: namedArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			return openApp(cmd, func(a *app.App) error {
				ctx := cmd.Context()
				u, err := adminOf(a).Find(ctx, args[0])
				if err != nil {
					return err
				}
				if err := act(ctx, a, u.ID, args[1:]); err != nil {
					return err
				}
				return showBilling(cmd, a, u.ID)
			})
		},
	}
	addJSONFlag(cmd)
	return cmd
}
