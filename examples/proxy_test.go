package examples_test

import (
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/need"
)

func TestBehindNginx(t *testing.T) {
	t.Parallel()
	nginx := need.Program(t, "nginx")
	testProxy(t, "nginx.conf", func(dir, config string) *exec.Cmd {
		// One process, which as root could not otherwise use the test's private folder.
		return exec.Command(nginx, "-p", dir, "-e", "stderr", "-c", config, "-g", "master_process off;")
	})
}

func TestBehindCaddy(t *testing.T) {
	t.Parallel()
	caddy := need.Program(t, "caddy")
	testProxy(t, "Caddyfile", func(dir, config string) *exec.Cmd {
		cmd := exec.Command(caddy, "run", "--config", config, "--adapter", "caddyfile")
		cmd.Env = append(os.Environ(), "XDG_CONFIG_HOME="+dir, "XDG_DATA_HOME="+dir)
		return cmd
	})
}

func testProxy(t *testing.T, file string, proxy func(dir, config string) *exec.Cmd) {
	dir := t.TempDir()
	appAddr, _ := freeAddr(t)
	goCommand(t, "proxy", "build", "-o", filepath.Join(dir, "app"))
	serve(t, appAddr, exec.Command(filepath.Join(dir, "app"), "-addr", appAddr))

	proxyAddr, port := freeAddr(t)
	settings := strings.Fields(strings.ReplaceAll(read(t, "proxy/postern.env"), "8080", port))
	s := Start(t, SQLite, append(settings, "POSTERN_ALLOW_UNVERIFIED=true")...)
	ports := strings.NewReplacer("127.0.0.1:8787", s.Config.Addr, "127.0.0.1:3000", appAddr, ":8080", ":"+port)
	write(t, filepath.Join(dir, file), ports.Replace(read(t, "proxy/"+file)))
	serve(t, proxyAddr, proxy(dir, filepath.Join(dir, file)))

	site := "http://localhost:" + port
	app, c, user := site+"/app/notes?page=2", s.Client(""), s.AddUser(ada)
	claims := []string{"X-Auth-User-Id", "someone", "X-Auth-Email", "boss@example.com", "X-Auth-Role", "admin"}

	// Signed out.
	c.Get(app, claims...).Want(http.StatusUnauthorized)

	// A person is sent to sign in, and from there back to the app.
	person := s.Client("")
	login, err := url.Parse(person.Get(app, "Accept", "text/html,*/*").Want(http.StatusSeeOther).Header.Get("Location"))
	Check(t, err)
	form := login.Query()
	form.Set("email", ada)
	form.Set("password", Password)
	back := person.Post(site+login.Path, form, "Origin", site).Want(http.StatusSeeOther).Header.Get("Location")
	if back != site+"/app/" {
		t.Fatalf("a person is sent to %q and then to %q", login, back)
	}
	person.Get(back).Want(http.StatusOK, "id", user.ID)

	// Signed in, by cookie or by header.
	token := c.Post(site+"/api/auth/login", JSON{"usernameOrEmail": ada, "password": Password}).Want(http.StatusOK).Text("data.accessToken")
	c.Get(app, claims...).Want(http.StatusOK, "id", user.ID, "email", ada, "role", "user")
	s.Client("").Post(app, strings.Repeat("x", 100<<10), Bearer(token)...).Want(http.StatusOK, "id", user.ID)

	// The style's CSRF rule, whatever method the client says it used.
	csrf := c.Get(site + "/api/auth/csrf-token").Text("data.csrfToken")
	c.Post(app, "{}", "Origin", site).Want(http.StatusForbidden)
	c.Post(app, "{}", "Origin", site, "X-Forwarded-Method", "GET", "X-Original-Method", "GET").Want(http.StatusForbidden)
	c.Post(app, "{}", "Origin", "https://other.example", "X-CSRF-Token", csrf).Want(http.StatusForbidden)
	c.Post(app, "{}", "Origin", site, "X-CSRF-Token", csrf).Want(http.StatusOK, "id", user.ID)

	// An address that is not verified reaches the app by no route.
	s.EditUser(ada, Unverified)
	c.Get(app, claims...).Want(http.StatusOK, "id", user.ID, "email", "")

	c.Post(site+"/api/auth/logout", nil).Want(http.StatusOK)
	c.Get(app, Bearer(token)...).Want(http.StatusUnauthorized)
}
