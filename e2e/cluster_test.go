package e2e

import (
	"fmt"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/testkit/need"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
	"github.com/postern-auth/postern/internal/testkit/proc"
	"github.com/postern-auth/postern/internal/testkit/smtptest"
)

const sharedSecret = "POSTERN_SECRET=the-one-secret-that-all-the-nodes-share"

const nginxConf = `daemon off;
master_process off;
pid nginx.pid;
error_log stderr;
events {}
http {
	access_log off;
	client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
	upstream postern { %s }
	server {
		listen %s;
		location / {
			proxy_pass http://postern;
			proxy_set_header Host $http_host;
			proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;
			add_header X-Node $upstream_addr always;
		}
	}
}`

// cluster is three nodes on one database. Its client goes through nginx, which takes them in turn.
type cluster struct {
	client
	nodes []*node
	inbox *smtptest.Server
}

// startCluster starts the nodes at the same moment, so they race to migrate the empty database.
func startCluster(t *testing.T, databaseURL string, settings ...string) cluster {
	t.Helper()
	nginx, addr, dir := need.Program(t, "nginx"), freeAddr(t), t.TempDir()
	inbox, smtp := newInbox(t)
	c := cluster{client: client{base: "http://" + addr}, inbox: inbox}
	settings = append(settings, smtp, "POSTERN_DATABASE_URL="+databaseURL, "POSTERN_PUBLIC_URL="+c.base,
		sharedSecret, "POSTERN_TRUSTED_PROXIES=127.0.0.1/32")
	var upstreams strings.Builder
	for range 3 {
		n := newNode(t, settings...)
		n.launch()
		c.nodes = append(c.nodes, n)
		fmt.Fprintf(&upstreams, "server %s max_fails=0; ", strings.TrimPrefix(n.base, "http://"))
	}
	for _, n := range c.nodes {
		n.awaitReady()
	}

	check(t, os.WriteFile(filepath.Join(dir, "nginx.conf"), fmt.Appendf(nil, nginxConf, &upstreams, addr), 0o600))
	proxy, err := proc.Start(exec.Command(nginx, "-p", dir, "-c", "nginx.conf", "-e", "stderr"), syscall.SIGTERM)
	check(t, err)
	t.Cleanup(func() { check(t, proxy.Stop(syscall.SIGTERM)) })
	check(t, proxy.Await(proc.Listening(addr)))
	return c
}

// atOnce sends n requests together and counts the replies by status.
func atOnce(n int, send func(i int) reply) map[int]int {
	replies := make([]reply, n)
	var group sync.WaitGroup
	for i := range replies {
		group.Go(func() { replies[i] = send(i) })
	}
	group.Wait()
	statuses := map[int]int{}
	for _, r := range replies {
		statuses[r.status]++
	}
	return statuses
}

func TestThreeNodesActAsOne(t *testing.T) {
	t.Parallel()
	c := startCluster(t, pgtest.URL(t))
	var ada session

	t.Run("a flow begun on one node ends on another", func(t *testing.T) {
		email := emailOf("ada")
		first := c.post("/register/init", fields{"email": email}).want(t, http.StatusOK)
		second := c.post("/register/verify", fields{"email": email, "otp": c.inbox.Next(t, email).Code()}).want(t, http.StatusOK)
		third := c.post("/register/complete", fields{
			"registrationToken": second.Data.RegistrationToken, "username": "ada", "password": password, "confirmPassword": password,
		}).want(t, http.StatusCreated)
		ada = third.Data.session
		served := map[string]bool{}
		for _, r := range []reply{first, second, third} {
			served[r.header.Get("X-Node")] = true
		}
		if len(served) != 3 {
			t.Errorf("the three steps went to %v", served)
		}
	})

	t.Run("a logout reaches every node within a second", func(t *testing.T) {
		for _, n := range c.nodes {
			n.me(ada).want(t, http.StatusOK) // each now has the session in its cache
		}
		c.nodes[0].logout(ada).want(t, http.StatusOK)
		c.nodes[0].me(ada).want(t, http.StatusUnauthorized)
		time.Sleep(time.Second) // the promised bound; a slow machine only waits longer
		for _, n := range c.nodes {
			n.me(ada).want(t, http.StatusUnauthorized)
		}
	})

	t.Run("a limit of ten is ten in all", func(t *testing.T) {
		got := atOnce(24, func(int) reply { return c.login("nobody", password) })
		if want := map[int]int{http.StatusUnauthorized: 10, http.StatusTooManyRequests: 14}; !maps.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	})

	t.Run("a code tried on every node at once works once", func(t *testing.T) {
		c.register("bob").want(t, http.StatusCreated)
		code := c.inbox.Next(t, emailOf("bob")).Code()
		got := atOnce(9, func(i int) reply { return c.nodes[i%3].verify("bob", code) })
		if want := map[int]int{http.StatusOK: 1, http.StatusBadRequest: 8}; !maps.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}

func TestEachMailIsSentByOneNode(t *testing.T) {
	t.Parallel()
	const mails = 60
	c := startCluster(t, pgtest.URL(t), noLimits)
	address := func(i int) string { return emailOf(fmt.Sprint("user", i)) }
	atOnce(mails, func(i int) reply { return c.post("/register/init", fields{"email": address(i)}) })
	for i := range mails {
		c.inbox.Next(t, address(i))
	}
	for _, n := range c.nodes {
		n.stop()
	}
	if got := len(c.inbox.All()); got != mails {
		t.Errorf("%d mails were sent for %d requests", got, mails)
	}
}

func TestKillingNodesUnderLoadLosesNothing(t *testing.T) {
	t.Parallel()
	c := startCluster(t, pgtest.URL(t), noLimits)
	l := startLoad(t, c.client, c.inbox)
	for i := range max(2, kills(t)/10) {
		n := c.nodes[i%3]
		l.await(15)
		n.kill()
		l.await(15) // the other two carry on
		n.start()
	}
	l.audit()
}

func TestNodesOutlastPostgreSQLRestartsUnderLoad(t *testing.T) {
	t.Parallel()
	database := pgtest.NewCluster(t)
	c := startCluster(t, database.URL(), noLimits)
	l := startLoad(t, c.client, c.inbox)
	for i := range max(2, kills(t)/10) {
		l.await(30)
		if i%2 == 0 {
			database.Kill(t)
		} else {
			database.Stop(t)
		}
		l.awaitSetback()
		c.login("user1", password).want(t, http.StatusServiceUnavailable)
		c.send(http.MethodGet, "/ready", nil).want(t, http.StatusServiceUnavailable)
		c.send(http.MethodGet, "/health", nil).want(t, http.StatusOK)
		database.Start(t)
		for _, n := range c.nodes {
			n.awaitReady()
		}
	}
	l.await(30)
	l.audit()
}
