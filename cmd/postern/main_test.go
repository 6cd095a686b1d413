package main

import (
	"os"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/postern-auth/postern/internal/testkit/pgtest"
)

// withPostgres stops the tests' PostgreSQL cluster when they end.
type withPostgres struct{ *testing.M }

func (m withPostgres) Run() int { return pgtest.Main(m.M) }

func TestMain(m *testing.M) {
	testscript.Main(withPostgres{m}, map[string]func(){"postern": main})
}

// Each script starts in an empty folder, with no settings.
func TestScripts(t *testing.T) {
	testscript.Run(t, scripts("testdata"))
}

// These scripts find an empty PostgreSQL database at $PG_URL.
func TestScriptsWithPostgres(t *testing.T) {
	params := scripts("testdata/postgres")
	params.Setup = func(env *testscript.Env) error {
		env.Setenv("PG_URL", pgtest.URL(env.T().(testing.TB)))
		return nil
	}
	testscript.Run(t, params)
}

func scripts(dir string) testscript.Params {
	return testscript.Params{Dir: dir, RequireExplicitExec: true, Cmds: map[string]func(*testscript.TestScript, bool, []string){
		// "private FILE" checks that only its owner can read a file.
		"private": func(ts *testscript.TestScript, _ bool, args []string) {
			info, err := os.Stat(ts.MkAbs(args[0]))
			ts.Check(err)
			if info.Mode().Perm()&0o077 != 0 {
				ts.Fatalf("%s has mode %v", args[0], info.Mode())
			}
		},
	}}
}
