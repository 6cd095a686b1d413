package account_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	pt "github.com/postern-auth/postern/internal/testkit/providertest"
)

func currentID(c *Client) string {
	for _, s := range c.Get("/sessions").Want(200).Value("sessions").([]any) {
		if s := s.(JSON); s["current"] == true {
			return s["id"].(string)
		}
	}
	return ""
}

func TestEveryRouteNeedsASessionAndACookieNeedsAnOrigin(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	stranger, browser, tried := w.Client(""), w.Client(""), 0
	browser.SetCookie(edge.AccessCookie, w.SignIn(config.Cookie, ada).AccessToken)
	for path, operations := range w.Edge.OpenAPI("test")["paths"].(map[string]JSON) {
		if !strings.HasPrefix(path, "/api/account") || path == "/api/account/email/confirm" {
			continue
		}
		for method := range operations {
			tried++
			method, path := strings.ToUpper(method), strings.ReplaceAll(path, "{id}", "1")
			if kind := stranger.Do(method, path, nil).Want(401, "status", 401, "code", "UNAUTHORIZED").Header.Get("Content-Type"); kind != "application/problem+json" {
				t.Errorf("%s %s failed as %s", method, path, kind)
			}
			if method != http.MethodGet {
				browser.Do(method, path, nil).Want(403, "code", edge.ErrOrigin.Code)
				browser.Do(method, path, nil, "Origin", "https://other.example").Want(403, "code", edge.ErrOrigin.Code)
			}
		}
	}
	if tried < 20 {
		t.Fatalf("found only %d routes", tried)
	}
	browser.Do(patch, "/api/account", JSON{"name": "Ada"}, "Origin", w.URL).Want(200, "name", "Ada")
	browser.Do(http.MethodPut, "/api/account", nil, "Origin", w.URL).Want(405)
	for _, style := range config.StyleNames {
		w.holder(w.SignIn(style, ada).AccessToken).Get("").Want(200, "email", ada)
	}
}

func TestAProfileChangesOnlyInWhatItsOwnerMaySet(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		c, preferences := w.as(ada), JSON{"theme": "dark"}
		c.Do(patch, "", JSON{"name": "<b>Ada</b>", "timezone": "Europe/Paris", "preferences": preferences, "role": "admin", "email": moved}).Want(200)
		c.Do(patch, "", JSON{"name": "Lost", "username": "BOB"}).Want(409, "field", "username")
		for _, zone := range []string{"Mars", "", "Local", "Europe//Paris", "./UTC"} {
			c.Do(patch, "", JSON{"name": "Lost", "timezone": zone}).Want(400, "field", "timezone")
		}
		c.Do(patch, "", JSON{"preferences": []int{1}}).Want(400, "field", "preferences")
		c.Do(patch, "", JSON{"username": ""}).Want(200, "username", nil)
		c.Get("").Want(200, "name", "<b>Ada</b>", "timezone", "Europe/Paris", "preferences", preferences, "role", "user", "email", ada,
			"hasPassword", true, "totpEnabled", false, "subscription", nil)
	})
}

// sensitive lists the changes that need proof; gains says that an unverified account may not make them.
var sensitive = []struct {
	method, path string
	gains        bool
}{
	{"POST", "/email", true}, {"POST", "/totp", true}, {"POST", "/passkeys/options", true}, {"POST", "/identities", true}, {"POST", "/identities/start", true},
	{"POST", "/password", false}, {"POST", "/totp/recovery-codes", false}, {del, "/totp", false},
	{del, "/passkeys/1", false}, {del, "/identities/1", false}, {del, "", false},
}

func TestSensitiveChangesNeedThePasswordOrARecentSignIn(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	c, other := w.as(ada), w.as(ada)
	w.Advance(15 * time.Minute)
	body := JSON{"email": moved, "newPassword": newPassword, "provider": "google"}
	for _, change := range sensitive {
		body["currentPassword"] = ""
		c.Do(change.method, change.path, body).Want(403, "code", "REAUTHENTICATION_REQUIRED")
		body["currentPassword"] = newPassword
		c.Do(change.method, change.path, body).Want(401, "code", "WRONG_PASSWORD", "field", "currentPassword")
	}
	c.Post("/totp", withPassword).Want(200)
	c.Post("/reauthenticate", nil).Want(400, "field", "currentPassword")
	c.Post("/reauthenticate", body).Want(401, "code", "WRONG_PASSWORD")
	c.Post("/totp", nil).Want(403)

	c.Post("/reauthenticate", withPassword).Want(204)
	c.Post("/totp", nil).Want(200)
	other.Post("/totp", nil).Want(403)
	w.Advance(15 * time.Minute)
	c.Post("/totp", nil).Want(403)
}

func TestAnUnverifiedAccountGainsNothing(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	w.EditUser(ada, Unverified)
	c := w.holder(w.SignIn(config.Bearer, ada).AccessToken)
	for _, change := range sensitive {
		if change.gains {
			c.Do(change.method, change.path, JSON{"email": moved, "provider": "google"}).Want(403, "code", "EMAIL_NOT_VERIFIED")
		}
	}
	c.Do(del, "", nil).Want(204)
	w.NoMail(ada)
}

func TestANewPasswordEndsTheOtherSessions(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	c, other := w.as(ada), w.as(ada)
	c.Post("/password", JSON{"newPassword": "short"}).Want(400, "code", "PASSWORD_TOO_SHORT", "field", "newPassword")
	c.Post("/password", JSON{"newPassword": newPassword}).Want(204)
	w.told(ada, "password was changed")
	other.Get("").Want(401)
	c.Get("").Want(200)
	login(w.style(config.Bearer), ada, newPassword).Want(200)
}

