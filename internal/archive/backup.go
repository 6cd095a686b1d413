package archive

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/postern-auth/postern/internal/store"
)

// Backup copies a SQLite database, which may be in use, to dest and counts its
// accounts. The copy is checked before it gets that name.
func Backup(ctx context.Context, database, fingerprint, dest string) (users int64, err error) {
	err = WriteFile(dest, func(temp *os.File) error {
		if err := store.CopyFile(ctx, database, temp.Name()); err != nil {
			return fmt.Errorf("copy %s: %w", database, err)
		}
		users, err = inspect(ctx, temp.Name(), fingerprint, database)
		return err
	})
	return users, err
}

// Restore makes a backup the database, which must not be in use. Nothing changes
// unless the backup is whole, of this master secret and not too new. The database
// that was there, if any, is kept under the name returned.
func Restore(ctx context.Context, backup, fingerprint, database string, now time.Time) (users int64, kept string, err error) {
	if log, err := os.Stat(backup + "-wal"); err == nil && log.Size() > 0 {
		return 0, "", fmt.Errorf("%s is a live database, not a backup: its newest changes are in %[1]s-wal; copy it with `postern backup`", backup)
	}
	source, err := os.Open(backup)
	if err != nil {
		return 0, "", err
	}
	defer func() { err = errors.Join(err, source.Close()) }()
	const magic = "SQLite format 3\x00"
	saved := bufio.NewReader(source)
	if head, err := saved.Peek(len(magic)); err != nil && !errors.Is(err, io.EOF) {
		return 0, "", err
	} else if string(head) != magic {
		return 0, "", fmt.Errorf("%s is not a SQLite file; unpack a compressed backup first, and load an export with `postern import --from postern`", backup)
	}
	if err := os.MkdirAll(filepath.Dir(database), 0o700); err != nil {
		return 0, "", err
	}
	err = WriteFile(database, func(temp *os.File) error {
		if _, err := io.Copy(temp, saved); err != nil {
			return err
		}
		if users, err = inspect(ctx, temp.Name(), fingerprint, backup); err != nil {
			return err
		}
		db, err := store.Open(ctx, store.Options{File: temp.Name(), Fingerprint: fingerprint})
		if err != nil {
			return fmt.Errorf("%s: %w", backup, err)
		}
		if err := db.Close(); err != nil {
			return err
		}
		retired := database + ".before-" + now.UTC().Format("20060102T150405.000Z")
		if _, err := os.Stat(database); !errors.Is(err, fs.ErrNotExist) {
			kept = retired
		}
		return store.RetireFile(ctx, database, retired)
	})
	return users, kept, err
}

// inspect checks the copy of a database that people know by another name.
func inspect(ctx context.Context, copied, fingerprint, name string) (users int64, _ error) {
	info, err := store.InspectFile(ctx, copied)
	if err != nil {
		return 0, fmt.Errorf("%s is not a whole Postern database: %w", name, err)
	}
	if info.Fingerprint != fingerprint {
		return 0, fmt.Errorf("%s cannot be used: %w", name, store.ErrWrongSecret)
	}
	return info.Users, nil
}

// WriteFile has fill write a private, temporary file, and gives that the name
// path only once it is whole and on disk.
func WriteFile(path string, fill func(*os.File) error) error {
	temp, err := os.CreateTemp(filepath.Dir(path), ".partial-*")
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	if err = errors.Join(fill(temp), temp.Sync(), temp.Close()); err == nil {
		err = os.Rename(temp.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(temp.Name()))
	}
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync() // keeps the new name; not every system can
		return folder.Close()
	}
	return nil
}
