package account_test

import (
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"reflect"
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

// signedIn returns the session that a login reply of any style gave.
func (w *world) signedIn(c *Client, r *Reply) *auth.Caller {
	w.t.Helper()
	token := cmp.Or(c.Cookie(edge.AccessCookie), c.Cookie(edge.PagesCookie), r.Text("session.accessToken"), r.Text("token"), r.Text("tokens.accessToken"), r.Text("accessToken"))
	caller, err := w.Auth.Authenticate(w.t.Context(), auth.AnyStyle, token)
	if err != nil {
		w.t.Fatalf("%s\nand no session: %v", r, err)
	}
	return caller
}

// reset gives Ada newPassword, by mail.
func (w *world) reset() {
	w.t.Helper()
	c := w.style(config.Regcode)
	c.Post("/forgot-password", JSON{"email": ada}).Want(200)
	c.Post("/reset-password", JSON{"token": w.mailedToken(ada), "newPassword": newPassword}).Want(200)
}

// comeBack takes a browser through a provider's consent page.
func (w *world) comeBack(browser *Client, consentURL string) *Reply {
	w.t.Helper()
	back := pt.Consent(w.t, consentURL)
	if back.Method == http.MethodPost {
		return browser.Post(back.URL, back.Fields)
	}
	return browser.Get(back.URL + "?" + back.Fields.Encode())
}

// way is one way of passing the first factor.
type way struct {
	style, route string
	try          func(*Client) *Reply
}

func (w *world) ways(key *authenticator) []way {
	const verifier, nonce = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk", "a nonce"
	google, origin := w.fakes.Google, []string{"Origin", w.URL}
	redirect := func(style, start string) way {
		return way{style, start + "/callback", func(c *Client) *Reply { return w.comeBack(c, c.Get(start).Want(302).Header.Get("Location")) }}
	}
	post := func(style, route string, body func() JSON) way {
		return way{style, route, func(c *Client) *Reply { return c.Post(route, body()) }}
	}
	ways := []way{
		post(config.OTP, "/verify-email", func() JSON {
			w.EditUser(ada, Unverified) // as an imported account may be
			w.style(config.OTP).Post("/resend-otp", JSON{"email": ada}).Want(200)
			return JSON{"email": ada, "otp": w.Mail(ada).Code()}
		}),
		post(config.Mobile, "/google/login", func() JSON { return JSON{"googleIdToken": google.IDToken(pt.Grant{Person: pt.Ada})} }),
		post(config.Mobile, "/google/callback-pkce", func() JSON {
			code := google.Code(pt.Grant{Person: pt.Ada, ClientID: pt.GoogleIOS, RedirectURI: pt.IOSRedirect, Challenge: encode(digest([]byte(verifier)))})
			return JSON{"code": code, "codeVerifier": verifier, "redirectUri": pt.IOSRedirect, "platform": "ios", "mode": "login"}
		}),
		post(config.Mobile, "/apple/callback", func() JSON {
			code := w.fakes.Apple.Code(pt.Grant{Person: pt.Ada, RedirectURI: w.URL, Nonce: nonce})
			return JSON{"code": code, "nonce": nonce, "redirectUri": w.URL, "mode": "login"}
		}),
		redirect(config.Cookie, "/google"),
		redirect(config.Cookie, "/github"),
		{config.Cookie, "/github/callback", func(c *Client) *Reply {
			return c.Get("/github/callback?code=" + w.fakes.GitHub.Code(pt.Grant{Person: pt.Ada}))
		}},
		{config.Cookie, "/google/callback", func(c *Client) *Reply {
			return c.Get("/google/callback?code=" + google.Code(pt.Grant{Person: pt.Ada, RedirectURI: w.Config.GoogleRedirectURI}))
		}},
		{config.Pages, "/login", func(c *Client) *Reply {
			return c.Post("/login", url.Values{"email": {ada}, "password": {newPassword}}, origin...)
		}},
		{config.Pages, "/login/passkey", func(c *Client) *Reply {
			return c.Post("/login/passkey", key.form(key.get(c.Post("/login/passkey/options", nil, origin...))), origin...)
		}},
	}
	for _, fake := range w.fakes.All() {
		ways = append(ways, redirect(config.OTP, "/"+fake.Name), redirect(config.Pages, "/login/"+fake.Name))
	}
	for _, style := range config.StyleNames {
		ways = append(ways, way{style, "/passkey", key.signIn}, way{style, "/login", func(c *Client) *Reply { return login(c, ada, newPassword) }})
	}
	return ways
}

func TestNoWayOfSigningInSkipsTheSecondFactor(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		w := start(t, engine, "OIDC_TRUST_EMAIL=true")
		account, key := w.as(ada), w.authenticator()
		secret, _ := w.enrol(account)
		key.register(account).Want(201)
		w.told(ada, "passkey")
		w.reset() // so every way below is also a way in after a reset

		sessions := func() int {
			live, err := w.DB.Read(t.Context()).LiveSessions(w.User(ada).ID, w.Now())
			Check(t, err)
			return len(live)
		}
		ways := w.ways(key)
		for _, way := range ways {
			w.Advance(30 * time.Second)
			c := w.Client("")
			if way.style != config.Pages {
				c = w.style(way.style)
			}
			before, reply := sessions(), way.try(c)
			if sessions() != before || c.Cookie(edge.AccessCookie)+c.Cookie(edge.PagesCookie) != "" {
				t.Fatalf("%s\nand a %s session, without the second factor", reply, way.style)
			}
			code := w.code(secret, 0)
			if page := w.URL + "/login/mfa"; reply.Header.Get("Location") == page {
				reply = c.Post(page, url.Values{"code": {code}}, "Origin", w.URL)
			} else {
				field := map[bool]string{true: "errorCode", false: "code"}[way.style == config.OTP]
				token := reply.Want(403, field, "MFA_REQUIRED", "mfaToken", Present).Text("mfaToken")
				reply = c.Post("/mfa", JSON{"mfaToken": token, "code": code}).Want(200)
			}
			if caller := w.signedIn(c, reply); caller.User.Email != ada || caller.Session.Style != way.style {
				t.Fatalf("%s %s signed %s in to %s", way.style, way.route, caller.User.Email, caller.Session.Style)
			}
		}
		w.checkComplete(ways)
	})
}

