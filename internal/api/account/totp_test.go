package account_test

import (
	"bytes"
	"maps"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/config"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

const wrong, spentToken = "MFA_CODE_INVALID", "MFA_TOKEN_INVALID"

func TestEnrolmentTakesEffectWithItsFirstCode(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		c := w.as(ada)
		c.Post("/totp/confirm", JSON{"code": "123456"}).Want(400, "code", "TOTP_NOT_STARTED")
		started := c.Post("/totp", nil).Want(200)
		secret := started.Text("secret")
		uri, err := url.Parse(started.Text("uri"))
		Check(t, err)
		if uri.Scheme != "otpauth" || uri.Host != "totp" || uri.Path != "/Postern:"+ada || uri.Query().Get("secret") != secret || len(secret) != 32 {
			t.Fatalf("uri %s for secret %s", uri, secret)
		}
		c.Post("/totp/confirm", JSON{"code": "12345"}).Want(400, "field", "code")
		c.Post("/totp/confirm", JSON{"code": w.wrongCode(secret)}).Want(400, "code", wrong)
		login(w.style(config.Bearer), ada, Password).Want(200)

		first := w.code(secret, 0)
		recovery := texts(c.Post("/totp/confirm", JSON{"code": first}).Want(200).Value("recoveryCodes"), "")
		w.told(ada, "Two-step verification was turned on")
		c.Get("/totp").Want(200, "", JSON{"offered": true, "enabled": true, "recoveryCodesLeft": 10})
		c.Post("/totp", nil).Want(409, "code", "TOTP_ALREADY_ON")
		w.finish(w.halfway(), first).Want(400, "code", wrong)

		if bytes.Contains(w.User(ada).TOTPSecret, []byte(secret)) || strings.Contains(w.Logs(), secret) || strings.Contains(w.Logs(), recovery[0]) {
			t.Error("a secret is stored or logged in the clear")
		}
	})
}

func TestAnEnrolmentIsReplacedByTheNextAndLapses(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		c := w.as(ada)
		old, secret := c.Post("/totp", nil).Text("secret"), c.Post("/totp", nil).Text("secret")
		c.Post("/totp/confirm", JSON{"code": w.code(old, 0)}).Want(400, "code", wrong)
		w.Advance(31 * time.Minute)
		c.Post("/totp/confirm", JSON{"code": w.code(secret, 0)}).Want(400, "code", "TOTP_NOT_STARTED")
	})
}

func TestWrongFirstCodesEndOnlyThatEnrolment(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		c := w.as(ada)
		secret := c.Post("/totp", nil).Text("secret")
		for range 10 {
			c.Post("/totp/confirm", JSON{"code": w.wrongCode(secret)}).Want(400, "code", wrong)
		}
		c.Post("/totp/confirm", JSON{"code": w.code(secret, 0)}).Want(400, "code", "TOTP_NOT_STARTED")
		secret, _ = w.enrol(c)
		w.finish(w.halfway(), w.code(secret, 0)).Want(200)
	})
}

func TestAnImportedSecretIsEnforcedEvenWhenEnrolmentIsOff(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite, "POSTERN_TOTP=off")
	w.as(bob).Post("/totp", nil).Want(403, "code", "TOTP_NOT_OFFERED")
	w.importSecret()
	// The last six digits of two examples in RFC 6238, appendix B.
	w.Advance(time.Unix(1234567890, 0).Sub(w.Now()))
	w.finish(w.halfway(), "005 924").Want(200)
	w.Advance(time.Unix(2000000000, 0).Sub(w.Now()))
	c := w.holder(w.finish(w.halfway(), "279037").Want(200).Text("session.accessToken"))
	c.Get("/totp").Want(200, "", JSON{"offered": false, "enabled": true, "recoveryCodesLeft": 0})
	w.finish(w.halfway(), c.Post("/totp/recovery-codes", nil).Want(200).Text("recoveryCodes.9")).Want(200)
}

func TestACodeMayBeOneStepOutAndNeverGoesBack(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	w.importSecret()
	for _, try := range []struct{ step, status int }{{-2, 400}, {2, 400}, {-1, 200}, {-1, 400}, {1, 200}, {0, 400}} {
		w.finish(w.halfway(), w.code(importedSecret, try.step)).Want(try.status)
	}
}

