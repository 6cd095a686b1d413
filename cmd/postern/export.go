package main

import (
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/archive"
)

func exportCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "export [FILE]",
		Short: "Write all data as lines of JSON, for `import --from postern` on either engine",
		Long:  "Write all data, password hashes included, to a new FILE or to standard output.\nThe server may be running.",
		Args:  namedArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			return openApp(cmd, func(a *app.App) error {
				var counts archive.Counts
				export := func(w io.Writer) (err error) {
					counts, err = archive.Export(cmd.Context(), a.DB, a.Keys.Fingerprint(), a.Now(), w)
					return err
				}
				var err error
				if len(args) == 0 || args[0] == "-" {
					err = export(cmd.OutOrStdout())
				} else if err = refuseExisting(args[0]); err == nil {
					err = archive.WriteFile(args[0], func(f *os.File) error { return export(f) })
				}
				if err == nil {
					cmd.PrintErrf("Exported %s, %s in all.\n%s\n", counted(counts.Users, "account"), counted(counts.Rows, "row"), keepTheSecret(a.Config))
				}
				return err
			})
		},
	}
}
