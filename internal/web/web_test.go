package web_test

import (
	"html"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

func credentials(email string) url.Values {
	return url.Values{"email": {email}, "password": {Password}}
}

// signedIn returns a client that has signed in on the page, and that names its origin as browsers do.
func signedIn(s *Server, email string) *Client {
	c := s.Client("")
	c.Header.Set("Origin", s.URL)
	c.Post("/login", credentials(email)).Want(http.StatusSeeOther)
	return c
}

// captured returns the first group of each match in a page, as text.
func captured(r *Reply, pattern string) (all []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(r.Body, -1) {
		all = append(all, html.UnescapeString(match[1]))
	}
	return all
}

func wantText(t *testing.T, r *Reply, phrase string) {
	t.Helper()
	if !strings.Contains(html.UnescapeString(r.Body), phrase) {
		t.Errorf("no %q in: %s", phrase, r.Body)
	}
}

func tokenOf(t *testing.T, link string) url.Values {
	t.Helper()
	u, err := url.Parse(link)
	Check(t, err)
	return u.Query()
}

func TestReturnToLeadsOnlyToAllowedOrigins(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite, "APP_ORIGIN=https://app.example.com")
	s.AddUser(owner)
	c := signedIn(s, owner)
	for target, want := range map[string]string{
		"https://app.example.com/a?b=c":         "https://app.example.com/a?b=c",
		"/admin/users?q=a":                      s.URL + "/admin/users?q=a",
		"https://other.example":                 "/account",
		"https://app.example.com.other.example": "/account",
		"https://app.example.com@other.example": "/account",
		"https://app.example.com:444/":          "/account",
		"http://app.example.com/":               "/account",
		"//other.example":                       "/account",
		`/\other.example`:                       "/account",
		"/\t/other.example":                     "/account",
		"javascript:alert(1)":                   "/account",
	} {
		if got := c.Get("/login?return_to=" + url.QueryEscape(target)).Header.Get("Location"); got != want {
			t.Errorf("return_to %q led to %q, want %q", target, got, want)
		}
	}
	form := credentials(owner)
	form.Set("return_to", "https://other.example")
	for path, want := range map[string]string{"/login": "/account", "/logout": "/login?done=signed-out"} {
		if got := s.Client("").Post(path, form).Header.Get("Location"); got != want {
			t.Errorf("%s led to %q, want %q", path, got, want)
		}
	}
}

func TestAResetResumesOnlyAnAllowedReturnTo(t *testing.T) {
	t.Parallel()
	const app, reports = "https://app.example.com", "https://app.example.com/reports?a=1;b=2"
	s := Start(t, SQLite, "APP_ORIGIN="+app, "POSTERN_MAIL_COOLDOWN=0s")
	s.AddUser(owner)
	c := s.Client("")
	wantNext := func(r *Reply, want string) {
		t.Helper()
		if got := captured(r, `class="button primary" href="(.*?)"`); len(got) != 1 || got[0] != want {
			t.Errorf("the page leads to %q, want %q", got, want)
		}
	}
	reset := func(returnTo string) *Reply {
		c.Post("/forgot-password", url.Values{"email": {owner}, "return_to": {returnTo}}).Want(http.StatusOK)
		form := tokenOf(t, s.Mail(owner).Link())
		form.Set("password", newPassword)
		return c.Post("/reset-password", form).Want(http.StatusOK)
	}
	wantNext(reset(reports), "/login?return_to="+url.QueryEscape(reports))
	wantNext(c.Get("/reset-password?token=expired"), "/forgot-password?return_to="+url.QueryEscape(reports))
	wantNext(reset("https://other.example"), app)
	wantNext(s.Client("").Get("/verify-email?token=expired", "Cookie", "postern_return=https://other.example"), app)
}

