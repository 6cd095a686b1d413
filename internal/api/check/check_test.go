package check_test

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/store"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const (
	ada     = "ada@example.com"
	path    = "/api/check"
	foreign = "https://other.example"
)

func wantHeaders(t *testing.T, r *Reply, id, email, role string) {
	t.Helper()
	for name, want := range map[string]string{"X-Auth-User-Id": id, "X-Auth-Email": email, "X-Auth-Role": role} {
		if got := r.Header.Values(name); strings.Join(got, ",") != want || want == "" && got != nil {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
}

func TestAcceptsEveryStylesSessionUntilItEnds(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		s := Start(t, engine, "POSTERN_API=all")
		c, user := s.Client(""), s.AddUser(ada, Admin)
		for _, style := range config.StyleNames {
			grant := s.SignIn(style, ada)
			wantHeaders(t, c.Get(path, Bearer(grant.AccessToken)...).Want(http.StatusOK), user.ID, ada, "admin")
			c.Get(path, "Cookie", "access_token="+grant.AccessToken).Want(http.StatusOK)
			c.Get(path, Bearer(grant.RefreshToken)...).Want(http.StatusUnauthorized)
			Check(t, s.Auth.SignOut(t.Context(), style, grant.AccessToken))
			wantHeaders(t, c.Get(path, Bearer(grant.AccessToken)...).Want(http.StatusUnauthorized), "", "", "")
		}
	})
}

func TestDoesNotWaitForABodyThatTheProxyWithholds(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	s.AddUser(ada)
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", s.Config.Addr)
	Check(t, err)
	defer func() { Check(t, conn.Close()) }()
	_, err = fmt.Fprintf(conn, "GET %s HTTP/1.1\r\nHost: postern\r\nAuthorization: Bearer %s\r\nContent-Length: 100\r\n\r\n",
		path, s.SignIn(config.OTP, ada).AccessToken)
	Check(t, err)
	Check(t, conn.SetDeadline(time.Now().Add(30*time.Second)))
	if status, err := bufio.NewReader(conn).ReadString('\n'); status != "HTTP/1.1 200 OK\r\n" {
		t.Errorf("got %q, %v", status, err)
	}
}

func TestFollowsChangesToTheAccountAtOnce(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	c, user := s.Client(""), s.AddUser(ada, Admin)
	token := Bearer(s.SignIn(config.OTP, ada).AccessToken)
	c.Get(path, token...).Want(http.StatusOK)

	s.EditUser(ada, func(u *auth.User) { u.Role = store.RoleUser })
	wantHeaders(t, c.Get(path, token...), user.ID, ada, "user")
	s.EditUser(ada, func(u *auth.User) { u.Status = store.StatusSuspended })
	c.Get(path, token...).Want(http.StatusUnauthorized)
}

func TestUnverifiedAccountsPassOnlyIfAllowedAndOwnNothing(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	user := s.AddUser(ada, Admin)
	token := Bearer(s.SignIn(config.OTP, ada).AccessToken)
	s.EditUser(ada, Unverified)

	s.Client("").Get(path, token...).Want(http.StatusForbidden, "code", "EMAIL_NOT_VERIFIED")
	wantHeaders(t, s.Node("POSTERN_ALLOW_UNVERIFIED=true").Client("").Get(path, token...).Want(http.StatusOK), user.ID, "", "user")
	wantHeaders(t, s.Node("SKIP_EMAIL_VERIFICATION=true").Client("").Get(path, token...).Want(http.StatusOK), user.ID, "", "admin")
}

func TestMutatingRequestsMeetTheirStylesCSRFRule(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite, "POSTERN_API=all")
	s.AddUser(ada)
	otp, bearer := s.SignIn(config.OTP, ada).AccessToken, s.SignIn(config.Bearer, ada).AccessToken
	cookie, mobile := s.SignIn(config.Cookie, ada).AccessToken, s.SignIn(config.Mobile, ada)
	pages, err := s.Auth.SignIn(t.Context(), s.Pages.Policy, ada, Password)
	Check(t, err)
	otpJar, cookieJar := "csrf_token=right; access_token="+otp, "_csrf=right; access_token="+cookie
	pagesJar := edge.PagesCookie + "=" + pages.AccessToken

	const ok, refused = http.StatusOK, http.StatusForbidden
	for name, test := range map[string]struct {
		status  int
		headers []string
	}{
		"otp with its token":           {ok, []string{"Cookie", otpJar, "Origin", s.URL, "X-CSRF-Token", "right"}},
		"otp with a wrong token":       {refused, []string{"Cookie", otpJar, "Origin", s.URL, "X-CSRF-Token", "wrong"}},
		"otp from another origin":      {refused, []string{"Cookie", otpJar, "Origin", foreign, "X-CSRF-Token", "right"}},
		"otp by header":                {ok, append(Bearer(otp), "Origin", s.URL)},
		"bearer":                       {ok, Bearer(bearer)},
		"bearer from another origin":   {refused, append(Bearer(bearer), "Origin", foreign)},
		"cookie with its token":        {ok, []string{"Cookie", cookieJar, "X-CSRF-Token", "right"}},
		"cookie from our origin":       {ok, []string{"Cookie", cookieJar, "Origin", s.URL}},
		"cookie with neither":          {refused, []string{"Cookie", cookieJar}},
		"mobile with its token":        {ok, append(Bearer(mobile.AccessToken), "X-CSRF-Token", s.Auth.CSRFToken(mobile.Session))},
		"mobile without it":            {refused, Bearer(mobile.AccessToken)},
		"the pages from our origin":    {ok, []string{"Cookie", pagesJar, "Origin", s.URL}},
		"the pages from no origin":     {refused, []string{"Cookie", pagesJar}},
		"a bad header beside a cookie": {http.StatusUnauthorized, append(Bearer("x"), "Cookie", otpJar, "Origin", s.URL)},
	} {
		for _, reply := range []*Reply{
			s.Client("").Do(http.MethodDelete, path, nil, test.headers...),
			s.Client("").Get(path, append(test.headers, "X-Forwarded-Method", "POST", "X-Original-Method", "GET")...),
			s.Client("").Get(path, append(test.headers, "X-Forwarded-Method", "GET", "X-Original-Method", "PUT")...),
		} {
			if reply.Status != test.status {
				t.Errorf("%s: %s\nwant status %d", name, reply, test.status)
			}
		}
	}

	s.Client("").Get(path, append(Bearer(mobile.AccessToken), "X-Forwarded-Method", "GET")...).Want(ok)
	s.Client("").Get(path, "Cookie", otpJar, "Origin", foreign).Want(refused, "code", "ORIGIN_NOT_ALLOWED")
}

func TestAPreflightIsNotConsent(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	reply := s.Client("").Do(http.MethodOptions, path, nil, "Origin", s.URL, "Access-Control-Request-Method", "POST")
	if got := reply.Want(http.StatusUnauthorized).Header.Get("WWW-Authenticate"); got != "Bearer" {
		t.Errorf("WWW-Authenticate is %q", got)
	}
}

func TestTheAppsOwnQueryAndBodyAreNotJudged(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	s.AddUser(ada)
	s.Client("").Post(path+"?q=%ff%00", strings.Repeat("x", 100<<10), Bearer(s.SignIn(config.OTP, ada).AccessToken)...).Want(http.StatusOK)
}
