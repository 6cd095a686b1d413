package cookie_test

import (
	"net/http"
	"strconv"
	"testing"
	"time"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

func TestTheCookiesAndTheTokenInThem(t *testing.T) {
	s, c := start(t, "POSTERN_PUBLIC_URL=https://auth.example.com")
	u := s.AddUser(ada)
	reply, now := login(c, Password).Want(200), s.Now().Unix()
	for _, want := range []http.Cookie{{Name: "access_token", HttpOnly: true, MaxAge: 28800}, {Name: "token_exp", MaxAge: 28800}, {Name: "_csrf"}} {
		got := reply.Cookie(want.Name)
		if got == nil || got.HttpOnly != want.HttpOnly || got.MaxAge != want.MaxAge || !got.Secure || got.SameSite != http.SameSiteStrictMode || got.Path != "/" {
			t.Errorf("%s is %v", want.Name, got)
		}
	}
	if got := c.Cookie("token_exp"); got != strconv.FormatInt(now+28800, 10) {
		t.Errorf("token_exp is %s at %d", got, now)
	}
	claims := JWTPart(t, c.Cookie("access_token"), 1)
	for name, want := range (JSON{"sub": u.ID, "email": ada, "name": "ada", "role": "user", "iat": float64(now), "exp": float64(now + 28800)}) {
		if claims[name] != want {
			t.Errorf("the claim %s is %v, want %v", name, claims[name], want)
		}
	}
	if alg := JWTPart(t, c.Cookie("access_token"), 0)["alg"]; alg != "HS256" {
		t.Errorf("alg is %v", alg)
	}

	s.Advance(8*time.Hour - 5*time.Minute)
	if got := c.Post("/refresh", nil).Want(200).Cookie("access_token"); got.MaxAge != 28800 || JWTPart(t, got.Value, 1)["jti"] == claims["jti"] {
		t.Errorf("refresh gave %v", got)
	}
}

func TestAReplacedTokenIsGoodOnlyForRefreshWithinTheGraceWindow(t *testing.T) {
	s, c := start(t)
	s.AddUser(ada)
	login(c, Password).Want(200)
	c.Get("/me").Want(200)
	old := Bearer(c.Cookie("access_token"))
	c.Post("/refresh", nil).Want(200)
	s.Client(prefix).Get("/me", old...).Want(401)
	s.Advance(29 * time.Second)
	if got := s.Client(prefix).Post("/refresh", nil, old...).Want(200).Cookie("access_token").Value; got != c.Cookie("access_token") {
		t.Error("the second tab got another successor")
	}
	s.Advance(time.Second)
	s.Client(prefix).Post("/refresh", nil, old...).Want(401)
	c.Get("/me").Want(401)
}

func TestLogoutClearsTheCookiesEvenWithoutASession(t *testing.T) {
	s, c := start(t)
	s.AddUser(ada)
	token := s.SignIn("cookie", ada).AccessToken
	for _, status := range []int{200, 401} {
		c.SetCookie("access_token", token)
		reply := c.Post("/logout", nil).Want(status)
		for _, name := range []string{"access_token", "token_exp"} {
			if got := reply.Cookie(name); got == nil || got.MaxAge >= 0 {
				t.Errorf("with status %d, %s is %v", status, name, got)
			}
		}
	}
}

func TestTheHeaderAndTheQueryAreFallbacks(t *testing.T) {
	s, _ := start(t)
	s.AddUser(ada)
	s.AddUser("grace@example.com")
	token, c := s.SignIn("cookie", ada).AccessToken, s.Client(prefix)
	c.Get("/me", Bearer(token)...).Want(200, "email", ada)
	c.Get("/me?token="+token).Want(200, "email", ada)
	c.Post("/refresh?token="+token, nil).Want(401)
	c.Post("/logout?token="+token, nil).Want(401)

	c.SetCookie("access_token", s.SignIn("cookie", "grace@example.com").AccessToken)
	c.Get("/me", Bearer(token)...).Want(200, "email", "grace@example.com")
	c.SetCookie("access_token", "stale")
	c.Get("/me", Bearer(token)...).Want(200, "email", ada)
	s.Client(prefix).Post("/logout", nil, Bearer(token)...).Want(200)
	c.Get("/me?token=" + token).Want(401)
}

func TestEveryReplyOffersACSRFCookieToAClientWithout(t *testing.T) {
	s, _ := start(t)
	for _, path := range []string{"/me", "/no-such-route", "/login"} {
		c := s.Client(prefix)
		if c.Get(path).Cookie("_csrf") == nil || c.Get(path).Cookie("_csrf") != nil {
			t.Errorf("%s did not set _csrf exactly once", path)
		}
	}
}

func TestTheCSRFRuleGuardsEveryPost(t *testing.T) {
	s, _ := start(t)
	for _, row := range []struct {
		origin, cookie, header string
		session, passes        bool
	}{
		{"", "", "", false, true},
		{"", "abc", "abc", true, true},
		{s.URL, "abc", "", true, true},
		{"", "abc", "", true, false},
		{"", "abc", "xyz", false, false},
		{"", "", "xyz", false, false},
		{s.URL, "abc", "xyz", true, false},
		{"https://elsewhere.example", "abc", "abc", true, false},
		{"null", "", "", false, false},
	} {
		for _, path := range []string{"/register", "/resend-verification", "/login", "/refresh", "/logout", "/forgot-password", "/reset-password"} {
			c := s.Client(prefix)
			c.SetCookie("_csrf", row.cookie)
			if row.session {
				c.SetCookie("access_token", "any")
			}
			reply := c.Post(path, nil, "Origin", row.origin, "X-CSRF-Token", row.header)
			if passed := reply.Status != 403; passed != row.passes || !passed && reply.Cookie("access_token") != nil {
				t.Errorf("%+v: %s", row, reply)
			}
		}
	}
}
