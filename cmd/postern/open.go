package main

import (
	"errors"
	"io/fs"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/config"
)

// openApp runs a command on data that exists, with nothing in the background:
// jobs that it queues are done by the server.
func openApp(cmd *cobra.Command, run func(*app.App) error) error {
	cfg, err := loadConfig(cmd)
	if err != nil {
		return err
	}
	return runApp(cmd, app.Options{Config: cfg, Existing: true}, run)
}

// openOrMakeApp is openApp for a command that may come before the first start.
func openOrMakeApp(cmd *cobra.Command, dryRun bool, run func(*app.App) error) error {
	cfg, err := loadConfig(cmd)
	if err != nil {
		return err
	}
	return withDataFolder(cmd, cfg, dryRun, func(cfg *config.Config) error { return runApp(cmd, app.Options{Config: cfg}, run) })
}

// withDataFolder says when use will make a new SQLite database, since the cause
// may be a forgotten --data. A dry run makes it in a folder that is then removed.
func withDataFolder(cmd *cobra.Command, cfg *config.Config, dryRun bool, use func(*config.Config) error) (err error) {
	if _, err := os.Stat(app.DatabaseFile(cfg)); cfg.DatabaseURL != "" || !errors.Is(err, fs.ErrNotExist) {
		return use(cfg)
	}
	cmd.PrintErrf("There is no database at %s yet, so this starts from an empty one.\n", app.DatabaseFile(cfg))
	if !dryRun {
		return use(cfg)
	}
	scratch := *cfg
	if scratch.DataDir, err = os.MkdirTemp("", "postern-dry-run-"); err != nil {
		return err
	}
	return errors.Join(use(&scratch), os.RemoveAll(scratch.DataDir))
}

func runApp(cmd *cobra.Command, options app.Options, run func(*app.App) error) error {
	options.Log, options.Console = newLogger(cmd, options.Config), cmd.OutOrStdout()
	a, err := app.Open(cmd.Context(), options)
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
