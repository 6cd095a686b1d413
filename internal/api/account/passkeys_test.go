package account_test

import (
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/store"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

func TestAPasskeySignsInToEveryStyleUntilItIsRemoved(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		c, key := w.as(ada), w.authenticator()
		options := c.Post("/passkeys/options", nil).Want(200, "publicKey.rp.id", "localhost", "publicKey.user.name", ada,
			"publicKey.authenticatorSelection.userVerification", "required", "publicKey.authenticatorSelection.residentKey", "required")
		request := key.create(options)
		request["name"] = " <b>Laptop</b> "
		path := "/passkeys/" + c.Post("/passkeys", request).Want(201, "name", "<b>Laptop</b>", "lastUsedAt", nil).Text("id")
		w.told(ada, "A passkey was added to your account. A password reset does not remove it")
		c.Post("/passkeys", request).Want(400, "code", "PASSKEY_CEREMONY_INVALID")
		c.Post("/passkeys/options", nil).Want(200, "publicKey.excludeCredentials",
			[]JSON{{"type": "public-key", "id": encode(key.id), "transports": []string{"internal", "hybrid"}}})

		for _, name := range config.StyleNames {
			style := w.style(name)
			if caller := w.signedIn(style, key.signIn(style).Want(200)); caller.User.Email != ada || caller.Session.Style != name || caller.Session.Method != "passkey" {
				t.Errorf("%s: signed in as %s, %+v", name, caller.User.Email, caller.Session)
			}
		}
		c.Do(patch, path, JSON{"name": " "}).Want(400, "field", "name")
		c.Do(patch, path, JSON{"name": "Desk"}).Want(200, "name", "Desk")
		c.Get("/passkeys").Want(200, "offered", true, "passkeys.0.name", "Desk", "passkeys.0.lastUsedAt", edge.Time(w.Now()), "passkeys.1", Absent)

		other := w.as(bob)
		other.Do(patch, path, JSON{"name": "Mine"}).Want(404, "code", "PASSKEY_NOT_FOUND")
		other.Do(del, path, nil).Want(404, "code", "PASSKEY_NOT_FOUND")
		new(*key).register(other).Want(409, "code", "PASSKEY_EXISTS")

		c.Do(del, path, nil).Want(204)
		w.told(ada, "A passkey was removed")
		key.signIn(w.style(config.Bearer)).Want(401, "code", "PASSKEY_REFUSED")
	})
}

func TestAPasskeyMustPassEveryCheck(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	c, style, key := w.as(ada), w.style(config.Bearer), w.authenticator()
	key.register(c).Want(201)
	flaws := map[string]func(*authenticator){
		"not unlocked":   func(a *authenticator) { a.flags = userPresent },
		"nobody present": func(a *authenticator) { a.flags = userVerified },
		"another origin": func(a *authenticator) { a.origin = "https://other.example" },
		"another domain": func(a *authenticator) { a.domain = "other.example" },
	}
	for name, flaw := range flaws {
		fresh := w.authenticator()
		if flaw(fresh); fresh.register(c).Text("code") != "PASSKEY_INVALID" {
			t.Errorf("%s: not refused when adding", name)
		}
	}
	flaws["another key"] = func(a *authenticator) { a.key = w.authenticator().key }
	flaws["another user"] = func(a *authenticator) { a.userHandle = encode([]byte(w.User(bob).ID)) }
	for name, flaw := range flaws {
		flawed := *key
		if flaw(&flawed); flawed.signIn(style).Text("code") != "PASSKEY_INVALID" {
			t.Errorf("%s: not refused when signing in", name)
		}
	}
	for _, junk := range []any{nil, "text", 7, JSON{}, JSON{"id": "AA", "rawId": "AA", "type": "public-key", "response": JSON{}}} {
		style.Post("/passkey", JSON{"ceremony": style.Post("/passkey/options", nil).Text("ceremony"), "credential": junk}).Want(400, "code", "PASSKEY_INVALID")
		c.Post("/passkeys", JSON{"ceremony": c.Post("/passkeys/options", nil).Text("ceremony"), "credential": junk}).Want(400, "code", "PASSKEY_INVALID")
	}
	key.signIn(style).Want(200)
	w.EditUser(ada, func(u *auth.User) { u.Status = store.StatusSuspended })
	key.signIn(style).Want(403, "code", "ACCOUNT_SUSPENDED")
}

