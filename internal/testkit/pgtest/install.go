package pgtest

import (
	"errors"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/postern-auth/postern/internal/testkit/need"
)

// Where packages put the server's programs, which they often keep off PATH.
var installPlaces = []string{
	"/usr/lib/postgresql/*/bin",
	"/usr/pgsql-*/bin",
	"/usr/libexec/postgresql*",
	"/usr/local/pgsql/bin",
	"/opt/homebrew/opt/postgresql*/bin",
	"/usr/local/opt/postgresql*/bin",
	"/Applications/Postgres.app/Contents/Versions/*/bin",
}

// binaries returns the folder that holds postgres and initdb.
func binaries(t testing.TB) string {
	t.Helper()
	bin, err := findBinaries()
	if err != nil {
		need.Missing(t, err.Error())
	}
	return bin
}

func findBinaries() (string, error) {
	candidates := []string{"postgres"}
	for _, place := range installPlaces {
		matches, err := filepath.Glob(filepath.Join(place, "postgres"))
		if err != nil {
			return "", err
		}
		slices.Reverse(matches) // newest version first
		candidates = append(candidates, matches...)
	}
	for _, candidate := range candidates {
		if path, err := exec.LookPath(candidate); err == nil {
			server, err := filepath.EvalSymlinks(path)
			return filepath.Dir(server), err
		}
	}
	return "", errors.New("postgres is not installed")
}

type account struct{ uid, gid uint32 }

// handOver gives dir to an unprivileged account if we are root, as whom
// PostgreSQL refuses to run. Otherwise it returns nil.
func handOver(dir string) (*account, error) {
	if os.Geteuid() != 0 {
		return nil, nil
	}
	u, err := user.Lookup("postgres")
	if err != nil {
		if u, err = user.Lookup("nobody"); err != nil {
			return nil, err
		}
	}
	uid, uidErr := strconv.ParseUint(u.Uid, 10, 31)
	gid, gidErr := strconv.ParseUint(u.Gid, 10, 31)
	if err := errors.Join(uidErr, gidErr); err != nil {
		return nil, err
	}
	return &account{uint32(uid), uint32(gid)}, os.Chown(dir, int(uid), int(gid))
}
