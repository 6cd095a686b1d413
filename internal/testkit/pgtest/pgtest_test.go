package pgtest

import (
	"os"
	"strings"
	"testing"
)

func TestMain(m *testing.M) { os.Exit(Main(m)) }

func TestEachURLIsItsOwnDatabase(t *testing.T) {
	if a, b := URL(t), URL(t); a == b {
		t.Errorf("got %s twice", a)
	}
}

func TestKilledClusterRecoversItsData(t *testing.T) {
	c := NewCluster(t)
	check(t, c.exec("CREATE TABLE kept (n int)"))
	c.Kill(t)
	if c.exec("SELECT 1") == nil {
		t.Fatal("the killed cluster still answers")
	}
	c.Start(t)
	check(t, c.exec("SELECT n FROM kept"))
	if log := c.server.Output(); !strings.Contains(log, "redo starts") {
		t.Errorf("no crash recovery in the log:\n%s", log)
	}
	c.Restart(t)
	check(t, c.exec("SELECT n FROM kept"))
}
