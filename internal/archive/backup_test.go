package archive_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/archive"
	"github.com/postern-auth/postern/internal/store"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

func TestBackupTakenDuringWritesRestoresAndSignsPeopleIn(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	s.AddUser("one@example.com")
	backup, done := filepath.Join(t.TempDir(), "it's a backup?.db"), make(chan error, 1)
	go func() {
		_, err := archive.Backup(t.Context(), app.DatabaseFile(s.Config), s.Keys.Fingerprint(), backup)
		done <- err
	}()
	for i := 0; len(done) == 0; i++ {
		s.AddUser(fmt.Sprintf("u%d@example.com", i))
	}
	Check(t, <-done)

	_, _, err := archive.Restore(t.Context(), backup, s.Keys.Fingerprint(), app.DatabaseFile(s.Config), time.Now())
	if !errors.Is(err, store.ErrInUse) {
		t.Errorf("restoring under a running server: %v", err)
	}
	s.AddUser("later@example.com")

	folder := filepath.Join(t.TempDir(), "new")
	_, _, err = archive.Restore(t.Context(), backup, s.Keys.Fingerprint(), filepath.Join(folder, "postern.db"), time.Now())
	Check(t, err)
	restored := Start(t, SQLite, "POSTERN_DATA="+folder)
	restored.Client("/api/auth").Post("/login", JSON{"usernameOrEmail": "one", "password": Password}).Want(200)
	if restored.User("later@example.com") != nil {
		t.Error("the restored database is not the backup")
	}
}

func TestRestoreRefusesABadBackupAndReplacesABadDatabase(t *testing.T) {
	t.Parallel()
	d, folder := newDatabase(t, SQLite), t.TempDir()
	fillEveryTable(t, d)
	take := func(name string) []byte {
		_, err := archive.Backup(t.Context(), d.file, fingerprint, filepath.Join(folder, name))
		Check(t, err)
		data, err := os.ReadFile(filepath.Join(folder, name))
		Check(t, err)
		return data
	}
	good := take("good")
	_, err := d.raw.ExecContext(t.Context(), `INSERT INTO migrations VALUES (9999, 0)`)
	Check(t, err)
	newer := take("newer")

	target, wreck := filepath.Join(t.TempDir(), "postern.db"), bytes.Repeat([]byte("wreck"), 1000)
	Check(t, errors.Join(os.WriteFile(target, wreck, 0o600), os.WriteFile(target+"-wal", wreck, 0o600)))
	for _, c := range []struct {
		data              []byte
		fingerprint, want string
	}{
		{nil, fingerprint, "not a SQLite file"},
		{wreck, fingerprint, "not a SQLite file"},
		{good[:len(good)/2], fingerprint, "not a whole Postern database"},
		{bytes.Replace(good, []byte("second"), []byte("damage"), 1), fingerprint, "damaged"},
		{good, "another", "different master secret"},
		{newer, fingerprint, "newer than this program"},
	} {
		Check(t, os.WriteFile(filepath.Join(folder, "bad"), c.data, 0o600))
		_, _, err := archive.Restore(t.Context(), filepath.Join(folder, "bad"), c.fingerprint, target, time.Now())
		if left, _ := os.ReadDir(filepath.Dir(target)); !strings.Contains(fmt.Sprint(err), c.want) || len(left) != 2 {
			t.Errorf("%v, leaving %v; want %q", err, left, c.want)
		}
	}
	if _, _, err := archive.Restore(t.Context(), d.file, fingerprint, target, time.Now()); !strings.Contains(fmt.Sprint(err), "live database") {
		t.Errorf("restoring from a live database: %v", err)
	}

	users, kept, err := archive.Restore(t.Context(), filepath.Join(folder, "good"), fingerprint, target, time.Now())
	Check(t, err)
	if old, _ := os.ReadFile(kept); users != 2 || !bytes.Equal(old, wreck) {
		t.Errorf("%d accounts; %s holds %d bytes", users, kept, len(old))
	}
	if _, err := os.Stat(target + "-wal"); err == nil {
		t.Error("the old log is still beside the restored database")
	}
}
