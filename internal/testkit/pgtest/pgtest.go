// Package pgtest gives tests real PostgreSQL databases in throwaway clusters,
// started from the installed server binaries.
package pgtest

import (
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"testing"
)

var shared struct {
	managed   atomic.Bool // Main is running, so the cluster will be removed
	once      sync.Once
	cluster   *Cluster
	err       error
	databases atomic.Int64
}

// Main runs a package's tests, then removes the cluster that URL started.
// Use it as: func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }.
func Main(m *testing.M) int {
	shared.managed.Store(true)
	code := m.Run()
	if shared.cluster != nil {
		if err := shared.cluster.remove(); err != nil {
			fmt.Fprintln(os.Stderr, "pgtest:", err)
			return 1
		}
	}
	return code
}

// URL returns the address of an empty database that lasts as long as the test.
// All such databases share one cluster, which runs without fsync for speed.
func URL(t testing.TB) string {
	t.Helper()
	if !shared.managed.Load() {
		t.Fatal("pgtest.URL needs pgtest.Main to be called from TestMain")
	}
	bin := binaries(t)
	shared.once.Do(func() {
		shared.cluster, shared.err = create(bin, "fsync=off", "full_page_writes=off")
	})
	if shared.err != nil {
		t.Fatal(shared.err)
	}
	c, name := shared.cluster, fmt.Sprintf("test_%d", shared.databases.Add(1))
	if err := c.exec("CREATE DATABASE " + name); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := c.exec("DROP DATABASE " + name + " WITH (FORCE)"); err != nil {
			t.Error(err)
		}
	})
	return c.url(name)
}