func TestPagesCannotBeFramedOrLoadOthersCode(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite, "POSTERN_PUBLIC_URL=https://auth.example.com")
	s.AddUser(owner)
	for _, path := range []string{"/", "/login", "/reset-password?token=x", "/nowhere"} {
		h := s.Client("").Get(path).Header
		policy := h.Get("Content-Security-Policy")
		if !strings.HasPrefix(policy, "default-src 'none'; script-src 'self'; style-src 'self';") || !strings.Contains(policy, "frame-ancestors 'none'") ||
			!strings.HasSuffix(policy, "form-action 'self'") ||
			h.Get("Cache-Control") != "no-store" || h.Get("Referrer-Policy") != "same-origin" {
			t.Errorf("%s has the headers %v", path, h)
		}
	}
	if k := s.Client("").Post("/login", credentials(owner)).Cookie(edge.PagesCookie); k == nil || !k.HttpOnly || !k.Secure || k.SameSite != http.SameSiteLaxMode {
		t.Errorf("the session cookie is %v", k)
	}
}

func TestNoFormTakesAPostFromAnotherSite(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	u := s.AddUser(owner, Admin)
	c := signedIn(s, owner)
	before := len(s.Actions(u.ID))
	for _, route := range s.Pages.Routes {
		path, posted := strings.CutPrefix(route.Pattern, "POST ")
		if !posted || path == "/login/apple/callback" {
			continue
		}
		origins := []string{"https://other.example", "null"}
		if route.Guard.Session {
			origins = append(origins, "")
		}
		for _, origin := range origins {
			c.Post(path, credentials(owner), "Origin", origin).Want(http.StatusForbidden)
		}
	}
	if actions := s.Actions(u.ID); len(actions) != before {
		t.Errorf("something was done: %v", actions)
	}
}

func TestEveryAccountPageNeedsASession(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	for _, route := range s.Pages.Routes {
		if method, path, _ := strings.Cut(route.Pattern, " "); strings.HasPrefix(path, "/account") {
			if to := s.Client("").Do(method, path, nil).Want(http.StatusSeeOther).Header.Get("Location"); !strings.HasPrefix(to, "/login?return_to=%2Faccount") {
				t.Errorf("%s led to %s", route.Pattern, to)
			}
		}
	}
}

func TestSignUpAndResetDoNotTellWhoHasAnAccount(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite, "POSTERN_LITERAL_CONTRACTS=all")
	s.AddUser(owner)
	transcript := func(email string) (seen string) {
		form := credentials(email)
		form.Set("code", "000000")
		for _, path := range []string{"/signup", "/signup", "/signup/resend", "/signup/finish", "/forgot-password", "/forgot-password"} {
			r := s.Client("").Post(path, form)
			seen += http.StatusText(r.Status) + r.Header.Get("Location") + r.Body
		}
		return strings.NewReplacer(email, "EMAIL", url.QueryEscape(email), "EMAIL").Replace(seen)
	}
	if known, unknown := transcript(owner), transcript("nobody@example.com"); known != unknown {
		t.Errorf("a known address sees\n%s\nbut an unknown one\n%s", known, unknown)
	}
}

func TestOpeningALinkSpendsNothing(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	s.AddUser(owner, Unverified)
	c := s.Client("")
	c.Post("/login", credentials(owner)).Want(http.StatusForbidden)
	verify := s.Mail(owner).Link()
	c.Post("/forgot-password", credentials(owner)).Want(http.StatusOK)
	reset := s.Mail(owner).Link()
	for _, link := range []string{verify, reset, verify, reset} {
		c.Do(http.MethodHead, link, nil).Want(http.StatusOK)
		c.Get(link).Want(http.StatusOK)
	}
	if s.User(owner).Verified() {
		t.Fatal("opening a link verified the address")
	}
	c.Post("/verify-email", tokenOf(t, verify)).Want(http.StatusOK)
	wantText(t, c.Post("/verify-email", tokenOf(t, verify)).Want(http.StatusBadRequest), "This link no longer works")
}

