// Package npm installs the Node packages that tests use as independent peers.
package npm

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/postern-auth/postern/internal/testkit/need"
)

// Install returns a folder whose node_modules holds the packages, each given
// as name@version. The folder is kept in the user's cache and shared between
// runs: do not write to it. Packages' install scripts are not run.
func Install(t testing.TB, packages ...string) string {
	t.Helper()
	need.Program(t, "node")
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = os.TempDir()
	}
	list := strings.Join(slices.Sorted(slices.Values(packages)), " ")
	dir := filepath.Join(cache, "postern-test", fmt.Sprintf("npm-%.8x", sha256.Sum256([]byte(list))))
	if installed(dir) {
		return dir
	}

	npm := need.Program(t, "npm")
	if err := os.MkdirAll(filepath.Dir(dir), 0o750); err != nil {
		t.Fatal(err)
	}
	// Install aside and rename, so that test binaries running at once never see half a tree.
	staging, err := os.MkdirTemp(filepath.Dir(dir), "staging-")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := os.RemoveAll(staging); err != nil {
			t.Error(err)
		}
	})
	args := []string{"install", "--prefix", staging, "--ignore-scripts", "--no-audit", "--no-fund", "--no-update-notifier"}
	if out, err := exec.CommandContext(t.Context(), npm, append(args, packages...)...).CombinedOutput(); err != nil {
		need.Missing(t, fmt.Sprintf("npm could not install %s: %v\n%s", list, err, out))
	}
	if err := os.Rename(staging, dir); err != nil && !installed(dir) {
		t.Fatal(err)
	}
	return dir
}

func installed(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, "node_modules"))
	return err == nil
}
