package providerflows

import (
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	pt "github.com/postern-auth/postern/internal/testkit/providertest"
)

const totpSecret = "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP"

func withSecondFactor(w *world) func(*auth.User) {
	return func(u *auth.User) { u.TOTPSecret = w.Keys.Seal("totp", []byte(totpSecret)) }
}

// totpCode moves on to a time step that has not been used, and returns its code.
func (w *world) totpCode() string {
	w.Advance(30 * time.Second)
	code, err := totp.GenerateCode(totpSecret, w.Now())
	Check(w.t, err)
	return code
}

func TestSecondFactorIsAskedForAfterEveryProviderRoute(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite, "POSTERN_API=all", "OIDC_TRUST_EMAIL=true")
	// Taking the address back drops the password, but never an imported factor.
	w.AddUser(ada.Email, Unverified, withSecondFactor(w))
	postern := w.URL

	for _, f := range w.All() {
		browser := w.Client(otpPrefix)
		reply := comeBack(browser, leave(t, browser, "/"+f.Name))
		if noSession(t, reply); reply.Header.Get("Location") != postern+"/login/mfa" {
			t.Fatalf("%s: went to %q", f.Name, reply.Header.Get("Location"))
		}
		noSession(t, browser.Post(postern+"/login/mfa", url.Values{"code": {"abcdef"}}, "Origin", postern))
		reply = browser.Post(postern+"/login/mfa", url.Values{"code": {w.totpCode()}}, "Origin", postern)
		if reply.Header.Get("Location") != appOrigin+"/dashboard" {
			t.Fatalf("%s\nand went to %q", reply, reply.Header.Get("Location"))
		}
		browser.Get("/me").Want(http.StatusOK, "data.user.email", ada.Email)
	}

	page := w.Client(cookiePrefix)
	stop := page.Get(bareCode(w.GitHub)).Want(http.StatusForbidden, "code", "MFA_REQUIRED")
	noSession(t, stop)
	page.Post("/mfa", JSON{"mfaToken": stop.Text("mfaToken"), "code": w.totpCode()}).Want(http.StatusOK, "user.email", ada.Email)

	app := w.Client(mobilePrefix)
	for path, body := range map[string]JSON{"/google/login": w.googleToken(), "/google/callback-pkce": w.pkce("login"), "/apple/callback": w.appleCode("login")} {
		stop := app.Post(path, body).Want(http.StatusForbidden, "code", "MFA_REQUIRED", "token", Absent)
		app.Post("/mfa", JSON{"mfaToken": stop.Text("mfaToken"), "code": w.totpCode()}).Want(http.StatusOK, "token", Present)
	}
}

func TestUnlinkingVoidsASignInThatAwaitsItsSecondFactor(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite, "POSTERN_API=all")
	w.AddUser(ada.Email)
	owner := w.signIn(w.Google, ada)
	w.EditUser(ada.Email, withSecondFactor(w))
	app := w.Client(mobilePrefix)
	stop := app.Post("/google/login", w.googleToken()).Want(http.StatusForbidden, "code", "MFA_REQUIRED")

	Check(t, w.Auth.UnlinkProvider(t.Context(), owner, "", w.links(ada.Email)[0].ID))
	app.Post("/mfa", JSON{"mfaToken": stop.Text("mfaToken"), "code": w.totpCode()}).Want(http.StatusUnauthorized, "code", "MFA_TOKEN_INVALID")
}

func TestLinkingNeedsTheSameBrowserAndALiveSession(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	const email = "grace@example.com"
	w.AddUser(email)
	grant, browser := w.SignIn(config.OTP, email), w.Client("/api/account")
	begin := func(f *pt.Fake) pt.Callback {
		body := JSON{"provider": f.Name, "returnTo": appOrigin + "/settings"}
		return pt.Consent(t, browser.Post("/identities/start", body, Bearer(grant.AccessToken)...).Want(http.StatusOK).Text("url"))
	}

	back := begin(w.Apple)
	comeBack(w.Client(""), back).Want(http.StatusBadRequest)
	reply := comeBack(browser, back)
	landed(t, reply, appOrigin+"/settings", "linked", "apple")
	if reply.Cookie("postern_session") != nil {
		t.Error("linking started a session")
	}

	back = begin(w.Google)
	Check(t, w.Auth.SignOut(t.Context(), config.OTP, grant.AccessToken))
	landed(t, comeBack(browser, back), appOrigin+"/settings", "error", "session_ended")
	if links := w.links(email); len(links) != 1 {
		t.Errorf("got the links %+v", links)
	}
}
