package providerflows

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/postern-auth/postern/internal/auth"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	pt "github.com/postern-auth/postern/internal/testkit/providertest"
)

const badState = "PROVIDER_STATE_INVALID"

func TestRedirectFlowSetsBothCookiesAndLogsNoSecret(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite, "OIDC_TRUST_EMAIL=true")
	for _, f := range w.All() {
		browser := w.Client(otpPrefix)
		back := leave(t, browser, "/"+f.Name)
		landed(t, comeBack(browser, back), appOrigin+"/dashboard")
		browser.Get("/me").Want(http.StatusOK, "data.user.email", ada.Email, "data.user.avatar", ada.Avatar)
		browser.Post("/refresh", nil).Want(http.StatusOK)
		for _, field := range []string{"code", "state"} {
			if strings.Contains(w.Logs(), back.Fields.Get(field)) {
				t.Errorf("%s: the log holds the %s", f.Name, field)
			}
		}
	}
}

func TestStateIsBoundToBrowserProviderAndTime(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	for _, f := range w.All() {
		browser, other := w.Client(otpPrefix), w.Client(otpPrefix)
		leave(t, other, "/"+f.Name)
		back := leave(t, browser, "/"+f.Name)
		state := back.Fields.Get("state")

		comeBack(w.Client(otpPrefix), back).Want(http.StatusBadRequest, "errorCode", badState)
		comeBack(other, back).Want(http.StatusBadRequest, "errorCode", badState)
		elsewhere := "/github/callback?"
		if f == w.GitHub {
			elsewhere = "/google/callback?"
		}
		browser.Get(elsewhere+back.Fields.Encode()).Want(http.StatusBadRequest, "errorCode", badState)
		for _, wrong := range []string{"", "x", state[:len(state)-4]} {
			back.Fields.Set("state", wrong)
			comeBack(browser, back).Want(http.StatusBadRequest, "errorCode", badState)
		}
		back.Fields.Set("state", state)
		w.Advance(auth.TripTTL)
		comeBack(browser, back).Want(http.StatusBadRequest, "errorCode", badState)
	}
	if w.User(ada.Email) != nil {
		t.Error("an account was made")
	}
}

func TestStateWorksOnceOnAnyNode(t *testing.T) {
	Each(t, func(t *testing.T, engine Engine) {
		w := start(t, engine)
		node, browser := w.Node("POSTERN_PUBLIC_URL="+w.URL), w.Client(otpPrefix)
		consent := browser.Get("/google").Header.Get("Location")
		// Each has a good code of its own, so only the state can stop them.
		backs := make([]pt.Callback, 20)
		for i := range backs {
			if backs[i] = pt.Consent(t, consent); i%2 == 0 {
				backs[i].URL = node.URL + otpPrefix + "/google/callback"
			}
		}
		got := AtOnce(len(backs), func(i int) *Reply { return comeBack(browser, backs[i]) })
		if got[http.StatusFound] != 1 || got[http.StatusBadRequest] != len(backs)-1 {
			t.Errorf("got the statuses %v", got)
		}
	})
}

func TestCodeFromAnotherTripIsRefused(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	for _, f := range w.All() {
		thief := w.Client(otpPrefix)
		back := leave(t, thief, "/"+f.Name)
		back.Fields.Set("code", leave(t, w.Client(otpPrefix), "/"+f.Name).Fields.Get("code"))
		noSession(t, comeBack(thief, back).Want(http.StatusUnauthorized))
	}
}

func TestHEADSpendsNothingAndAnOlderTabStillWorks(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	browser := w.Client(otpPrefix)
	older := leave(t, browser, "/google")
	leave(t, browser, "/google")
	browser.Do(http.MethodHead, older.URL+"?"+older.Fields.Encode(), nil).Want(http.StatusMethodNotAllowed)
	landed(t, comeBack(browser, older), appOrigin+"/dashboard")
}

func TestCancellingLandsInTheAppWithAReason(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	browser := w.Client(otpPrefix)
	for _, f := range w.All() {
		f.Cancel()
		landed(t, comeBack(browser, leave(t, browser, "/"+f.Name)), appOrigin+"/login", "error", "access_denied", "provider", f.Name)
	}
	back := leave(t, browser, "/google")
	back.Fields.Set("error", "<script>")
	landed(t, comeBack(browser, back), appOrigin+"/login", "error", "provider_error", "error_description", auth.ErrDeclined.Message)
}

func TestReturnTargetMustBeAllowed(t *testing.T) {
	t.Parallel()
	browser := start(t, SQLite).Client(otpPrefix)
	landed(t, comeBack(browser, leave(t, browser, "/google?return_to="+url.QueryEscape(appOrigin+"/a?b=c"))), appOrigin+"/a", "b", "c")
	for _, target := range hostileTargets {
		browser.Get("/google?return_to="+url.QueryEscape(target)).Want(http.StatusBadRequest, "errorCode", "VALIDATION_ERROR")
	}
}

var hostileTargets = []string{
	"https://evil.example", "//evil.example", `/\evil.example`, "javascript:alert(1)",
	appOrigin + ".evil.example", appOrigin + "@evil.example", appOrigin + ":444", "http://app.example",
}

func TestProviderOutageIsClearAndSparesPasswords(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite, "GITHUB_CLIENT_ID=", "GITHUB_CLIENT_SECRET=")
	w.Google.Intercept(pt.DiscoveryPath, pt.Reply(http.StatusInternalServerError, nil))
	w.OIDC.Intercept(pt.TokenPath, pt.Reply(http.StatusInternalServerError, nil))
	api := w.Client(otpPrefix)
	api.Get("/google").Want(http.StatusServiceUnavailable, "errorCode", "PROVIDER_UNAVAILABLE", "message", "Google could not be reached. Please try again shortly.")
	w.visit(w.OIDC, ada).Want(http.StatusServiceUnavailable, "errorCode", "PROVIDER_UNAVAILABLE")
	api.Get("/github").Want(http.StatusServiceUnavailable, "errorCode", "PROVIDER_NOT_CONFIGURED")
	api.Get("/github/callback?code=x").Want(http.StatusServiceUnavailable, "errorCode", "PROVIDER_NOT_CONFIGURED")
	w.AddUser(ada.Email)
	api.Post("/login", JSON{"usernameOrEmail": ada.Email, "password": Password}).Want(http.StatusOK)
}

func TestStartAndCallbackShareTenRequests(t *testing.T) {
	t.Parallel()
	browser := start(t, SQLite, "POSTERN_RATE_LIMITS=on").Client(otpPrefix)
	for range 5 {
		comeBack(browser, leave(t, browser, "/google")).Want(http.StatusFound)
	}
	browser.Get("/google").Want(http.StatusTooManyRequests, "errorCode", "RATE_LIMITED")
}

func TestBindingCookieOverHTTPSSurvivesApplesPost(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite, "POSTERN_PUBLIC_URL=https://auth.example.com", "POSTERN_COOKIE_DOMAIN=example.com")
	browser := w.Client(otpPrefix)
	reply := browser.Get("/apple")
	if c := reply.Cookie("__Host-postern_provider"); c == nil || !c.Secure || !c.HttpOnly || c.SameSite != http.SameSiteNoneMode || c.Domain != "" {
		t.Fatalf("got the cookie %v", c)
	}
	back := pt.Consent(t, reply.Header.Get("Location"))
	back.URL = strings.TrimPrefix(back.URL, "https://auth.example.com"+otpPrefix)
	landed(t, comeBack(browser, back, "Sec-Fetch-Site", "cross-site"), appOrigin+"/dashboard")
}
