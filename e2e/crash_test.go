package e2e

import (
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/testkit/smtptest"
)

const (
	noLimits   = "POSTERN_RATE_LIMITS=off"
	sqliteFile = "postern_data/postern.db"
)

// kills is how often the crash test kills the server. Other faults scale with it.
func kills(t *testing.T) int {
	t.Helper()
	setting := os.Getenv("POSTERN_E2E_KILLS")
	if setting == "" {
		return 5
	}
	n, err := strconv.Atoi(setting)
	if err != nil || n < 1 {
		t.Fatalf("POSTERN_E2E_KILLS is %q, not a positive number", setting)
	}
	return n
}

// newInbox starts an SMTP server and returns the setting that sends mail to it.
func newInbox(t *testing.T) (*smtptest.Server, string) {
	t.Helper()
	inbox := smtptest.Start(t, smtptest.Options{})
	return inbox, "POSTERN_SMTP_URL=" + inbox.URL()
}

func TestAccountsSessionsAndQueuedMailSurviveKill(t *testing.T) {
	t.Parallel()
	inbox, smtp := newInbox(t)
	n := newNode(t, smtp).start()
	n.register("ada").want(t, http.StatusCreated)
	ada := n.verify("ada", inbox.Next(t, emailOf("ada")).Code()).want(t, http.StatusOK).Data.session

	inbox.Hang()
	n.register("bob").want(t, http.StatusCreated)
	inbox.AwaitSetback(t)
	n.kill() // in the middle of sending
	inbox.Recover()
	n.start()

	n.me(ada).want(t, http.StatusOK)
	n.login("ada", password).want(t, http.StatusOK)
	n.verify("bob", inbox.Next(t, emailOf("bob")).Code()).want(t, http.StatusOK)
	n.stop()
}

func TestRepeatedKillsUnderLoadLoseNothing(t *testing.T) {
	t.Parallel()
	inbox, smtp := newInbox(t)
	n := newNode(t, smtp, noLimits).start()
	l, random := startLoad(t, n.client, inbox), rand.New(rand.NewPCG(1, 2))
	for i := range kills(t) {
		l.await(1 + random.IntN(60))
		n.kill()
		if i%5 == 0 { // and once more while it recovers from that
			n.launch()
			time.Sleep(time.Duration(random.IntN(60)) * time.Millisecond)
			n.kill()
		}
		n.start()
	}
	l.audit()
	n.stop()
	checkIntegrity(t, filepath.Join(n.dir, sqliteFile))
}
