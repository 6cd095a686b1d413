// Command postern is a self-hosted authentication server.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/store"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal kills at once
	if err := rootCommand().ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "postern:", forOperator(err))
		os.Exit(1)
	}
}

// forOperator drops the advice to wait that clients get for any failure of the
// database. An operator is shown the cause, which may be one that will not pass.
func forOperator(err error) string {
	return strings.ReplaceAll(err.Error(), store.ErrUnavailable.Error(), "the database gave an error")
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "postern",
		Short:         "A self-hosted authentication server",
		Version:       app.Version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.PersistentFlags().String("data", config.DefaultDataDir, "folder for the SQLite database and the master secret")
	root.PersistentFlags().String("env-file", "", "file of NAME=value settings")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see `%s --help`", err, cmd.CommandPath())
	})
	root.AddCommand(
		billingCommand(),
		backupCommand(),
		configCommand(),
		mailCommand(),
		exportCommand(),
		importCommand(),
		restoreCommand(),
		keysCommand(),
		jobsCommand(),
		serveCommand(),
		usersCommand(),
		versionCommand(),
	)
	return root
}
