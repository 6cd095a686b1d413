package providerflows

import (
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/oauth2"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
	pt "github.com/postern-auth/postern/internal/testkit/providertest"
)

const (
	mobileOnly = "POSTERN_API=mobile=" + mobilePrefix
	verifier   = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk"
	appPage    = appOrigin + "/auth/callback"
)

func with(body JSON, name string, value any) JSON {
	body = maps.Clone(body)
	body[name] = value
	return body
}

func titled(code, title, message string) JSON {
	return JSON{"code": code, "error": title, "message": message}
}

func (w *world) googleToken() JSON {
	return JSON{"googleIdToken": w.Google.IDToken(pt.Grant{Person: ada}), "platform": "android"}
}

func (w *world) googleCode() JSON {
	return JSON{"code": w.Google.Code(pt.Grant{Person: ada, RedirectURI: appPage}), "mode": "login", "redirectUri": appPage}
}

func (w *world) pkce(mode string) JSON {
	g := pt.Grant{Person: ada, ClientID: pt.GoogleAndroid, RedirectURI: pt.AndroidRedirect, Challenge: oauth2.S256ChallengeFromVerifier(verifier)}
	return JSON{"code": w.Google.Code(g), "codeVerifier": verifier, "redirectUri": g.RedirectURI, "mode": mode, "platform": "android"}
}

func (w *world) appleCode(mode string) JSON {
	g := pt.Grant{Person: ada, ClientID: pt.AppleBundle, Nonce: "n"}
	return JSON{"code": w.Apple.Code(g), "idToken": w.Apple.IDToken(g), "nonce": "n", "redirectUri": appPage, "mode": mode, "platform": "ios"}
}

func TestMobileLoginAndRegisterModes(t *testing.T) {
	const noGoogle = "No account found with this Google email. Please register first."
	for name, c := range map[string]struct {
		send            func(w *world, app *Client, mode string) *Reply
		authType        string
		unknown, exists JSON
	}{
		"ID token": {
			func(w *world, app *Client, mode string) *Reply { return app.Post("/google/"+mode, w.googleToken()) }, "GOOG",
			JSON{"code": "AUTH_GOOGLE_USER_NOT_FOUND", "message": noGoogle},
			JSON{"code": "AUTH_EMAIL_EXISTS", "message": "Email address is already registered. Please use login instead."},
		},
		"PKCE": {
			func(w *world, app *Client, mode string) *Reply {
				return app.Post("/google/callback-pkce", w.pkce(mode))
			}, "GOOG",
			titled("AUTH_GOOGLE_USER_NOT_FOUND", "User not found", noGoogle),
			titled("AUTH_EMAIL_EXISTS", "Email already exists", "An account with this Google email already exists. Please sign in instead."),
		},
		"Apple": {
			func(w *world, app *Client, mode string) *Reply {
				return app.Post("/apple/callback", with(w.appleCode(mode), "user", JSON{"name": JSON{"firstName": "Ada", "lastName": "Lovelace"}}))
			}, "APPE",
			titled("AUTH_APPLE_USER_NOT_FOUND", "User not found", "No account found with this Apple ID. Please register first."),
			titled("AUTH_EMAIL_EXISTS", "Email already exists", "An account with this Apple email already exists. Please sign in instead."),
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := start(t, SQLite, mobileOnly)
			app := w.Client(mobilePrefix)
			c.send(w, app, "login").Want(http.StatusNotFound, "", c.unknown)
			made := c.send(w, app, "register").Want(http.StatusCreated, "expiresIn", 1800, "refreshToken", Present, "csrfToken", Present,
				"user.authTypeCode", c.authType, "user.username", "Ada Lovelace", "user.firstName", "Ada", "user.verifiedAt", Present)
			c.send(w, app, "register").Want(http.StatusConflict, "", c.exists)
			again := c.send(w, app, "login").Want(http.StatusOK, "user.id", made.Value("user.id"))
			app.Get("/me", Bearer(again.Text("token"))...).Want(http.StatusOK, "user.email", ada.Email)
		})
	}
}

func TestMobileCodeIsTradedForATokenThatRegisters(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite, mobileOnly)
	app := w.Client(mobilePrefix)
	token := app.Post("/google/callback", w.googleCode()).Want(http.StatusOK, "message", "Google authentication successful").Text("googleIdToken")
	if w.User(ada.Email) != nil {
		t.Fatal("the trade made an account")
	}
	got := AtOnce(10, func(int) *Reply { return app.Post("/google/register", JSON{"googleIdToken": token}) })
	if got[http.StatusCreated] != 1 || got[http.StatusConflict] != 9 {
		t.Errorf("got the statuses %v", got)
	}
}

