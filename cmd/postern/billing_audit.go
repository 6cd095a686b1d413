package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/billing"
	"github.com/postern-auth/postern/internal/edge"
)

func billingAuditCommand() *cobra.Command {
	statuses := []string{billing.AuditMigrated, billing.AuditSkipped, billing.AuditFailed, billing.AuditReview, billing.AuditPending}
	cmd := &cobra.Command{Use: "audit [USER]", Short: "List attempts to sync with Stripe, newest first", Args: namedArgs}
	status := cmd.Flags().String("status", "", "only "+strings.Join(statuses, ", "))
	limit := cmd.Flags().Uint16("limit", 50, "how many to list; 0 for all")
	addJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *status = strings.ToUpper(*status); *status != "" && !slices.Contains(statuses, *status) {
			return fmt.Errorf("--status must be one of %s", strings.Join(statuses, ", "))
		}
		return openApp(cmd, func(a *app.App) error {
			r, userID := a.DB.Read(cmd.Context()), ""
			if len(args) == 1 {
				u, err := adminOf(a).Find(cmd.Context(), args[0])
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
			return show(cmd, map[string]any{"attempts": edge.List(attempts, attemptShapeOf)}, s...)
		})
	}
	return cmd
}
