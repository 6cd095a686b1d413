//go:build !linux

package proc

import (
	"errors"
	"os"
	"os/exec"
)

func dieWithParent(*exec.Cmd, os.Signal) {}

// RunAs makes cmd fail: changing user is supported on Linux only.
func RunAs(cmd *exec.Cmd, _, _ uint32) {
	cmd.Err = errors.New("run the tests as a user other than root")
}