func TestThisWasNotMeShutsOutWhoeverSignedUp(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	s.AddUser(owner, Unverified)
	c := s.Client("")
	c.Post("/login", credentials(owner)).Want(http.StatusForbidden)
	link := s.Mail(owner).Link()
	action := captured(c.Get(link), `(?s)class="afterword" method="post" action="(.*?)".*This was not me`)
	c.Post(strings.Join(action, ""), tokenOf(t, link)).Want(http.StatusOK)
	c.Post("/login", credentials(owner)).Want(http.StatusUnauthorized)
}

func TestAPasswordAloneStartsNoSessionWhenASecondFactorIsOn(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	s.AddUser(owner)
	enrol(s, owner)
	c := signedIn(s, owner)
	c.Get("/api/check").Want(http.StatusUnauthorized)
	c.Get("/account").Want(http.StatusSeeOther)

	s.Advance(5 * time.Minute)
	late := c.Post("/login/mfa", url.Values{"code": {nextCode(t, s, totpSecret)}})
	wantText(t, late.Want(http.StatusUnauthorized), "This sign-in has expired")
	s.Client("").Post("/login/mfa", url.Values{"code": {nextCode(t, s, totpSecret)}}).Want(http.StatusUnauthorized)
}

func TestSigningOutOrInAgainEndsTheBrowsersSessions(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	s.AddUser(owner)
	c := signedIn(s, owner)
	first := c.Cookie(edge.PagesCookie)
	c.Post("/login", credentials(owner)).Want(http.StatusSeeOther)
	second, app := c.Cookie(edge.PagesCookie), s.SignIn(config.OTP, owner).AccessToken
	s.Client("/api/auth").Get("/me", Bearer(second)...).Want(http.StatusUnauthorized) // a style takes only its own
	s.Client("").Get("/account", "Cookie", edge.AccessCookie+"="+app).Want(http.StatusOK)

	c.SetCookie(edge.AccessCookie, app)
	c.Get("/logout").Want(http.StatusOK) // which only asks
	c.Get("/account").Want(http.StatusOK)
	c.Post("/logout", nil).Want(http.StatusSeeOther)
	for _, token := range []string{first, second, app} {
		s.Client("").Get("/api/check", Bearer(token)...).Want(http.StatusUnauthorized)
	}
	c.Post("/logout", nil).Want(http.StatusSeeOther)
}

func TestBeingLimitedKeepsTheForm(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite, "POSTERN_RATE_LIMITS=on", "POSTERN_PAGES_LIMIT_LOGIN=1/15m")
	s.AddUser(owner)
	signedIn(s, owner)
	r := s.Client("").Post("/login", credentials(owner)).Want(http.StatusTooManyRequests)
	wantText(t, r, "Try again in 15 minutes.")
	wantText(t, r, `value="`+owner+`"`)
	if r.Header.Get("Retry-After") != "900" || r.Cookie(edge.PagesCookie) != nil {
		t.Errorf("the headers are %v", r.Header)
	}
}

func TestSwitchedOffPagesAreGoneButMailedLinksWork(t *testing.T) {
	t.Parallel()
	s, _ := startWithProviders(t, "POSTERN_LOGIN_PAGE=off", "POSTERN_SIGNUP_PAGE=off")
	s.AddUser(owner)
	c := s.Client("")
	for _, path := range []string{"/login", "/login/google", "/signup", "/signup/finish"} {
		c.Get(path).Want(http.StatusNotFound)
	}
	for _, path := range []string{"/login", "/login/passkey", "/signup"} {
		c.Post(path, credentials(owner)).Want(http.StatusNotFound)
	}
	if links := captured(c.Get("/").Want(http.StatusOK), `href="(/login|/signup)`); len(links) > 0 {
		t.Errorf("the front page links to %v", links)
	}
	wantText(t, c.Get("/account").Want(http.StatusUnauthorized), "Sign in to the app first")
	c.Post("/forgot-password", credentials(owner)).Want(http.StatusOK)
	c.Get(s.Mail(owner).Link()).Want(http.StatusOK)

	wantText(t, s.Node("APP_ORIGIN=https://app.example.com").Client("").Get("/"), `href="https://app.example.com">Open the app`)
	closed := s.Node("POSTERN_SIGNUP_PAGE=on", "POSTERN_SIGNUP=closed")
	wantText(t, closed.Client("").Get("/signup").Want(http.StatusForbidden), "Sign-up is closed.")
}

