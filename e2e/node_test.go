package e2e

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"syscall"
	"testing"

	"github.com/postern-auth/postern/internal/testkit/proc"
)

// node is one `postern serve`. It keeps its folder and address across restarts.
type node struct {
	client
	t       *testing.T
	dir     string   // the working directory, which holds ./postern_data
	env     []string // the whole environment: nothing is inherited
	wrapper []string // a command to run postern under, if any
	process *proc.Process
}

// newNode prepares a node in an empty folder, with settings as NAME=value.
func newNode(t *testing.T, settings ...string) *node {
	t.Helper()
	addr := freeAddr(t)
	n := &node{client: client{base: "http://" + addr}, t: t, dir: t.TempDir(), env: append([]string{"POSTERN_ADDR=" + addr}, settings...)}
	t.Cleanup(func() {
		if n.process == nil {
			return
		}
		n.kill()
		if out := n.process.Output(); t.Failed() {
			t.Logf("%s last printed:\n%s", addr, out[max(0, len(out)-3000):])
		}
	})
	return n
}

func (n *node) command(args ...string) *exec.Cmd {
	n.t.Helper()
	line := slices.Concat(n.wrapper, []string{binary(n.t)}, args)
	cmd := exec.Command(line[0], line[1:]...)
	cmd.Dir, cmd.Env = n.dir, n.env
	return cmd
}

// run runs another subcommand with the node's settings and returns what it printed.
func (n *node) run(args ...string) string {
	n.t.Helper()
	out, err := n.command(args...).CombinedOutput()
	if err != nil {
		n.t.Fatalf("postern %v: %v\n%s", args, err, out)
	}
	return string(out)
}

// launch starts the server without waiting for it.
func (n *node) launch() {
	n.t.Helper()
	process, err := proc.Start(n.command("serve"), os.Kill)
	check(n.t, err)
	n.process = process
}

func (n *node) awaitReady() {
	n.t.Helper()
	check(n.t, n.process.Await(func() error {
		if r := n.send(http.MethodGet, "/ready", nil); r.status != http.StatusOK {
			return fmt.Errorf("/ready: %s", r)
		}
		return nil
	}))
}

func (n *node) start() *node {
	n.t.Helper()
	n.launch()
	n.awaitReady()
	return n
}

// stop asks for a graceful shutdown, which must end with status zero.
func (n *node) stop() {
	n.t.Helper()
	check(n.t, n.process.Stop(syscall.SIGTERM))
	check(n.t, n.process.ExitErr())
}

// kill is kill -9.
func (n *node) kill() {
	n.t.Helper()
	check(n.t, n.process.Stop(os.Kill))
}