// checkComplete fails for a route that answers as its style's login does and was not tried.
func (w *world) checkComplete(ways []way) {
	// These make a new account, or need a session already.
	exempt := []string{"/mfa", "/register", "/register/complete", "/google/register", "/refresh", "/refresh-token"}
	paths := w.Edge.OpenAPI("test")["paths"].(map[string]JSON)
	success := func(operation any) any {
		response, _ := operation.(JSON)["responses"].(JSON)["200"].(JSON)
		return response["content"]
	}
	for name, style := range w.Styles {
		loginReply := success(paths[style.Prefix+"/login"]["post"])
		for path, operations := range paths {
			route, own := strings.CutPrefix(path, style.Prefix)
			signsIn := slices.ContainsFunc(slices.Collect(maps.Values(operations)), func(op any) bool { return reflect.DeepEqual(success(op), loginReply) })
			tried := slices.ContainsFunc(ways, func(way way) bool { return way.style == name && way.route == route })
			if own && signsIn && !tried && !slices.Contains(exempt, route) {
				w.t.Errorf("%s signs people in, and was not tried", path)
			}
		}
	}
}

func TestAddedRoutesKeepTheStylesCSRFRuleAndLimit(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite, "POSTERN_RATE_LIMITS=on", "POSTERN_OTP_LIMIT_MFA=2/1m")
	c := w.style(config.OTP)
	for _, route := range []string{"/mfa", "/passkey/options", "/passkey"} {
		c.Post(route, nil, "Origin", w.URL).Want(403, "errorCode", edge.ErrCSRF.Code)
	}
	c.Post("/mfa", nil).Want(400, "success", false, "errorCode", "VALIDATION_ERROR")
	c.Post("/mfa", nil).Want(429)
}