func TestSigningInStartsAtThePublicURL(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	c, alias := s.Client(""), strings.Replace(s.URL, "localhost", "127.0.0.1", 1)
	for _, path := range []string{"/login", "/signup"} {
		const moved = "?moved=1&return_to=%2Fadmin"
		if to := c.Get(alias+path+"?return_to=/admin", "Sec-Fetch-Mode", "navigate").Want(http.StatusSeeOther).Header.Get("Location"); to != s.URL+path+moved {
			t.Errorf("%s led to %s", path, to)
		}
		c.Get(alias+path+moved, "Sec-Fetch-Mode", "navigate").Want(http.StatusOK)
	}
	s.Node("POSTERN_PUBLIC_URL=https://auth.example.com").Client("").Get("/login", "Sec-Fetch-Mode", "navigate").Want(http.StatusOK) // as behind a proxy
}

func TestPagesSayWhenMailIsOnlyPrinted(t *testing.T) {
	t.Parallel()
	sending := Start(t, SQLite)
	for s, want := range map[*Server]bool{sending: false, sending.Node("POSTERN_SMTP_URL="): true} {
		c := s.Client("")
		for _, r := range []*Reply{c.Get("/signup/finish?email=" + owner), c.Post("/forgot-password", credentials(owner))} {
			if strings.Contains(r.Want(http.StatusOK).Body, "printed in the server’s terminal") != want {
				t.Errorf("with mail to %s: %s", s.App.Mail.Name(), r)
			}
		}
	}
}

func TestTheBrandIsASetting(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite, "POSTERN_APP_NAME=Tea & Cake", "POSTERN_APP_LOGO_URL=https://cdn.example.com/logo.png", "POSTERN_APP_COLOR=#0b6b3a")
	page := s.Client("").Get("/login")
	wantText(t, page, "<title>Sign in · Tea & Cake</title>")
	wantText(t, page, `<img src="https://cdn.example.com/logo.png"`)
	wantText(t, s.Client("").Get(strings.Join(captured(page, `rel="stylesheet" href="(.*?)"`), "")), "--fill: #0b6b3a")
}

func TestALinkCannotPutWordsOrChangesOnAPage(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	s.AddUser(owner, Admin)
	c, user := signedIn(s, owner), "/admin/users/"+s.AddUser(member).ID
	query := "?again=1&done=planted&error=planted&error_description=planted&provider=planted&name=planted&avatar=planted&reason=planted"
	if r := c.Get("/login" + query); r.Body == "" || strings.Contains(r.Body, "planted") {
		t.Errorf("%s", r)
	}
	query = strings.Replace(query, "&error=planted", "&email=planted@example.com&verified=on", 1)
	for _, path := range []string{"/account", "/account/email", "/account/passkeys/new", "/admin/users/new", user, user + "/ban"} {
		if plain, got := c.Get(path).Want(http.StatusOK), c.Get(path+query); got.Body != plain.Body {
			t.Errorf("the query changed the page: %s", got)
		}
	}
}

func TestExportIsADownload(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	s.AddUser(owner)
	r := signedIn(s, owner).Post("/account/export", nil).Want(http.StatusOK, "account.email", owner)
	if got := r.Header.Get("Content-Disposition"); !strings.HasPrefix(got, "attachment") {
		t.Errorf("Content-Disposition is %q", got)
	}
}

func TestTheOwnerOfATakenAddressIsSentWhereTheyCanSignIn(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite, "APP_ORIGIN=https://app.example.com", "POSTERN_LOGIN_PAGE=off")
	s.AddUser(owner)
	s.Client("").Post("/signup", credentials(owner))
	if m := s.Mail(owner); !strings.Contains(m.Text, "https://app.example.com") || strings.Contains(m.Text, "/login") {
		t.Errorf("the mail says: %s", m.Text)
	}
}
