package admin_test

import (
	"fmt"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/api/admin"
	"github.com/postern-auth/postern/internal/auth"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const key = "an-admin-key-of-sufficient-length"

// each runs test on both engines, with a client that holds the admin key.
func each(t *testing.T, test func(t *testing.T, s *Server, api *Client), settings ...string) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		s := Start(t, engine, append([]string{"POSTERN_ADMIN_KEY=" + key}, settings...)...)
		api := s.Client("/api/admin")
		api.Header.Set("Authorization", "Bearer "+key)
		test(t, s, api)
	})
}

func me(s *Server, g *auth.Grant) *Reply {
	return s.Client("/api/auth").Get("/me", Bearer(g.AccessToken)...)
}

func login(s *Server, email, password string) *Reply {
	return s.Client("/api/auth").Post("/login", JSON{"usernameOrEmail": email, "password": password})
}

func TestOnlyAdminsReachAnyRoute(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	victim := s.AddUser("victim@example.com")
	s.AddUser("user@example.com")
	s.AddUser("squatter@example.com", Admin)
	user, squatter := s.SignIn("otp", "user@example.com"), s.SignIn("otp", "squatter@example.com")
	s.EditUser("squatter@example.com", Unverified)
	c := s.Client("/api/admin")
	for _, route := range admin.New(s.Auth).Routes {
		method, path, _ := strings.Cut(strings.NewReplacer("{id}", victim.ID, "{sessionId}", "x").Replace(route.Pattern), " ")
		c.Do(method, path, nil).Want(401)
		c.Do(method, path, nil, Bearer("")...).Want(401)
		c.Do(method, path, nil, Bearer(key)...).Want(401) // no key is set
		c.Do(method, path, nil, Bearer(user.AccessToken)...).Want(403, "code", "FORBIDDEN")
		c.Do(method, path, nil, Bearer(squatter.AccessToken)...).Want(403, "code", "FORBIDDEN")
	}
	if actions := s.Actions(victim.ID); len(actions) > 0 {
		t.Errorf("the account was touched: %v", actions)
	}
}

func TestAnAdminsSessionActsUnderTheirNameAndCannotLockItselfOut(t *testing.T) {
	each(t, func(t *testing.T, s *Server, api *Client) {
		boss, ada := s.AddUser("boss@example.com", Admin), s.AddUser("ada@example.com")
		c := s.Client("/api/admin")
		c.SetCookie("access_token", s.SignIn("otp", boss.Email).AccessToken)
		c.Post("/users/"+ada.ID+"/suspend", nil).Want(403, "code", "ORIGIN_NOT_ALLOWED")
		c.Header.Set("Origin", s.URL)
		c.Post("/users/"+ada.ID+"/suspend", JSON{"reason": "spam"}).Want(200, "status", "suspended")
		c.Get("/audit?userId="+ada.ID).Want(200, "events.0.action", "user.suspended", "events.0.actorId", boss.ID,
			"events.0.actor", "boss", "events.0.detail", "spam", "events.0.ip", "127.0.0.1")

		c.Post("/users/"+boss.ID+"/ban", nil).Want(409, "code", "OWN_ACCOUNT")
		c.Do(http.MethodPut, "/users/"+boss.ID+"/role", JSON{"role": "user"}).Want(409, "code", "OWN_ACCOUNT")
		c.Do(http.MethodDelete, "/users/"+boss.ID, nil).Want(409, "code", "OWN_ACCOUNT")

		api.Do(http.MethodPut, "/users/"+boss.ID+"/role", JSON{"role": "user"}).Want(200, "role", "user")
		c.Get("/users").Want(403)
		api.Get("/audit?action=user.role_set").Want(200, "events.0.actor", "admin key", "events.1", Absent)
	})
}

func TestAnAdminCannotChangeTheirOwnCredentialsAsAnAdmin(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	boss := s.AddUser("boss@example.com", Admin)
	c, path := s.Client("/api/admin"), "/users/"+boss.ID
	c.Header.Set("Authorization", "Bearer "+s.SignIn("otp", boss.Email).AccessToken)
	s.EditUser(boss.Email, func(u *auth.User) { u.TOTPSecret = s.Keys.Seal("totp", []byte("JBSWY3DPEHPK3PXP")) })

	c.Do(http.MethodPatch, path, JSON{"password": "another fine password"}).Want(409, "code", "OWN_ACCOUNT")
	c.Do(http.MethodPatch, path, JSON{"email": "new@example.com", "emailVerified": true}).Want(409, "code", "OWN_ACCOUNT")
	c.Do(http.MethodDelete, path+"/totp", nil).Want(409, "code", "OWN_ACCOUNT")
	c.Do(http.MethodPatch, path, JSON{"email": "Boss@Example.com", "name": "Boss"}).Want(200, "name", "Boss")
	login(s, boss.Email, Password).Want(403, "errorCode", "MFA_REQUIRED")
}

