// Package proc runs the servers that tests talk to, as child processes on loopback.
package proc

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"strconv"
	"sync"
	"time"
)

// Patience bounds every wait. It is long because machines that run tests are busy.
const Patience = 90 * time.Second

var handedOut sync.Map // port numbers

// FreeAddr returns an unused loopback host:port. The port lies below the range
// that systems lend to outgoing connections, so it stays free across a restart.
func FreeAddr() (string, error) {
	for range 200 {
		port := 15000 + rand.IntN(17000)
		if _, taken := handedOut.LoadOrStore(port, true); taken {
			continue
		}
		addr := "127.0.0.1:" + strconv.Itoa(port)
		if l, err := net.Listen("tcp", addr); err == nil {
			return addr, l.Close()
		}
	}
	return "", errors.New("no free port on 127.0.0.1")
}

// Process is a running or finished child.
type Process struct {
	cmd  *exec.Cmd
	out  output
	done chan struct{}
	err  error // valid once done is closed
}

// Start runs cmd and collects its output. On Linux the child is sent orphaned
// if the test binary dies first, so that a panic leaves no server behind.
func Start(cmd *exec.Cmd, orphaned os.Signal) (*Process, error) {
	p := &Process{cmd: cmd, done: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = &p.out, &p.out
	cmd.WaitDelay = 5 * time.Second
	dieWithParent(cmd, orphaned)
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		p.err = cmd.Wait()
		close(p.done)
	}()
	return p, nil
}

// Pid returns the child's process id.
func (p *Process) Pid() int { return p.cmd.Process.Pid }

// Output returns all that the child has printed so far, on either stream.
func (p *Process) Output() string {
	p.out.mu.Lock()
	defer p.out.mu.Unlock()
	return p.out.buf.String()
}

// Await polls until ready returns nil. It gives up as soon as the child exits.
func (p *Process) Await(ready func() error) error {
	deadline := time.After(Patience)
	for {
		err := ready()
		if err == nil {
			return nil
		}
		select {
		case <-p.done:
			return fmt.Errorf("%s ended (%s) before it was ready:\n%s", p.cmd.Path, p.cmd.ProcessState, p.Output())
		case <-deadline:
			return fmt.Errorf("%s is not ready: %w\n%s", p.cmd.Path, err, p.Output())
		case <-time.After(20 * time.Millisecond):
		}
	}
}

// Stop signals the child and waits for it to end, killing it if it will not.
// Being ended by the signal is no error; see ExitErr. Stop may be called again.
func (p *Process) Stop(sig os.Signal) error {
	if err := p.cmd.Process.Signal(sig); err != nil && !errors.Is(err, os.ErrProcessDone) {
		return err
	}
	select {
	case <-p.done:
		return nil
	case <-time.After(Patience):
		err := p.cmd.Process.Kill()
		<-p.done
		return errors.Join(fmt.Errorf("%s ignored %v", p.cmd.Path, sig), err)
	}
}

// ExitErr waits for the child to end and returns nil if its status was zero.
func (p *Process) ExitErr() error {
	<-p.done
	return p.err
}

// Listening returns a condition for Await: addr accepts connections.
func Listening(addr string) func() error {
	return func() error {
		conn, err := net.DialTimeout("tcp", addr, time.Second)
		if err != nil {
			return err
		}
		return conn.Close()
	}
}

type output struct {
	mu  sync.Mutex
	buf bytes.Buffer
}

func (o *output) Write(b []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buf.Write(b)
}
