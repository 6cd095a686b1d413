// Command postern is a self-hosted authentication server.
package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/config"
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

// openApp runs a command on the data, with nothing in the background: jobs
// that it queues are done by the server. With existing, it makes no new database.
func openApp(cmd *cobra.Command, existing bool, run func(*app.App) error) error {
	cfg, err := loadConfig(cmd)
	if err != nil {
		return err
	}
	a, err := app.Open(cmd.Context(), app.Options{Config: cfg, Log: newLogger(cmd, cfg), Console: cmd.OutOrStdout(), Existing: existing})
	if err != nil {
		return err
	}
	return errors.Join(run(a), a.Close())
}

func newLogger(cmd *cobra.Command, cfg *config.Config) *slog.Logger {
	options := &slog.HandlerOptions{Level: cfg.LogLevel}
	if cfg.LogJSON {
		return slog.New(slog.NewJSONHandler(cmd.ErrOrStderr(), options))
	}
	return slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), options))
}
