package main

import (
	"bufio"
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
)

// BenchmarkMillionUsers times each command, as its own process, on a million
// accounts. Ids, addresses and usernames come in no order, which is the hard
// case for the indexes.
func BenchmarkMillionUsers(b *testing.B) {
	const rows = 1_000_000
	users := writeUsers(b, rows)
	for _, engine := range []apptest.Engine{apptest.SQLite, apptest.Postgres} {
		b.Run(string(engine), func(b *testing.B) {
			newDatabase := func() []string {
				env := []string{"POSTERN_SECRET=" + apptest.Secret, "POSTERN_DATA=" + b.TempDir()}
				if engine == apptest.Postgres {
					env = append(env, "POSTERN_DATABASE_URL="+pgtest.NewCluster(b).URL())
				}
				return env
			}
			all := strconv.Itoa(rows)
			for b.Loop() {
				env, export := newDatabase(), filepath.Join(b.TempDir(), "export.ndjson")
				measure(b, "import", env, "Imported "+all, "import", "--from", "csv", users)
				measure(b, "again", env, all+" already present", "import", "--from", "csv", users)
				measure(b, "export", env, "Exported "+all, "export", export)
				measure(b, "load", newDatabase(), "Imported "+all, "import", "--from", "postern", export)
			}
		})
	}
}

func measure(b *testing.B, name string, env []string, want string, args ...string) {
	b.Helper()
	cmd := exec.CommandContext(b.Context(), "postern", args...)
	cmd.Env = env
	start := time.Now()
	out, err := cmd.CombinedOutput()
	if err != nil || !strings.Contains(string(out), want) {
		b.Fatalf("%s: %v\n%s", name, err, out)
	}
	b.ReportMetric(time.Since(start).Seconds(), name+"-s")
	b.ReportMetric((cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), name+"-cpu-s")
	b.ReportMetric(float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)/1024, name+"-peak-MiB")
}

func writeUsers(b *testing.B, rows int) string {
	b.Helper()
	file, err := os.Create(filepath.Join(b.TempDir(), "users.csv"))
	apptest.Check(b, err)
	w := bufio.NewWriter(file) // keeps its first error for Flush
	_, _ = fmt.Fprintln(w, "id,email,username,name,password_hash,email_verified,role,created_at")
	for i := range rows {
		x := sha256.Sum256([]byte(strconv.Itoa(i)))
		_, _ = fmt.Fprintf(w, "%s,%x@example.com,u%x,User %d,$2b$10$%.53s,true,user,2024-02-01T09:30:00Z\n",
			uuid.UUID(x[:16]), x[16:24], x[24:], i, fmt.Sprintf("%x", x))
	}
	apptest.Check(b, w.Flush())
	apptest.Check(b, file.Close())
	return file.Name()
}