func TestSearchAndPaging(t *testing.T) {
	each(t, func(t *testing.T, s *Server, api *Client) {
		for i := range 4 {
			s.AddUser(fmt.Sprintf("user%d@example.com", i))
		}
		odd := s.AddUser("o_dd@example.org", Admin, func(u *auth.User) { u.Name = "Zoë 100% O'Neil" })

		first := api.Get("/users?limit=3").Want(200, "users.0.id", odd.ID, "users.2.email", "user2@example.com", "users.3", Absent)
		api.Get("/users?limit=2&cursor="+first.Text("nextCursor")).Want(200, "users.0.email", "user1@example.com", "nextCursor", nil)
		for _, q := range []string{"EXAMPLE.ORG", "zoë", "%", "_", "o'neil", odd.ID} {
			api.Get("/users?q="+url.QueryEscape(q)).Want(200, "users.0.id", odd.ID, "users.1", Absent)
		}
		api.Get("/users?role=admin").Want(200, "users.0.id", odd.ID, "users.1", Absent)
		api.Get("/users?status=banned").Want(200, "users", []any{})
		for _, query := range []string{"limit=-1", "limit=1001", "limit=x", "cursor=x", "status=gone", "role=root", "q=%00"} {
			api.Get("/users?"+query).Want(400, "code", "VALIDATION_ERROR")
		}
		for _, name := range []string{odd.ID, "O_DD@example.org", "o_dd", "%235"} {
			api.Get("/users/"+name).Want(200, "id", odd.ID, "hasPassword", true, "passwordHash", Absent)
		}
		api.Get("/users/nobody").Want(404, "code", "USER_NOT_FOUND")
	})
}

func TestCreateAndUpdate(t *testing.T) {
	each(t, func(t *testing.T, s *Server, api *Client) {
		id := api.Post("/users", JSON{"email": "Ada@Example.com", "password": Password, "name": "Ada"}).
			Want(201, "email", "ada@example.com", "emailVerified", true, "role", "user").Text("id")
		api.Post("/users", JSON{"email": "ada@example.com"}).Want(409, "code", "EMAIL_TAKEN")
		api.Post("/users", JSON{"email": "bob@example.com", "password": "password"}).Want(400, "field", "password")
		api.Post("/users", JSON{"email": "bob@example.com", "role": "root"}).Want(400, "field", "role")

		grant := s.SignIn("otp", "ada@example.com")
		api.Do(http.MethodPatch, "/users/"+id, JSON{"timezone": "Europe/Paris"}).Want(200, "name", "Ada")
		me(s, grant).Want(200, "data.user.timezone", "Europe/Paris")

		api.Do(http.MethodPatch, "/users/"+id, JSON{"email": "new@example.com", "password": "another fine password"}).Want(200, "emailVerified", false)
		me(s, grant).Want(401)
		if notice := s.Mail("ada@example.com"); !strings.Contains(notice.Text, "email address and password") || strings.Contains(notice.Text, "reset") {
			t.Errorf("the old address was told: %s", notice.Text)
		}
		api.Do(http.MethodPatch, "/users/"+id, JSON{"emailVerified": true}).Want(200, "emailVerified", true)
		login(s, "new@example.com", "another fine password").Want(200)
	}, "POSTERN_SIGNUP=closed")
}

func TestAMisspeltFieldIsRefused(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite, "POSTERN_ADMIN_KEY="+key)
	api, ada := s.Client("/api/admin"), s.AddUser("ada@example.com")
	api.Header.Set("Authorization", "Bearer "+key)
	api.Post("/users", JSON{"email": "bob@example.com", "verified": false}).Want(400, "detail", `The request body has an unknown field "verified".`)
	api.Do(http.MethodPatch, "/users/"+ada.ID, JSON{"role": "admin", "banned": true}).Want(400, "detail", `The request body has an unknown field "banned".`)
	api.Do(http.MethodPatch, "/users/"+ada.ID, JSON{"emailVerified": "no"}).Want(400, "detail", "emailVerified must be a boolean.")
	api.Get("/users").Want(200, "users.0.role", "user", "users.1", Absent)
}

func TestAStatusAmongTheFieldsIsApplied(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	boss, ada := s.AddUser("boss@example.com", Admin), s.AddUser("ada@example.com")
	c, grant := s.Client("/api/admin"), s.SignIn("otp", ada.Email)
	c.Header.Set("Authorization", "Bearer "+s.SignIn("otp", boss.Email).AccessToken)

	c.Do(http.MethodPatch, "/users/"+ada.ID, JSON{"status": "gone"}).Want(400, "field", "status")
	c.Do(http.MethodPatch, "/users/"+boss.ID, JSON{"status": "banned"}).Want(409, "code", "OWN_ACCOUNT")
	c.Do(http.MethodPatch, "/users/"+ada.ID, JSON{"status": "suspended", "name": "A", "emailVerified": false}).Want(200, "status", "suspended")
	c.Get("/audit?userId="+ada.ID).Want(200, "events.0.detail", "emailVerified, name", "events.1.action", "user.suspended")
	c.Do(http.MethodPatch, "/users/"+ada.ID, JSON{"status": "active"}).Want(200, "status", "active")
	me(s, grant).Want(401)

	c.Post("/users", JSON{"email": "bob@example.com", "status": "gone"}).Want(400, "field", "status")
	c.Post("/users", JSON{"email": "bob@example.com", "status": "banned"}).Want(201, "status", "banned")
}