func TestOneCodeOrTokenSentManyTimesAtOnceWorksOnce(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		secret, recovery := w.enrol(w.as(ada))
		var tokens [20]string
		for i := range tokens {
			tokens[i] = w.halfway()
		}
		code, token := w.code(secret, 0), w.halfway()
		if got := AtOnce(20, func(i int) *Reply { return w.finish(tokens[i], code) }); !maps.Equal(got, map[int]int{200: 1, 400: 19}) {
			t.Errorf("one code: %v", got)
		}
		if got := AtOnce(9, func(i int) *Reply { return w.finish(token, recovery[i]) }); !maps.Equal(got, map[int]int{200: 1, 401: 8}) {
			t.Errorf("one token: %v", got)
		}
		w.told(ada, "You have 9 codes left")
		if got := AtOnce(20, func(i int) *Reply { return w.finish(tokens[i], recovery[9]) }); got[200] != 1 {
			t.Errorf("one recovery code: %v", got)
		}
	})
}

func TestGuessesAreBudgetedByAccountAndRecoveryCodesStillWork(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		secret, recovery := w.enrol(w.as(ada))
		tokens, guess := []string{w.halfway(), w.halfway()}, w.wrongCode(secret)
		w.finish(tokens[0], "12 34").Want(400, "code", wrong) // a slip that costs nothing
		if got := AtOnce(30, func(i int) *Reply { return w.finish(tokens[i%2], guess) }); !maps.Equal(got, map[int]int{400: 10, 429: 20}) {
			t.Fatalf("statuses %v", got)
		}
		w.told(ada, "Too many incorrect")
		w.reset()
		token := login(w.style(config.Bearer), ada, newPassword).Want(403).Text("mfaToken")
		if wait := w.finish(token, w.code(secret, 0)).Want(429, "code", "TOO_MANY_MFA_CODES").Header.Get("Retry-After"); wait != "86400" {
			t.Errorf("Retry-After is %q", wait)
		}
		w.finish(token, "AAAA-AAAA-AAAA").Want(429)
		w.finish(token, strings.ToLower(strings.ReplaceAll(recovery[0], "-", " "))).Want(200)
		w.finish(login(w.style(config.Bearer), ada, newPassword).Text("mfaToken"), w.code(secret, 0)).Want(200)
	})
}

func TestAnMFATokenIsBoundToItsStyleTimeAndCredentials(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		c := w.as(ada)
		secret, _ := w.enrol(c)
		token := w.halfway()
		w.holder(token).Get("").Want(401)
		w.style(config.Regcode).Post("/mfa", JSON{"mfaToken": token, "code": w.code(secret, 0)}).Want(401, "code", spentToken)
		w.finish(w.SignIn(config.Bearer, bob).AccessToken, w.code(secret, 0)).Want(401, "code", spentToken)

		for _, void := range []func(){
			func() { w.Advance(5*time.Minute + time.Second) },
			func() { c.Do(del, "/sessions", nil).Want(200) },
			func() { c.Post("/password", JSON{"newPassword": Password}).Want(204) },
		} {
			token = w.halfway()
			void()
			w.finish(token, w.code(secret, 0)).Want(401, "code", spentToken)
		}
		token = w.halfway()
		w.finish(token, w.wrongCode(secret)).Want(400)
		w.finish(token, w.code(secret, 0)).Want(200) // none of the refusals spent the code
	})
}

func TestRenewingOrTurningOffVoidsTheRecoveryCodes(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		c := w.as(ada)
		_, old := w.enrol(c)
		renewed := texts(c.Post("/totp/recovery-codes", nil).Want(200).Value("recoveryCodes"), "")
		w.told(ada, "New recovery codes")
		token := w.halfway()
		w.finish(token, old[0]).Want(400, "code", wrong)

		c.Do(del, "/totp", nil).Want(204)
		w.told(ada, "turned off")
		c.Get("/totp").Want(200, "enabled", false, "recoveryCodesLeft", 0)
		c.Do(del, "/totp", nil).Want(409, "code", "TOTP_NOT_ON")
		c.Post("/totp/recovery-codes", nil).Want(409, "code", "TOTP_NOT_ON")
		login(w.style(config.Bearer), ada, Password).Want(200)

		secret, _ := w.enrol(c)
		w.finish(token, w.code(secret, 0)).Want(401, "code", spentToken)
		w.finish(w.halfway(), renewed[0]).Want(400, "code", wrong)
	})
}

func TestAnAdministratorsSignOutEndsASignInUnderWay(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	w.importSecret()
	pending := w.halfway()
	_, err := w.Auth.AdminAs("test").EndSessions(t.Context(), w.User(ada).ID)
	Check(t, err)
	w.finish(pending, w.code(importedSecret, 0)).Want(401, "code", "MFA_TOKEN_INVALID")
}
