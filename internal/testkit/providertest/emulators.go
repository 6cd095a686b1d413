package providertest

import (
	"encoding/json"
	"os"
	"os/exec"
	"testing"

	"github.com/oauth2-proxy/mockoidc"

	"github.com/postern-auth/postern/internal/provider"
	"github.com/postern-auth/postern/internal/testkit/need"
	"github.com/postern-auth/postern/internal/testkit/npm"
	"github.com/postern-auth/postern/internal/testkit/proc"
)

const emulateScript = `
const [addresses, user] = process.argv.slice(1).map((arg) => JSON.parse(arg));
import("emulate").then(async ({ createEmulator }) => {
  for (const [service, address] of Object.entries(addresses)) {
    const [hostname, port] = address.split(":");
    await createEmulator({ service, hostname, port: +port, baseUrl: "http://" + address, seed: { [service]: { users: [user] } } });
  }
});`

// Emulators starts providers that we did not write, and returns options that
// point at them: npm's emulate for Google, GitHub and Apple, and mockoidc. Each
// knows Ada's address, under a subject of its own. They keep real time.
func Emulators(t testing.TB) provider.Options {
	t.Helper()
	addresses := map[string]string{}
	for _, name := range []string{provider.Google, provider.GitHub, provider.Apple} {
		addresses[name] = must(proc.FreeAddr())
	}
	user := map[string]string{"email": Ada.Email, "login": Ada.Login, "name": Ada.FirstName + " " + Ada.LastName}
	cmd := exec.Command(need.Program(t, "node"), "--eval", emulateScript, string(must(json.Marshal(addresses))), string(must(json.Marshal(user))))
	cmd.Dir = npm.Install(t, "emulate@0.12.2")
	node := must(proc.Start(cmd, os.Kill))
	t.Cleanup(func() {
		if err := node.Stop(os.Kill); err != nil {
			t.Error(err)
		}
	})
	for _, address := range addresses {
		if err := node.Await(proc.Listening(address)); err != nil {
			t.Fatal(err)
		}
	}

	mock := must(mockoidc.Run())
	t.Cleanup(func() {
		if err := mock.Shutdown(); err != nil {
			t.Error(err)
		}
	})
	for range 100 { // each sign-in takes one from the queue
		mock.QueueUser(&mockoidc.MockUser{Subject: Ada.Subject, Email: Ada.Email, EmailVerified: true, PreferredUsername: Ada.Login})
	}
	o := options("http://"+addresses[provider.Google], "http://"+addresses[provider.GitHub], "http://"+addresses[provider.Apple], mock.Issuer())
	o.OIDC.ClientID, o.OIDC.ClientSecret = mock.ClientID, mock.ClientSecret
	return o
}
