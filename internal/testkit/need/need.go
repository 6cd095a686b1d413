// Package need lets a test ask for something that a machine may lack.
//
// Where it is absent the test is skipped with the reason. With CI=true the
// test fails instead, so that a green run never hides an untested part.
package need

import (
	"os"
	"os/exec"
	"testing"
)

// Program returns the path of the named program. Further arguments are other
// names or paths it goes by, tried in order.
func Program(t testing.TB, name string, others ...string) string {
	t.Helper()
	for _, candidate := range append([]string{name, "/usr/sbin/" + name}, others...) {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Missing(t, name+" is not installed")
	return ""
}

// Missing ends a test that cannot run here, for the given reason.
func Missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s, and CI=true forbids skipping", reason)
	}
	t.Skip(reason)
}