func TestACeremonyWorksOnceWhereItBeganForFiveMinutes(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		const refused = "PASSKEY_CEREMONY_INVALID"
		c, style, key := w.as(ada), w.style(config.Bearer), w.authenticator()
		key.flags, key.step = key.flags|synced, 0 // so that no counter stops a replay
		adding := key.create(c.Post("/passkeys/options", nil))
		w.as(ada).Post("/passkeys", adding).Want(400, "code", refused)
		style.Post("/passkey", adding).Want(400, "code", refused)
		c.Post("/passkeys", adding, "User-Agent", "Firefox/140.0 (Windows)").Want(201, "backedUp", true, "name", "Firefox on Windows")

		request, late := key.get(style.Post("/passkey/options", nil)), key.get(style.Post("/passkey/options", nil))
		w.style(config.Regcode).Post("/passkey", request).Want(400, "code", refused)
		style.Post("/passkey", JSON{"ceremony": late["ceremony"], "credential": request["credential"]}).Want(400, "code", "PASSKEY_INVALID")
		if got := AtOnce(20, func(int) *Reply { return style.Post("/passkey", request) }); !maps.Equal(got, map[int]int{200: 1, 400: 19}) {
			t.Fatalf("statuses %v", got)
		}
		w.Advance(5*time.Minute + time.Second)
		style.Post("/passkey", late).Want(400, "code", refused)
	})
}

func TestACounterThatFailsToRiseRefusesOnlyADeviceBoundPasskey(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	c, style := w.as(ada), w.style(config.Bearer)
	for flags, status := range map[byte]int{0: 401, synced: 200} {
		key := w.authenticator()
		key.flags |= flags
		key.register(c).Want(201)
		clone := *key
		key.signIn(style).Want(200)
		clone.signIn(style).Want(status)
		key.signIn(style).Want(200)
	}
}

func TestAnAccountHoldsTwentyPasskeys(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	c := w.as(ada)
	early := w.authenticator().create(c.Post("/passkeys/options", nil))
	for range 20 {
		w.authenticator().register(c).Want(201)
	}
	c.Post("/passkeys/options", nil).Want(409, "code", "TOO_MANY_PASSKEYS")
	c.Post("/passkeys", early).Want(409, "code", "TOO_MANY_PASSKEYS")
}

func TestPasskeysGoWhenAnUnverifiedAccountIsReclaimed(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	key := w.authenticator()
	key.register(w.as(ada)).Want(201)
	w.told(ada, "A passkey was added")
	w.EditUser(ada, Unverified) // as when an administrator changes the address
	w.reset()
	key.signIn(w.style(config.Bearer)).Want(401, "code", "PASSKEY_REFUSED")
}

func TestPasskeysServeTheAppsOfOneDomain(t *testing.T) {
	t.Parallel()
	android := "android:apk-key-hash:" + encode(digest([]byte("certificate")))
	w := start(t, SQLite, "POSTERN_PUBLIC_URL=https://auth.example.com", "APP_ORIGIN=https://app.example.com",
		"POSTERN_PASSKEY_DOMAIN=example.com", "POSTERN_PASSKEY_ANDROID_ORIGINS="+android,
		"POSTERN_ALLOWED_ORIGINS=https://a.test,https://b.test,https://c.test,https://d.test,https://e.test,https://f.test")
	key, style := w.authenticator(), w.style(config.Mobile)
	key.register(w.as(ada)).Want(201)
	style.Post("/passkey/options", nil).Want(200, "publicKey.rpId", "example.com", "publicKey.allowCredentials", Absent)
	for origin, status := range map[string]int{"https://app.example.com": 200, android: 200, "https://blog.example.com": 400, android + "A": 400} {
		key.origin = origin
		key.signIn(style).Want(status)
	}
}

func TestPasskeysAreNotOfferedAtAnIPAddress(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite, "POSTERN_PUBLIC_URL=http://127.0.0.1:8787")
	w.as(ada).Get("/passkeys").Want(200, "offered", false)
	w.style(config.Bearer).Post("/passkey/options", nil).Want(403, "code", "PASSKEYS_NOT_OFFERED")
}

func TestPasskeySettingsThatCannotWorkAreRefused(t *testing.T) {
	t.Parallel()
	for _, setting := range []string{"POSTERN_PASSKEY_DOMAIN=ample.com", "POSTERN_PASSKEY_DOMAIN=com", "POSTERN_PASSKEY_ANDROID_ORIGINS=AB:CD"} {
		_, err := config.Load(config.Source{Environ: []string{"POSTERN_PUBLIC_URL=https://auth.example.com", setting}})
		if name, _, _ := strings.Cut(setting, "="); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s gave %v", setting, err)
		}
	}
}

func TestACredentialThatCannotBeReadIsExplained(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	for path, c := range map[string]*Client{"/passkeys": w.as(ada), "/passkey": w.style(config.Bearer)} {
		ceremony := c.Post(path+"/options", nil).Want(200).Text("ceremony")
		for _, credential := range []any{nil, "text", JSON{}} {
			if r := c.Post(path, JSON{"ceremony": ceremony, "credential": credential}).Want(400, "code", "PASSKEY_INVALID"); !strings.Contains(r.Body, "toJSON()") {
				t.Error(r)
			}
		}
	}
}
