package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/auth"
)

func billingCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "billing",
		Short: "Look at and change subscriptions, promotions and legacy users",
		Long:  "Look at and change subscriptions, promotions and legacy users.\n\nUSER is an account's address, username, id or #number.",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(
		billingUserCommand("show USER", "Show what is known of an account's billing",
			func(context.Context, *app.App, string, []string) error { return nil }),
		billingUserCommand("sync USER", "Ask Stripe about an account now",
			func(ctx context.Context, a *app.App, id string, _ []string) error { return a.Billing.Sync(ctx, id) }),
		billingUserCommand("set-type USER SUBS|NONS|ADMI", "Set an account's type; only SUBS is synced with Stripe",
			func(ctx context.Context, a *app.App, id string, args []string) error {
				return billingAdmin(a).SetBillingType(ctx, id, args[0])
			}),
		billingUserCommand("unlink USER", "Free an account's subscription for another account",
			func(ctx context.Context, a *app.App, id string, _ []string) error {
				return billingAdmin(a).UnlinkSubscription(ctx, id)
			}),
		billingUserCommand("withdraw USER NAME", "Take a recorded promotion from an account",
			func(ctx context.Context, a *app.App, id string, args []string) error {
				return billingAdmin(a).WithdrawPromotion(ctx, id, args[0])
			}),
		billingAuditCommand(),
		billingExemptCommand(),
		billingImportCommand(),
		billingPromotionCommand(),
		billingShopifyCommand(),
	)
	return cmd
}

// billingUserCommand makes a command that acts on the account named by its
// first argument and then shows the result. use names every argument.
func billingUserCommand(use, short string, act func(ctx context.Context, a *app.App, userID string, args []string) error) *cobra.Command {
	return &cobra.Command{
		Use: use, Short: short,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) != strings.Count(use, " ") {
				return fmt.Errorf("usage: %s", cmd.UseLine())
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			return openApp(cmd, true, func(a *app.App) error {
				ctx := cmd.Context()
				u, err := billingAdmin(a).Find(ctx, args[0])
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
}

func billingAdmin(a *app.App) *auth.Admin { return a.Auth.AdminAs("command line") }
