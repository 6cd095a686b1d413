package e2e

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/postern-auth/postern/internal/testkit/need"
	"github.com/postern-auth/postern/internal/testkit/proc"
)

const codePlaceholder = "THE_CODE"

// quickStart returns the README's commands, aimed at base, cut before the line that needs the code.
func quickStart(t *testing.T, base string) (before, after string) {
	t.Helper()
	readme, err := os.ReadFile("../README.md")
	check(t, err)
	block := regexp.MustCompile("```sh\n([^`]*" + codePlaceholder + "[^`]*)```").FindSubmatch(readme)
	if block == nil {
		t.Fatalf("the README has no sh block with %s", codePlaceholder)
	}
	script := strings.ReplaceAll(string(block[1]), "http://localhost:8787", base)
	if n := strings.Count(script, base); n == 0 || n != strings.Count(script, "://") {
		t.Fatalf("the README's commands must call http://localhost:8787 and nothing else:\n%s", block[1])
	}
	cut := strings.LastIndexByte(script[:strings.Index(script, codePlaceholder)], '\n') + 1
	return script[:cut], script[cut:]
}

// The binary comes from go install and runs outside the checkout, with no setting but its port.
func TestTheREADMEsFirstScreenWorksInAnEmptyFolder(t *testing.T) {
	t.Parallel()
	need.Program(t, "curl")
	n := newNode(t).start()
	before, after := quickStart(t, n.base)

	shell := exec.Command(need.Program(t, "sh"), "-e")
	shell.Dir, shell.Env = t.TempDir(), []string{"PATH=" + os.Getenv("PATH")}
	keyboard, err := shell.StdinPipe()
	check(t, err)
	terminal, err := proc.Start(shell, os.Kill)
	check(t, err)
	t.Cleanup(func() { check(t, terminal.Stop(os.Kill)) })
	_, err = io.WriteString(keyboard, "curl() { command curl --silent --show-error --fail \"$@\"; }\n"+before)
	check(t, err)

	var code []string
	check(t, terminal.Await(func() error {
		if code = regexp.MustCompile(`(?m)^Code: +(\d{6})$`).FindStringSubmatch(n.process.Output()); code == nil {
			return errors.New("the server has printed no code")
		}
		return nil
	}))
	_, err = io.WriteString(keyboard, strings.ReplaceAll(after, codePlaceholder, code[1]))
	check(t, errors.Join(err, keyboard.Close()))
	if err := terminal.ExitErr(); err != nil || !strings.Contains(terminal.Output(), "You are now logged in.") {
		t.Fatalf("%v\n%s", err, terminal.Output())
	}
	n.stop()
}
