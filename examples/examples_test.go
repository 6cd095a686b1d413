// Package examples_test runs each example as it is published, but for its ports.
package examples_test

import (
	"net"
	"os"
	"os/exec"
	"syscall"
	"testing"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/proc"
)

const ada = "ada@example.com"

func freeAddr(t *testing.T) (addr, port string) {
	t.Helper()
	addr, err := proc.FreeAddr()
	Check(t, err)
	_, port, err = net.SplitHostPort(addr)
	Check(t, err)
	return addr, port
}

// serve runs cmd until the test ends, and waits for it to listen at addr.
func serve(t *testing.T, addr string, cmd *exec.Cmd) *proc.Process {
	t.Helper()
	p, err := proc.Start(cmd, syscall.SIGKILL)
	Check(t, err)
	t.Cleanup(func() {
		Check(t, p.Stop(os.Interrupt))
		if t.Failed() {
			t.Logf("%s printed:\n%s", cmd.Path, p.Output())
		}
	})
	Check(t, p.Await(proc.Listening(addr)))
	return p
}

func goCommand(t *testing.T, dir string, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, out)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	Check(t, err)
	return string(text)
}

func write(t *testing.T, path, text string) {
	t.Helper()
	Check(t, os.WriteFile(path, []byte(text), 0o600))
}