func TestSuspendRestoreSignOutAndDelete(t *testing.T) {
	each(t, func(t *testing.T, s *Server, api *Client) {
		ada := s.AddUser("ada@example.com")
		path, grant := "/users/"+ada.ID, s.SignIn("otp", ada.Email)
		me(s, grant).Want(200)
		api.Post(path+"/ban", nil).Want(200, "status", "banned")
		me(s, grant).Want(401)
		login(s, ada.Email, Password).Want(401, "errorCode", "ACCOUNT_SUSPENDED")
		api.Post(path+"/restore", nil).Want(200, "status", "active")
		me(s, grant).Want(401)

		one, two := s.SignIn("otp", ada.Email), s.SignIn("otp", ada.Email)
		api.Do(http.MethodDelete, path+"/sessions/"+one.Session.ID, nil).Want(204)
		api.Do(http.MethodDelete, path+"/sessions/"+one.Session.ID, nil).Want(404)
		me(s, one).Want(401)
		me(s, two).Want(200)
		api.Get(path+"/sessions").Want(200, "sessions.0.id", two.Session.ID, "sessions.1", Absent)
		api.Do(http.MethodDelete, path+"/sessions", nil).Want(200, "ended", 1)
		me(s, two).Want(401)

		last := s.SignIn("otp", ada.Email)
		me(s, last).Want(200)
		api.Do(http.MethodDelete, path, nil).Want(204)
		me(s, last).Want(401)
		api.Get(path).Want(404)
		for _, action := range []string{"user.banned", "user.restored", "session.revoked", "user.deleted"} {
			if !slices.Contains(s.Actions(ada.ID), action) {
				t.Errorf("%s is not among %v", action, s.Actions(ada.ID))
			}
		}
	})
}

func TestALostSecondFactorIsCleared(t *testing.T) {
	each(t, func(t *testing.T, s *Server, api *Client) {
		ada := s.AddUser("ada@example.com", func(u *auth.User) { u.TOTPSecret = s.Keys.Seal("totp", []byte("JBSWY3DPEHPK3PXP")) })
		login(s, ada.Email, Password).Want(403, "errorCode", "MFA_REQUIRED")
		api.Do(http.MethodDelete, "/users/"+ada.ID+"/totp", nil).Want(200, "totpEnabled", false)
		login(s, ada.Email, Password).Want(200)
		if notice := s.Mail(ada.Email); !strings.Contains(notice.Text, "two-step verification") {
			t.Errorf("the owner was told: %s", notice.Text)
		}
		api.Get("/audit?action=totp.disabled").Want(200, "events.0.actor", "admin key")
	})
}

func TestFailedMailIsListedAndRetried(t *testing.T) {
	each(t, func(t *testing.T, s *Server, api *Client) {
		s.AddUser("ada@example.com")
		s.SMTP.Refuse(451, "try later")
		s.Client("/api/auth").Post("/forgot-password", JSON{"email": "ada@example.com"}).Want(200)
		s.AwaitJobs()
		api.Get("/jobs").Want(200, "jobs", []any{})
		s.Advance(25 * time.Hour)
		s.AwaitJobs()
		id := api.Get("/jobs").Want(200, "jobs.0.summary", "reset mail to ada@example.com", "jobs.0.error", Present).Text("jobs.0.id")

		s.SMTP.Recover()
		api.Post("/jobs/"+id+"/retry", nil).Want(204)
		s.Mail("ada@example.com")
		api.Post("/jobs/"+id+"/retry", nil).Want(404, "code", "JOB_NOT_FOUND")
		api.Get("/audit?action=job.retried").Want(200, "events.0.actor", "admin key")
	})
}

func TestOverviewCountsByDay(t *testing.T) {
	each(t, func(t *testing.T, s *Server, _ *Client) {
		s.AddUser("ada@example.com")
		s.AddUser("bob@example.com", Unverified)
		s.SignIn("otp", "ada@example.com")
		s.Advance(48 * time.Hour)
		s.SignIn("otp", "ada@example.com")
		s.SignIn("otp", "ada@example.com")
		o, err := s.Auth.AdminAs("test").Overview(t.Context(), 4)
		if err != nil || o.Users != 2 || o.Verified != 1 || o.LiveSessions != 3 || !slices.Equal(o.SignIns, []int{0, 1, 0, 2}) {
			t.Errorf("got %+v, %v", o, err)
		}
	})
}
