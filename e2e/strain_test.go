package e2e

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"os"
	"runtime"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/postern-auth/postern/internal/testkit/pgtest"
)

const skipVerification = "SKIP_EMAIL_VERIFICATION=true"

// signUp makes an account on a node that has skipVerification, and signs it in.
func signUp(t *testing.T, n *node, name string) session {
	t.Helper()
	n.register(name).want(t, http.StatusCreated)
	return n.login(name, password).want(t, http.StatusOK).Data.session
}

func TestHundredsOfSignInsAtOnceLeaveRoomForSessionChecks(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("reads the server's peak memory from /proc")
	}
	t.Parallel()
	const signIns, boundMiB = 200, 400 // hashing them all at once would take 3,800 MiB
	n := newNode(t, noLimits, skipVerification, "GOMAXPROCS=2").start()
	ada := signUp(t, n, "ada")

	var answered, overtaken atomic.Int64
	statuses := atOnce(signIns, func(int) reply {
		r := n.login("ada", password)
		if answered.Add(1) == 10 && n.me(ada).status == http.StatusOK {
			overtaken.Store(signIns - answered.Load())
		}
		return r
	})
	if statuses[http.StatusOK]+statuses[http.StatusServiceUnavailable] != signIns {
		t.Errorf("got %v", statuses)
	}
	if overtaken.Load() < signIns/2 {
		t.Errorf("a session check overtook only %d waiting sign-ins", overtaken.Load())
	}
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", n.process.Pid()))
	check(t, err)
	var peakKiB int
	_, peak, _ := strings.Cut(string(status), "VmHWM:")
	if _, err := fmt.Sscan(peak, &peakKiB); err != nil || peakKiB>>10 > boundMiB {
		t.Errorf("peak memory was %d MiB (%v)", peakKiB>>10, err)
	}
}

func TestADatabaseThatHangsGives503(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	n := newNode(t, skipVerification, "POSTERN_DATABASE_URL="+url, sharedSecret).start()
	ada := signUp(t, n, "ada")

	conn, err := pgx.Connect(t.Context(), url)
	check(t, err)
	_, err = conn.Exec(t.Context(), "BEGIN; LOCK TABLE sessions")
	check(t, err)
	n.me(ada).want(t, http.StatusServiceUnavailable)
	check(t, conn.Close(t.Context()))
	n.me(ada).want(t, http.StatusOK)
}

func TestShutdownLetsARequestUnderWayFinish(t *testing.T) {
	t.Parallel()
	n := newNode(t).start()
	body, sender := io.Pipe()
	reading := make(chan struct{})
	ctx := httptrace.WithClientTrace(t.Context(), &httptrace.ClientTrace{Got100Continue: func() { close(reading) }})
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, n.base+"/api/auth/register/init", body)
	check(t, err)
	req.Header.Set("Expect", "100-continue")
	answer, stopped := make(chan reply, 1), make(chan error, 1)
	go func() { answer <- do(req) }()

	select {
	case <-reading:
	case r := <-answer:
		t.Fatalf("got %s before the body was sent", r)
	}
	go func() { stopped <- n.process.Stop(syscall.SIGTERM) }()
	eventually(t, "the shutdown to begin", func() bool { return strings.Contains(n.process.Output(), "shutting down") })
	_, err = io.WriteString(sender, `{"email":"ada@example.com"}`)
	check(t, errors.Join(err, sender.Close()))
	(<-answer).want(t, http.StatusOK)
	check(t, errors.Join(<-stopped, n.process.ExitErr()))
}
