package account_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/webauthn"
	"github.com/chromedp/chromedp"

	"github.com/postern-auth/postern/internal/config"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/browser"
)

func TestTheManualsPasskeyScriptWorksInChromium(t *testing.T) {
	t.Parallel()
	manual, err := os.ReadFile("../../../docs/account.md")
	Check(t, err)
	_, script, _ := strings.Cut(string(manual), "```js\n")
	script, _, _ = strings.Cut(script, "```")

	w, tab := start(t, SQLite), browser.New(t)
	Check(t, chromedp.Do(tab, chromedp.Navigate(w.URL+"/health")))
	_, err = chromedp.Call(tab, webauthn.Enable, webauthn.EnableParams{})
	Check(t, err)
	_, err = chromedp.Call(tab, webauthn.AddVirtualAuthenticator, webauthn.AddVirtualAuthenticatorParams{Options: &webauthn.VirtualAuthenticatorOptions{
		Protocol: "ctap2", Transport: "internal", HasResidentKey: true, HasUserVerification: true, IsUserVerified: true, AutomaticPresenceSimulation: true,
	}})
	Check(t, err)

	token, err := chromedp.Run(tab, chromedp.Evaluate[string](fmt.Sprintf(`%s
		async function post(path, body) {
			const reply = await fetch(path, { method: "POST", headers: { Authorization: "Bearer %s" }, body: JSON.stringify(body) });
			if (!reply.ok) throw new Error(await reply.text());
			return reply.json();
		}
		addPasskey("Laptop").then(signInWithPasskey).then((reply) => reply.data.accessToken)`,
		script, w.SignIn(config.OTP, ada).AccessToken), chromedp.EvalAwaitPromise))
	Check(t, err)
	w.holder(token).Get("/passkeys").Want(200, "passkeys.0.name", "Laptop", "passkeys.0.lastUsedAt", Present)
}
