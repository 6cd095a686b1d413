package providerflows

import (
	"net/http"
	"net/url"
	"testing"

	"golang.org/x/oauth2"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
	pt "github.com/postern-auth/postern/internal/testkit/providertest"
)

func TestEveryFlowPassesAgainstIndependentEmulators(t *testing.T) {
	t.Parallel()
	o := pt.Emulators(t)
	s := Start(t, SQLite, append(pt.Env(o), "POSTERN_API=all", "APP_ORIGIN="+appOrigin, "OIDC_TRUST_EMAIL=true")...)
	// code is what an app gets when it sends the person to the provider itself.
	code := func(page, client, redirect string, more ...string) string {
		query := url.Values{"client_id": {client}, "redirect_uri": {redirect}, "response_type": {"code"}, "scope": {"openid email user:email"}}
		for i := 0; i < len(more); i += 2 {
			query.Set(more[i], more[i+1])
		}
		return pt.Consent(t, page+"?"+query.Encode()).Fields.Get("code")
	}
	google, gitHub, apple := o.Google.Issuer+"/o/oauth2/v2/auth", o.GitHub.URL+"/login/oauth/authorize", o.Apple.Issuer+"/auth/authorize"

	app := s.Client(mobilePrefix)
	token := app.Post("/google/callback", JSON{"code": code(google, pt.GoogleWeb, appPage), "mode": "register", "redirectUri": appPage}).Text("googleIdToken")
	id := app.Post("/google/register", JSON{"googleIdToken": token}).Want(http.StatusCreated, "user.lastLoginAt", nil).Text("user.uuid")
	app.Post("/google/login", JSON{"googleIdToken": token}).Want(http.StatusOK, "user.uuid", id)
	app.Post("/google/callback-pkce", JSON{
		"code":         code(google, pt.GoogleIOS, pt.IOSRedirect, "code_challenge", oauth2.S256ChallengeFromVerifier(verifier), "code_challenge_method", "S256"),
		"codeVerifier": verifier, "redirectUri": pt.IOSRedirect, "mode": "login", "platform": "ios",
	}).Want(http.StatusOK, "user.uuid", id)
	app.Post("/apple/callback", JSON{
		"code": code(apple, pt.AppleBundle, appPage, "nonce", "n"), "nonce": "n", "redirectUri": appPage, "mode": "login", "platform": "ios",
	}).Want(http.StatusOK, "user.uuid", id)

	for _, name := range []string{"google", "github", "apple", "oidc"} {
		browser := s.Client(otpPrefix)
		landed(t, comeBack(browser, leave(t, browser, "/"+name)), appOrigin+"/dashboard")
		browser.Get("/me").Want(http.StatusOK, "data.user.id", id)
	}

	for name, bare := range map[string]string{"google": code(google, pt.GoogleWeb, s.Config.GoogleRedirectURI), "github": code(gitHub, pt.GitHubClient, appPage)} {
		browser := s.Client(cookiePrefix)
		browser.Get("/"+name+"/callback?code="+bare).Want(http.StatusOK, "user.id", id)
		comeBack(browser, leave(t, browser, "/"+name), navigation...).Want(http.StatusOK, "user.id", id)
	}
}
