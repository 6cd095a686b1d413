package examples_test

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

func TestEmbeddedInAnotherModule(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	clone, err := filepath.Abs("..")
	Check(t, err)
	write(t, filepath.Join(dir, "main.go"), read(t, "embed/main.go"))
	write(t, filepath.Join(dir, "go.sum"), read(t, "../go.sum")) // so that no checksum need be fetched
	goCommand(t, dir, "mod", "init", "example.com/app")
	goCommand(t, dir, "mod", "edit", "-require", "github.com/postern-auth/postern@v0.0.0", "-replace", "github.com/postern-auth/postern="+clone)
	goCommand(t, dir, "build", "-mod=mod", "-o", "app")

	// A second Postern on the same data lends its mailbox and its client.
	s := Start(t, SQLite)
	addr, port := freeAddr(t)
	cmd := exec.Command(filepath.Join(dir, "app"), "-port", port)
	cmd.Env = []string{
		"POSTERN_DATA=" + s.Config.DataDir, "POSTERN_SECRET=" + Secret,
		"POSTERN_SMTP_URL=" + s.SMTP.URL(), "POSTERN_MAIL_FROM=postern@example.com",
	}
	app := serve(t, addr, cmd)
	site, c := "http://"+addr, s.Client("")

	c.Get(site+"/hello").Want(http.StatusUnauthorized, "status", 401)
	c.Post(site+"/api/auth/register", JSON{"username": "ada", "email": ada, "password": Password, "confirmPassword": Password}).Want(http.StatusCreated)
	token := c.Post(site+"/api/auth/verify-email", JSON{"email": ada, "otp": s.Mail(ada).Code()}).Want(http.StatusOK).Text("data.accessToken")
	if got := c.Get(site + "/hello").Want(http.StatusOK).Body; got != "Hello, "+ada+"\n" {
		t.Errorf("the app said %q", got)
	}
	c.Post(site+"/api/auth/logout", nil).Want(http.StatusOK)
	c.Get(site+"/hello", Bearer(token)...).Want(http.StatusUnauthorized)

	Check(t, app.Stop(os.Interrupt))
	Check(t, app.ExitErr())
}
