package e2e

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/postern-auth/postern/internal/testkit/need"
	"github.com/postern-auth/postern/internal/testkit/proc"
)

const diskSize = 32 << 20

// onSmallDisk puts a node's folder on a file system that can be filled without
// harm: a tmpfs in a private mount namespace, which ends with the test. It
// returns the path by which the test sees that folder.
func onSmallDisk(t *testing.T, n *node) string {
	t.Helper()
	script := fmt.Sprintf(`mount -t tmpfs -o size=%d tmpfs "$1" && cd "$1" && echo mounted && exec sleep 3600`, diskSize)
	holder, err := proc.Start(exec.Command(need.Program(t, "unshare"), "--map-root-user", "--mount", "sh", "-c", script, "sh", n.dir), os.Kill)
	check(t, err)
	t.Cleanup(func() { check(t, holder.Stop(os.Kill)) })
	if err := holder.Await(func() error {
		if holder.Output() != "mounted\n" {
			return errors.New("not mounted yet")
		}
		return nil
	}); err != nil {
		need.Missing(t, fmt.Sprintf("cannot mount a small file system: %v", err))
	}
	n.wrapper = []string{need.Program(t, "nsenter"), "--target", strconv.Itoa(holder.Pid()), "--user", "--mount", "--preserve-credentials", "--wd"}
	return fmt.Sprintf("/proc/%d/cwd", holder.Pid())
}

// fill takes all the room that is left in dir, and returns a function that gives it back.
func fill(t *testing.T, dir string) func() {
	t.Helper()
	ballast := filepath.Join(dir, "ballast")
	if err := os.WriteFile(ballast, make([]byte, diskSize), 0o600); !errors.Is(err, syscall.ENOSPC) {
		t.Fatalf("filling the disk gave %v", err)
	}
	return func() { check(t, os.Remove(ballast)) }
}

func TestAFullDiskGives503AndCorruptsNothing(t *testing.T) {
	t.Parallel()
	inbox, smtp := newInbox(t)
	n := newNode(t, smtp, noLimits)
	disk := onSmallDisk(t, n)
	n.start().register("ada").want(t, http.StatusCreated)
	ada := n.verify("ada", inbox.Next(t, emailOf("ada")).Code()).want(t, http.StatusOK).Data.session
	l := startLoad(t, n.client, inbox)
	l.await(20)

	for _, crash := range []bool{false, true} {
		free := fill(t, disk)
		l.awaitSetback()
		// Small writes may still fit in room that the files already hold.
		eventually(t, "a sign-in to be refused", func() bool {
			r := n.login("ada", password)
			if r.status != http.StatusOK {
				r.want(t, http.StatusServiceUnavailable)
			}
			return r.status != http.StatusOK
		})
		if crash {
			n.kill()
			n.start()
		}
		n.me(ada).want(t, http.StatusOK) // reads go on
		n.refresh(ada).want(t, http.StatusOK)
		free()
		l.await(20) // and writes come back by themselves
	}
	l.audit()
	n.stop()

	outside := t.TempDir()
	check(t, os.CopyFS(outside, os.DirFS(disk)))
	checkIntegrity(t, filepath.Join(outside, sqliteFile))
}

func TestABackupTakenUnderLoadRestoresAndSignsPeopleIn(t *testing.T) {
	t.Parallel()
	inbox, smtp := newInbox(t)
	n := newNode(t, smtp, noLimits).start()
	l := startLoad(t, n.client, inbox)
	promises := l.awaitEveryKind() // the backup must hold at least these
	backup := filepath.Join(t.TempDir(), "backup.db")
	n.run("backup", backup)
	l.await(5)
	l.stop()
	n.kill()

	secret, err := os.ReadFile(filepath.Join(n.dir, "postern_data", "secret"))
	check(t, err)
	elsewhere := newNode(t, noLimits, "POSTERN_SECRET="+strings.TrimSpace(string(secret)))
	elsewhere.run("restore", backup)
	checkIntegrity(t, filepath.Join(elsewhere.dir, sqliteFile))
	elsewhere.start()
	for _, p := range promises {
		p.audit(t, elsewhere.client)
	}
}
