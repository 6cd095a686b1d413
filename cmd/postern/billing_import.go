package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/billing"
)

func billingImportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import-legacy FILE",
		Short: "Link legacy users and give them their groups' promotions",
		Long: `Link legacy users and give them their groups' promotions.

FILE is CSV or JSON with legacy_id, email, group, discount_percent and, if known,
the Stripe coupon. A row with no verified account yet waits for one. Bad rows
are reported and the rest are kept. It is safe to run again.`,
		Args: namedArgs,
	}
	dryRun := cmd.Flags().Bool("dry-run", false, "check the file and change nothing")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		file, err := os.Open(args[0])
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }() // it is only read
		return openOrMakeApp(cmd, *dryRun, func(a *app.App) error {
			report, err := a.Billing.ImportLegacy(cmd.Context(), file, auth.CleanEmail, *dryRun)
			if err != nil {
				err = fmt.Errorf("%s: %w", args[0], err)
				if report.Linked+report.Waiting+len(report.Refused) == 0 {
					return err
				}
			} else if len(report.Refused) > 0 {
				err = errors.New("some rows were refused; mend them and run this again")
			}
			return errors.Join(err, printLegacyReport(cmd, report, *dryRun))
		})
	}
	return cmd
}

func printLegacyReport(cmd *cobra.Command, report *billing.LegacyReport, dryRun bool) error {
	for _, refusal := range report.Refused {
		cmd.PrintErrln(refusal)
	}
	if len(report.Ignored) > 0 {
		cmd.PrintErrf("These columns were not read: %q. The known ones are legacy_id, email, group, discount_percent and coupon.\n", report.Ignored)
	}
	if report.GuessedLine > 0 {
		cmd.PrintErrf("Line %d is not UTF-8 and was read as Windows-1252. If names look wrong, save the file as UTF-8.\n", report.GuessedLine)
	}
	heading := "Imported"
	if dryRun {
		heading = "Would import"
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), "%s %d, %d of them with a promotion: %d linked, %d waiting for a verified account. Refused %d.\n",
		heading, report.Linked+report.Waiting, report.Promoted, report.Linked, report.Waiting, len(report.Refused))
	return err
}