func TestANewPasswordEndsMailedLinksOnlyOnceTheAddressIsProved(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	style := w.style(config.Cookie)
	changePassword := func(email string) {
		w.holder(w.SignIn(config.Bearer, email).AccessToken).Post("/password", JSON{"newPassword": Password}).Want(204)
	}
	mailed := func(route, email string) string {
		style.Post(route, JSON{"email": email}).Want(200)
		return w.mailedToken(email)
	}
	reset := mailed("/forgot-password", ada)
	changePassword(ada)
	style.Post("/reset-password", JSON{"token": reset, "newPassword": newPassword}).Want(400, "code", "LINK_INVALID")

	w.EditUser(bob, Unverified)
	verify, reset := mailed("/resend-verification", bob), mailed("/forgot-password", bob)
	changePassword(bob)
	style.Get("/verify?token=" + verify).Want(200)
	style.Post("/reset-password", JSON{"token": reset, "newPassword": newPassword}).Want(200)
}

func TestSessionsOfEveryStyleAreListedAndEnded(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		c, second, bobs := w.as(ada), w.holder(w.SignIn(config.Mobile, ada).AccessToken), w.as(bob)
		w.Advance(time.Minute)
		style := w.style(config.Bearer)
		style.Header.Set("User-Agent", "Mozilla/5.0 (iPhone) Safari/604.1")
		phone := w.holder(login(style, ada, Password).Want(200).Text("session.accessToken"))
		c.Get("/sessions").Want(200, "sessions.0.device", "Safari on iPhone", "sessions.0.style", "bearer", "sessions.0.ip", "127.0.0.1",
			"sessions.0.current", false, "sessions.0.lastUsedAt", edge.Time(w.Now()), "sessions.2", Present, "sessions.3", Absent)

		path := "/sessions/" + currentID(phone)
		bobs.Do(del, path, nil).Want(404, "code", "UNKNOWN_SESSION")
		phone.Get("").Want(200)
		c.Do(del, path, nil).Want(204)
		phone.Get("").Want(401)
		c.Do(del, path, nil).Want(404)

		second.Get("").Want(200)
		c.Do(del, "/sessions", nil).Want(200, "ended", 1)
		second.Get("").Want(401)
		bobs.Get("").Want(200)
		c.Get("/sessions").Want(200, "sessions.0.current", true, "sessions.1", Absent)
	})
}

func TestProvidersAreLinkedAndTheLastWayInStays(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		c := w.as(ada)
		c.Get("/identities").Want(200, "identities", []JSON{}, "providers.0", JSON{"provider": "google", "label": "Google"})
		c.Post("/identities/start", JSON{"provider": "github", "returnTo": "https://other.example/"}).Want(400, "field", "returnTo")
		consent := c.Post("/identities/start", JSON{"provider": "github", "returnTo": "/settings"}).Want(200).Text("url")
		if landing := w.comeBack(c, consent).Want(302).Header.Get("Location"); !strings.HasSuffix(landing, "/settings?linked=github") {
			t.Fatalf("landed at %s", landing)
		}
		w.Advance(time.Second)
		google := JSON{"provider": "google", "idToken": w.fakes.Google.IDToken(pt.Grant{Person: pt.Ada})}
		links := c.Post("/identities", google).Want(200, "identities.0.provider", "github", "identities.1.provider", "google")
		w.as(bob).Post("/identities", google).Want(409, "code", "PROVIDER_ALREADY_LINKED")

		w.EditUser(ada, func(u *auth.User) { u.PasswordHash = "" })
		last := "/identities/" + links.Text("identities.1.id")
		c.Do(del, "/identities/"+links.Text("identities.0.id"), nil).Want(204)
		c.Do(del, last, nil).Want(409, "code", "LAST_SIGN_IN_METHOD")
		key := "/passkeys/" + w.authenticator().register(c).Want(201).Text("id")
		c.Do(del, last, nil).Want(204)
		c.Do(del, key, nil).Want(409, "code", "LAST_SIGN_IN_METHOD")
		c.Post("/password", JSON{"newPassword": newPassword}).Want(204)
		c.Do(del, key, nil).Want(204)
	})
}

func TestDeletionLeavesNoWayInAndTellsApple(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		c, key, id := w.as(ada), w.authenticator(), w.User(ada).ID
		secret, _ := w.enrol(c)
		key.register(c).Want(201)
		w.told(ada, "passkey")
		code := w.fakes.Apple.Code(pt.Grant{Person: pt.Ada, RedirectURI: w.URL, Nonce: "a nonce"})
		c.Post("/identities", JSON{"provider": "apple", "code": code, "redirectUri": w.URL, "nonce": "a nonce"}).Want(200)
		w.told(ada, "Apple was added")
		pending := w.halfway()

		c.Do(del, "", withPassword).Want(204)
		w.told(ada, "Your account was deleted")
		c.Get("").Want(401)
		w.finish(pending, w.code(secret, 0)).Want(401)
		key.signIn(w.style(config.Bearer)).Want(401)
		Eventually(t, "Apple is told", func() bool { return slices.Equal(w.fakes.Apple.Revoked(), []string{pt.Ada.Subject}) })
		left, err := w.DB.Read(t.Context()).RecoveryCodesLeft(id)
		if Check(t, err); left != 0 || w.User(ada) != nil || w.User(bob) == nil {
			t.Errorf("%d recovery codes are left, with %v and %v", left, w.User(ada), w.User(bob))
		}
	})
}
