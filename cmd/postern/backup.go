package main

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/archive"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/token"
)

func backupCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "backup FILE",
		Short: "Copy the SQLite database to a new file, while the server runs",
		Args:  namedArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			if args[0] == "-" {
				return errors.New("a backup cannot go to standard output; give the name of a new file, or use `postern export`")
			}
			cfg, err := sqliteConfig(cmd)
			if err != nil {
				return err
			}
			if _, err := os.Stat(app.DatabaseFile(cfg)); err != nil {
				return fmt.Errorf("%w; give the server's data folder with --data", err)
			}
			fingerprint, err := secretFingerprint(cfg)
			if err = errors.Join(err, refuseExisting(args[0])); err != nil {
				return err
			}
			users, err := archive.Backup(cmd.Context(), app.DatabaseFile(cfg), fingerprint, args[0])
			if err != nil {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Backed up %s to %s.\n%s\n", counted(users, "account"), args[0], keepTheSecret(cfg))
			return err
		},
	}
}

func restoreCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "restore FILE",
		Short: "Replace the SQLite database with a backup, while the server is stopped",
		Args:  namedArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			cfg, err := sqliteConfig(cmd)
			if err != nil {
				return err
			}
			fingerprint, err := secretFingerprint(cfg)
			if err != nil {
				return err
			}
			users, kept, err := archive.Restore(cmd.Context(), args[0], fingerprint, app.DatabaseFile(cfg), time.Now())
			if err != nil {
				return fmt.Errorf("nothing was restored: %w", err)
			}
			report := fmt.Sprintf("Restored %s to %s.", counted(users, "account"), app.DatabaseFile(cfg))
			if kept != "" {
				report += "\nThe database that was there is now " + kept + "."
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), report)
			return err
		},
	}
}

func sqliteConfig(cmd *cobra.Command) (*config.Config, error) {
	cfg, err := loadConfig(cmd)
	if err == nil && cfg.DatabaseURL != "" {
		return nil, fmt.Errorf("%s is for SQLite; on PostgreSQL use pg_dump and pg_restore, or `postern export` and `postern import --from postern`", cmd.Name())
	}
	return cfg, err
}

// secretFingerprint identifies the master secret, and never makes one.
func secretFingerprint(cfg *config.Config) (string, error) {
	secret, err := app.Secret(cfg)
	if err != nil {
		return "", err
	}
	return token.NewKeyring(secret).Fingerprint(), nil
}

func keepTheSecret(cfg *config.Config) string {
	where := "POSTERN_SECRET"
	if cfg.Secret == "" {
		where = app.SecretFile(cfg)
	}
	return "Keep the master secret too, in another place: this copy cannot be used without it. It is in " + where + "."
}

// refuseExisting keeps a slip of the hand from replacing a good copy, or the database itself.
func refuseExisting(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s already exists; give the name of a new file", path)
	}
	return nil
}
