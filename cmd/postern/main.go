// Command postern is a self-hosted authentication server.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/app"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal kills at once
	if err := rootCommand().ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "postern:", err)
		os.Exit(1)
	}
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "postern",
		Short:         "A self-hosted authentication server",
		Version:       app.Version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.PersistentFlags().String("data", "./postern_data", "folder for the SQLite database and the master secret")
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