func TestMobileProviderErrors(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite, mobileOnly)
	w.AddUser(ada.Email)
	app := w.Client(mobilePrefix)
	for _, c := range []struct {
		path, family, names string
		body                JSON
	}{
		{"/google/callback", "GOOGLE_AUTH", "code, mode, and redirectUri", w.googleCode()},
		{"/google/callback-pkce", "PKCE", "code, codeVerifier, redirectUri, and mode", w.pkce("login")},
		{"/apple/callback", "APPLE", "code, nonce, redirectUri, and mode", w.appleCode("login")},
	} {
		for field := range strings.SplitSeq(strings.Replace(c.names, "and ", "", 1), ", ") {
			app.Post(c.path, with(c.body, field, nil)).Want(http.StatusBadRequest, "", titled(c.family+"_MISSING_PARAMS", "Missing required parameters", c.names+" are required"))
		}
		app.Post(c.path, with(c.body, "mode", "x")).Want(http.StatusBadRequest, "", titled(c.family+"_INVALID_MODE", "Invalid mode", "mode must be 'login' or 'register'"))
		app.Post(c.path, c.body).Want(http.StatusOK)
		app.Post(c.path, c.body).Want(http.StatusUnauthorized)
	}

	const exchange = "Failed to exchange authorization code"
	app.Post("/google/callback", with(w.googleCode(), "code", "x")).Want(http.StatusUnauthorized, "", titled("GOOGLE_AUTH_TOKEN_EXCHANGE_FAILED", exchange, "Google authentication failed"))
	app.Post("/google/callback-pkce", with(w.pkce("login"), "codeVerifier", "x")).Want(http.StatusUnauthorized, "", titled("PKCE_TOKEN_EXCHANGE_FAILED", exchange, "Token exchange failed"))
	app.Post("/google/callback-pkce", with(w.pkce("login"), "platform", "ios")).Want(http.StatusBadRequest, "",
		titled("PKCE_INVALID_REDIRECT_URI", "Invalid redirect URI", "Redirect URI does not match expected pattern for platform"))
	app.Post("/google/callback-pkce", with(w.pkce("login"), "platform", "tv")).Want(http.StatusBadRequest, "errors.0.path", "platform")
	app.Post("/apple/callback", with(w.appleCode("login"), "nonce", "x")).Want(http.StatusUnauthorized, "", titled("APPLE_INVALID_ID_TOKEN", "Invalid Apple ID token", "Failed to verify Apple ID token"))
	app.Post("/google/login", nil).Want(http.StatusBadRequest, "errors.0.path", "googleIdToken")

	w.Google.EditClaims(func(c jwt.MapClaims) { c["aud"] = "another app" })
	for _, path := range []string{"/google/login", "/google/register"} {
		app.Post(path, w.googleToken()).Want(http.StatusUnauthorized, "", JSON{"code": "AUTH_INVALID_GOOGLE_TOKEN", "message": "Invalid Google ID token"})
	}
	app.Post("/google/callback", w.googleCode()).Want(http.StatusUnauthorized, "",
		titled("GOOGLE_AUTH_USER_INFO_FAILED", "Failed to retrieve user information", "Could not get user profile from Google"))
	w.Apple.Intercept(pt.TokenPath, pt.Reply(http.StatusBadGateway, nil))
	app.Post("/apple/callback", w.appleCode("login")).Want(http.StatusServiceUnavailable, "code", "PROVIDER_UNAVAILABLE")
}

func TestMobileProviderRoutesShareOneLimit(t *testing.T) {
	t.Parallel()
	app := start(t, SQLite, mobileOnly, "POSTERN_RATE_LIMITS=on").Client(mobilePrefix)
	for range 20 {
		app.Post("/google/login", nil).Want(http.StatusBadRequest)
	}
	reply := app.Post("/apple/callback", nil).Want(http.StatusTooManyRequests, "",
		titled("RATE_LIMIT_EXCEEDED", "Too many OAuth attempts", "Too many OAuth attempts from this IP, please try again later."))
	if reply.Header.Get("Retry-After") != "900" {
		t.Errorf("got the headers %v", reply.Header)
	}
}

var relayTarget = regexp.MustCompile(`window\.location\.replace\('([^']*)'\);`)

func TestFormPostRelaysOnlyToAllowedOrigins(t *testing.T) {
	t.Parallel()
	apple := start(t, SQLite, mobileOnly, "POSTERN_ALLOWED_ORIGINS=https://second.example").Client(mobilePrefix)
	apple.Header.Set("Origin", "https://appleid.apple.com")
	post := func(body any, status int, want string) {
		t.Helper()
		reply := apple.Post("/apple/form-post", body).Want(status)
		if got := relayTarget.FindStringSubmatch(reply.Body); got == nil || !strings.HasPrefix(got[1], want) || strings.Contains(reply.Body, "evil") {
			t.Errorf("%s\nwant it to lead to %s", reply, want)
		}
	}
	state := func(returnURL string) string {
		return `{"state":"s","returnUrl":"` + strings.ReplaceAll(returnURL, `\`, `\\`) + `"}`
	}

	post(url.Values{"code": {"c"}, "id_token": {"t"}, "state": {"s"}}, http.StatusOK, appOrigin+"/auth/apple/callback#code=c&id_token=t&state=s")
	post(JSON{"code": "c", "state": state("https://second.example/x")}, http.StatusOK, "https://second.example/auth/apple/callback#code=c&state=")
	post(url.Values{"state": {"s"}}, http.StatusBadRequest, appOrigin+"/login?error=invalid_request&error_description=Missing%20required")
	post(url.Values{"error": {"user_cancelled_authorize"}, "state": {state("https://second.example")}}, http.StatusBadRequest, "https://second.example/login?error=access_denied")
	post(url.Values{"error": {"evil"}}, http.StatusBadRequest, appOrigin+"/login?error=provider_error")
	for _, target := range hostileTargets {
		post(url.Values{"code": {"evil"}, "state": {state(target)}}, http.StatusBadRequest, appOrigin+"/login?error=invalid_request")
	}
}
