package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/archive"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/importer"
	"github.com/postern-auth/postern/internal/importer/source"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/textfile"
)

// ownFormat is what `postern export` writes.
const ownFormat = "postern"

type importFlags struct {
	from, firebaseConfig string
	dryRun, verified     bool
}

func importCommand() *cobra.Command {
	var f importFlags
	formats := append(source.Formats(), ownFormat)
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Add the users in another system's export, or load one of Postern's",
		Long: "Add the users in FILE (- for standard input). People keep their passwords.\n" +
			"No account is ever changed, so it is safe to run again. Each refused row is\n" +
			"reported with its line, and makes the exit status 1.",
		Example: "  postern import --from supabase users.csv --dry-run",
		Args:    namedArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.from = strings.ToLower(f.from); !slices.Contains(formats, f.from) {
				return fmt.Errorf("--from must be one of %s", strings.Join(formats, ", "))
			}
			return f.run(cmd, args[0])
		},
	}
	cmd.Flags().StringVar(&f.from, "from", "", "`FORMAT` of the file: "+strings.Join(formats, ", "))
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "report what would happen and store nothing")
	cmd.Flags().BoolVar(&f.verified, "verified", false, "take addresses as verified where the file does not say")
	cmd.Flags().StringVar(&f.firebaseConfig, "firebase-config", "", "`FILE` with the Firebase project's password hash parameters")
	return cmd
}

func (f importFlags) run(cmd *cobra.Command, name string) (err error) {
	file := os.Stdin
	if name != "-" {
		if file, err = os.Open(name); err != nil {
			return err
		}
		defer file.Close()
	}
	// Rows are garbage as soon as they are stored; by default the heap would double first.
	debug.SetGCPercent(40)

	meter := newMeter(file, cmd.ErrOrStderr())
	defer meter.clear()
	if f.from == ownFormat {
		return f.importExport(cmd, meter)
	}
	return f.addPeople(cmd, name, meter)
}

func (f importFlags) openSource(name string, file io.Reader) (*source.Reader, error) {
	var options source.Options
	if f.firebaseConfig != "" {
		text, err := textfile.Read(f.firebaseConfig)
		if err == nil {
			options.Firebase, err = source.ParseFirebaseConfig(text)
		}
		if err != nil {
			return nil, fmt.Errorf("--firebase-config: %w", err)
		}
	}
	people, err := source.Open(f.from, file, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return people, nil
}

func (f importFlags) addPeople(cmd *cobra.Command, name string, meter *meter) error {
	people, err := f.openSource(name, meter)
	if err != nil {
		return err
	}
	return openOrMakeApp(cmd, f.dryRun, func(a *app.App) error {
		job := importer.Import{
			DB: a.DB, Keys: a.Keys, Now: a.Now, Actor: operator(), Source: fmt.Sprintf("%s file %q", f.from, filepath.Base(name)),
			DryRun: f.dryRun, Verified: f.verified,
			Refuse: func(line int, cause string) {
				meter.clear()
				cmd.PrintErrf("line %d: %s\n", line, cause)
			},
			Progress: func(s importer.Summary) { meter.show(int64(s.Rows())) },
		}
		sum, err := job.Run(cmd.Context(), people)
		meter.clear()
		if err != nil {
			err = fmt.Errorf("stopped before the end of %s (it is safe to run again): %w", name, err)
		} else if sum.Refused > 0 {
			err = fmt.Errorf("%s refused; mend the file and run again to add the rest", counted(sum.Refused, "row"))
		}
		_, printErr := io.WriteString(cmd.OutOrStdout(), f.summary(sum, people))
		return cmp.Or(err, printErr)
	})
}

// importExport opens the database only once the export is known to be of this
// master secret: one made first would be tied to the wrong secret.
func (f importFlags) importExport(cmd *cobra.Command, meter *meter) error {
	cfg, err := loadConfig(cmd)
	if err != nil {
		return err
	}
	fingerprint, err := secretFingerprint(cfg)
	if err != nil {
		return err
	}
	export, err := archive.Open(cmd.Context(), meter, fingerprint)
	if err != nil {
		return err
	}
	return withDataFolder(cmd, cfg, f.dryRun, func(cfg *config.Config) error {
		if cfg.DatabaseURL == "" {
			if err := os.MkdirAll(cfg.DataDir, 0o700); err != nil {
				return err
			}
		}
		db, err := store.Open(cmd.Context(), store.Options{URL: cfg.DatabaseURL, File: app.DatabaseFile(cfg), Fingerprint: fingerprint})
		if err != nil {
			return err
		}
		return errors.Join(f.load(cmd, export, db, meter), db.Close())
	})
}

func (f importFlags) load(cmd *cobra.Command, export *archive.Reader, db *store.DB, meter *meter) error {
	counts, err := export.Load(cmd.Context(), db, f.dryRun, func(c archive.Counts) { meter.show(c.Rows) })
	meter.clear()
	report := fmt.Sprintf("%s %s and all their data, %s in all.", f.verb(), counted(counts.Users, "account"), counted(counts.Rows, "row"))
	switch {
	case errors.Is(err, archive.ErrLoaded):
		report = "This export has already been imported. Nothing was changed."
	case errors.Is(err, store.ErrNotEmpty):
		return fmt.Errorf("%w; an export is loaded whole, so give it a new data folder or an empty PostgreSQL database", err)
	case err != nil:
		return fmt.Errorf("nothing was imported: %w", err)
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), report)
	return err
}
