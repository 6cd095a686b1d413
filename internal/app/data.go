package app

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/textfile"
	"github.com/postern-auth/postern/internal/token"
)

// DatabaseFile is where SQLite keeps the data.
func DatabaseFile(cfg *config.Config) string { return filepath.Join(cfg.DataDir, "postern.db") }

// SecretFile holds the master secret when POSTERN_SECRET is not set.
func SecretFile(cfg *config.Config) string { return filepath.Join(cfg.DataDir, "secret") }

func openData(ctx context.Context, cfg *config.Config, existing bool) (*token.Keyring, *store.DB, error) {
	if cfg.DatabaseURL == "" {
		if err := prepareFolder(cfg, existing); err != nil {
			return nil, nil, err
		}
	}
	secret, err := Secret(cfg)
	if err != nil {
		return nil, nil, err
	}
	keys := token.NewKeyring(secret)
	db, err := store.Open(ctx, store.Options{URL: cfg.DatabaseURL, File: DatabaseFile(cfg), Fingerprint: keys.Fingerprint()})
	return keys, db, err
}

// prepareFolder makes the data folder and its secret, but only for a new
// database: an old one is of no use under a new secret.
func prepareFolder(cfg *config.Config, existing bool) error {
	if _, err := os.Stat(DatabaseFile(cfg)); err == nil {
		return nil
	} else if !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("data folder (--data): %w", err)
	}
	if existing {
		return fmt.Errorf("there is no database at %s; give the server's data folder with --data, or set POSTERN_DATABASE_URL", DatabaseFile(cfg))
	}
	if err := os.MkdirAll(cfg.DataDir, 0o700); err != nil {
		return fmt.Errorf("data folder (--data): %w", err)
	}
	if cfg.Secret != "" {
		return nil
	}
	return createOnce(SecretFile(cfg), token.Random()+"\n")
}

// Secret returns the master secret. It never makes one.
func Secret(cfg *config.Config) (string, error) {
	if cfg.Secret != "" {
		return cfg.Secret, nil
	}
	text, err := textfile.Read(SecretFile(cfg))
	secret := strings.TrimSpace(text)
	if errors.Is(err, fs.ErrNotExist) || err == nil && secret == "" {
		return "", fmt.Errorf("the master secret is missing, and the data cannot be used without it; "+
			"put the original file back at %s, or set POSTERN_SECRET to its value", SecretFile(cfg))
	}
	return secret, err
}

// createOnce makes a private file, whole and on disk, unless it exists. Of two
// processes that start at once, one wins and both read the same.
func createOnce(path, text string) error {
	temp, err := os.CreateTemp(filepath.Dir(path), ".new-*")
	if err != nil {
		return err
	}
	_, err = temp.WriteString(text)
	if err = errors.Join(err, temp.Sync(), temp.Close()); err == nil {
		err = os.Link(temp.Name(), path)
	}
	if _, missing := os.Stat(path); err != nil && missing == nil {
		err = nil
	} else if _, ok := errors.AsType[*os.LinkError](err); ok {
		return os.Rename(temp.Name(), path) // a file system without links
	}
	// SQLite flushes the folder when it first writes there, which also keeps this name.
	return errors.Join(err, os.Remove(temp.Name()))
}
