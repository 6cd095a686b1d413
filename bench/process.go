package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/postern-auth/postern/internal/testkit/proc"
)

// process is a running server.
type process struct {
	*proc.Process
	addr string
	pid  int
}

// launch starts the command made for a free loopback address, and returns once
// the server listens there.
func launch(command func(addr string) *exec.Cmd) (*process, error) {
	addr, err := proc.FreeAddr()
	if err != nil {
		return nil, err
	}
	cmd := command(addr)
	child, err := proc.Start(cmd, syscall.SIGKILL)
	if err != nil {
		return nil, err
	}
	p := &process{child, addr, cmd.Process.Pid}
	if err := p.Await(proc.Listening(addr)); err != nil {
		return nil, errors.Join(err, p.stop())
	}
	return p, nil
}

func (p *process) stop() error { return p.Stop(os.Interrupt) }

// explain adds the end of the server's output to err.
func (p *process) explain(err error) error {
	output := p.Output()
	return fmt.Errorf("%w\nthe server's output ends:\n%s", err, output[max(0, len(output)-2000):])
}

// cpu is the processor time the server has used, user and system.
func (p *process) cpu() (time.Duration, error) {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.pid))
	if err != nil {
		return 0, err
	}
	// utime and stime, in hundredths of a second, are the 12th and 13th fields
	// after the program's name.
	fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
	user, userErr := strconv.Atoi(fields[11])
	system, systemErr := strconv.Atoi(fields[12])
	return time.Duration(user+system) * 10 * time.Millisecond, errors.Join(userErr, systemErr)
}

// memory reads one size, in MiB, from the kernel's status file: VmRSS is what
// is resident now, and VmHWM the most that ever was.
func (p *process) memory(field string) (float64, error) {
	kib, err := strconv.Atoi(strings.TrimSuffix(procField(fmt.Sprintf("/proc/%d/status", p.pid), field), " kB"))
	return float64(kib) / 1024, err
}

// procField is the value of the first "name: value" line of a file, or "".
func procField(path, name string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		return ""
	}
	for line := range strings.Lines(string(text)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

// command is exec.Command with only the given settings, so that none of the
// caller's, such as GOGC or POSTERN_DATABASE_URL, reaches a server.
func command(env []string, name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Env = append([]string{"PATH=" + os.Getenv("PATH")}, env...)
	return cmd
}

// finish runs cmd to its end. An error holds what it printed.
func finish(cmd *exec.Cmd) error {
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd, err, output)
	}
	return nil
}
