package pgtest

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/postern-auth/postern/internal/testkit/proc"
)

// Cluster is a PostgreSQL server on loopback that a test may stop, crash and
// start again. It keeps its address and data throughout.
type Cluster struct {
	bin, dir, addr string
	role           string   // random, since knowing it is all that signing in takes
	owner          *account // nil to run as ourselves
	settings       []string
	server         *proc.Process
}

// NewCluster starts a cluster for this test alone, with fsync on.
func NewCluster(t testing.TB) *Cluster {
	t.Helper()
	c, err := create(binaries(t))
	check(t, err)
	t.Cleanup(func() { check(t, c.remove()) })
	return c
}

// Standalone starts a cluster outside any test, with fsync on and the given
// name=value settings. It returns the URL of an empty database, and a function
// that stops the cluster and deletes it.
func Standalone(settings ...string) (url string, remove func() error, err error) {
	bin, err := findBinaries()
	if err != nil {
		return "", nil, err
	}
	c, err := create(bin, settings...)
	if err != nil {
		return "", nil, err
	}
	return c.URL(), c.remove, nil
}

// URL returns the address of the cluster's database, which starts empty.
func (c *Cluster) URL() string { return c.url("postgres") }

// Start starts a stopped or killed cluster and waits until it answers.
func (c *Cluster) Start(t testing.TB) {
	t.Helper()
	check(t, c.start())
}

// Stop shuts down cleanly, ending open connections.
func (c *Cluster) Stop(t testing.TB) {
	t.Helper()
	check(t, c.server.Stop(syscall.SIGINT))
}

// Kill ends every server process at once, with no checkpoint, so that the next
// Start goes through crash recovery.
func (c *Cluster) Kill(t testing.TB) {
	t.Helper()
	check(t, c.server.Stop(syscall.SIGQUIT))
}

// Restart is Stop and then Start.
func (c *Cluster) Restart(t testing.TB) {
	t.Helper()
	c.Stop(t)
	c.Start(t)
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func create(bin string, settings ...string) (*Cluster, error) {
	dir, err := os.MkdirTemp("", "postern-pg-")
	if err != nil {
		return nil, err
	}
	c := &Cluster{bin: bin, dir: dir, role: "u" + strings.ToLower(rand.Text()), settings: settings}
	if err := c.initialise(); err != nil {
		return nil, errors.Join(err, c.remove())
	}
	return c, nil
}

func (c *Cluster) initialise() (err error) {
	if c.owner, err = handOver(c.dir); err != nil {
		return err
	}
	initdb := c.command("initdb", "--username="+c.role, "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync")
	if out, err := initdb.CombinedOutput(); err != nil {
		return fmt.Errorf("initdb: %w\n%s", err, out)
	}
	if c.addr, err = proc.FreeAddr(); err != nil {
		return err
	}
	return c.start()
}

func (c *Cluster) start() error {
	host, port, err := net.SplitHostPort(c.addr)
	if err != nil {
		return err
	}
	args := []string{"-h", host, "-p", port, "--unix_socket_directories=", "--max_connections=300", "--shared_buffers=32MB"}
	for _, setting := range c.settings {
		args = append(args, "--"+setting)
	}
	server, err := proc.Start(c.command("postgres", args...), syscall.SIGQUIT)
	if err != nil {
		return err
	}
	c.server = server
	return server.Await(func() error { return c.exec("SELECT 1") })
}

func (c *Cluster) remove() (err error) {
	if c.server != nil {
		err = c.server.Stop(syscall.SIGQUIT)
	}
	return errors.Join(err, os.RemoveAll(c.dir))
}

func (c *Cluster) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(c.bin, name), append([]string{"-D", c.dir}, args...)...)
	cmd.Dir = c.dir
	if c.owner != nil {
		proc.RunAs(cmd, c.owner.uid, c.owner.gid)
	}
	return cmd
}

func (c *Cluster) url(database string) string {
	return fmt.Sprintf("postgres://%s@%s/%s?sslmode=disable", c.role, c.addr, database)
}

func (c *Cluster) exec(statement string) error {
	ctx, cancel := context.WithTimeout(context.Background(), proc.Patience)
	defer cancel()
	conn, err := pgx.Connect(ctx, c.URL())
	if err != nil {
		return err
	}
	_, err = conn.Exec(ctx, statement)
	return errors.Join(err, conn.Close(ctx))
}
