package examples_test

import (
	"encoding/json"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/postern-auth/postern/internal/config"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/need"
	"github.com/postern-auth/postern/internal/testkit/npm"
)

// startVerifier runs the Node example for s and returns its URL.
func startVerifier(t *testing.T, s *Server) string {
	t.Helper()
	var manifest struct{ Dependencies map[string]string }
	Check(t, json.Unmarshal([]byte(read(t, "jwt/package.json")), &manifest))
	modules := filepath.Join(npm.Install(t, "jose@"+manifest.Dependencies["jose"]), "node_modules")

	dir := t.TempDir()
	Check(t, os.CopyFS(dir, os.DirFS("jwt")))
	Check(t, os.RemoveAll(filepath.Join(dir, "node_modules")))
	Check(t, os.Symlink(modules, filepath.Join(dir, "node_modules")))
	addr, port := freeAddr(t)
	cmd := exec.Command(need.Program(t, "node"), filepath.Join(dir, "server.js"))
	cmd.Env = append(os.Environ(), "PORT="+port, "POSTERN_PUBLIC_URL="+s.URL, "JWT_SECRET="+s.Auth.SharedSecret())
	serve(t, addr, cmd)
	return "http://" + addr + "/whoami"
}

func TestJoseVerifiesAccessTokensAndNoOthers(t *testing.T) {
	t.Parallel()
	for name, setting := range map[string]string{
		"derived secret": "POSTERN_JWT_ALG=HS256",
		"chosen secret":  "JWT_SECRET=a secret shared with the app, and long enough",
		"key pair":       "POSTERN_JWT_ALG=ES256",
	} {
		t.Run(name, func(t *testing.T) {
			s := Start(t, SQLite, setting)
			app, c, user := startVerifier(t, s), s.Client(""), s.AddUser(ada)
			grant := s.SignIn(config.OTP, ada)
			c.Get(app, Bearer(grant.AccessToken)...).Want(http.StatusOK, "id", user.ID, "email", ada, "role", "user")
			c.Get(app).Want(http.StatusUnauthorized)
			c.Get(app, Bearer(grant.RefreshToken)...).Want(http.StatusUnauthorized)

			s.EditUser(ada, Unverified)
			unverified, err := s.Auth.Refresh(t.Context(), s.Styles[config.OTP].Policy, grant.RefreshToken)
			Check(t, err)
			c.Get(app, Bearer(unverified.AccessToken)...).Want(http.StatusForbidden)

			// The limit that the docs warn of.
			c.Post("/api/auth/logout", nil, Bearer(grant.AccessToken)...).Want(http.StatusOK)
			c.Get(app, Bearer(grant.AccessToken)...).Want(http.StatusOK)
		})
	}
}

// jose will not fetch the key set twice within 30 seconds, so this passes only
// because the next key was published ahead.
func TestJoseFollowsARotationAtOnce(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite, "POSTERN_JWT_ALG=ES256")
	app, c := startVerifier(t, s), s.Client("")
	s.AddUser(ada)
	before := s.SignIn(config.OTP, ada).AccessToken
	c.Get(app, Bearer(before)...).Want(http.StatusOK)

	_, err := s.Auth.RotateKey(t.Context())
	Check(t, err)
	c.Get(app, Bearer(s.SignIn(config.OTP, ada).AccessToken)...).Want(http.StatusOK)
	c.Get(app, Bearer(before)...).Want(http.StatusOK)
}
