package web_test

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/store"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/stripetest"
)

const member = "member@example.com"

func TestAdministeringAnAccount(t *testing.T) {
	s := Start(t, SQLite)
	s.AddUser(owner, Admin)
	b := newTab(t, s, withoutScript)
	b.signIn(owner, Password)
	b.press("Admin")
	b.press("Users")
	b.press("New user")
	b.fill("Email", owner, "Name (optional)", "New Member", "Password (optional)", Password)
	b.press("Create user")
	b.seeError("Email", "already exists")
	b.audit("admin-new-user")
	b.fill("Email", member, "Password (optional)", Password)
	b.press("Create user")
	b.see("New Member", "Unverified")

	evaluate[bool](b, b.input("Email is verified")+`.click(), true`)
	b.fill("Username", "member")
	b.press("Save details")
	session := Bearer(s.SignIn(config.OTP, member).AccessToken)
	enrol(s, member)

	b.press("Users")
	b.audit("admin-users")
	b.fill("Search users", "MEMB")
	b.press("Search")
	b.seeNo(owner)
	b.press("New Member")
	b.audit("admin-user")
	b.press("End the session of Unknown device")
	s.Client("").Get("/api/check", session...).Want(http.StatusUnauthorized)

	for _, step := range []struct {
		link, button string
		holds        func(*auth.User) bool
	}{
		{"Clear two-step verification", "Clear it", func(u *auth.User) bool { return len(u.TOTPSecret) == 0 }},
		{"Make admin", "Make admin", func(u *auth.User) bool { return u.Role == store.RoleAdmin }},
		{"Remove admin role", "Remove role", func(u *auth.User) bool { return u.Role == store.RoleUser }},
		{"Ban", "Ban", func(u *auth.User) bool { return u.Status == store.StatusBanned }},
		{"Restore", "Restore", func(u *auth.User) bool { return u.Status == store.StatusActive }},
	} {
		b.press(step.link)
		b.press(step.button)
		if u := s.User(member); !step.holds(u) {
			t.Fatalf("after %q the account is %+v", step.link, u)
		}
	}
	b.press("Suspend")
	b.audit("admin-suspend")
	b.fill("Reason, for the audit log (optional)", "Unpaid invoice")
	b.press("Suspend")
	b.press("Delete user")
	b.press("Delete user")
	b.seeNo(member)

	b.press("Audit log")
	b.see("User deleted", "Unpaid invoice", "by owner")
	b.audit("admin-audit")
	b.press("Overview")
	b.see("2 in 30 days") // sign-ins: the admin's and the member's
	b.audit("admin")
}

func TestFailedMailIsShownAndCanBeRetried(t *testing.T) {
	s := Start(t, SQLite)
	s.AddUser(owner, Admin)
	s.SMTP.Refuse(550, "mailbox is disabled")
	s.Client("").Post("/forgot-password", url.Values{"email": {owner}}).Want(http.StatusOK)
	s.AwaitJobs()
	s.SMTP.Recover()

	b := newTab(t, s, withScript)
	b.signIn(owner, Password)
	b.open("/admin/jobs")
	b.see("Reset mail to "+owner, "mailbox is disabled")
	b.audit("admin-jobs")
	b.press("Retry")
	b.see("Nothing has failed")
	b.audit("admin-no-jobs")
	b.open(s.Mail(owner).Link())
	b.see("Choose a new password")
	b.open("/nowhere")
	b.see("There is nothing at this address.")
	b.audit("not-found")
}

// The routes come from the table, so that one added later is covered too.
func TestOnlyAnAdminReachesTheConsole(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	target := s.AddUser("target@example.com")
	s.AddUser(member)
	s.AddUser("demoted@example.com", Admin)
	s.AddUser("unverified@example.com", Admin)
	visitors := map[*Client]int{s.Client(""): http.StatusSeeOther}
	for _, email := range []string{member, "demoted@example.com", "unverified@example.com"} {
		visitors[signedIn(s, email)] = http.StatusForbidden
	}
	s.EditUser("demoted@example.com", func(u *auth.User) { u.Role = store.RoleUser })
	s.EditUser("unverified@example.com", Unverified)

	tried := 0
	for _, route := range s.Pages.Routes {
		method, path, _ := strings.Cut(route.Pattern, " ")
		if !strings.HasPrefix(path, "/admin") {
			continue
		}
		tried++
		path = strings.NewReplacer("{id}", target.ID, "{session}", "1").Replace(path)
		for c, status := range visitors {
			if r := c.Do(method, path, url.Values{"email": {"made@example.com"}}).Want(status); strings.Contains(r.Body, "target") {
				t.Errorf("%s shows another account", route.Pattern)
			}
		}
	}
	if tried < 20 || len(s.Actions(target.ID)) > 0 || s.User("made@example.com") != nil {
		t.Errorf("%d routes tried; the target's events: %v", tried, s.Actions(target.ID))
	}
	c := signedIn(s, member)
	wantText(t, c.Get("/admin"), "postern users set-role")
	if strings.Contains(c.Get("/account").Body, `href="/admin"`) {
		t.Error("a user's account page links to the console")
	}
}

func TestAnAdminEditsTheirOwnNameInTheConsoleButNotTheirCredentials(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	before := s.AddUser(owner, Admin)
	c, path := signedIn(s, owner), "/admin/users/"+before.ID
	enrol(s, owner)
	if inputs := captured(c.Get(path), `<input [^>]*name="(.*?)"`); !slices.Equal(inputs, []string{"name", "username"}) {
		t.Errorf("the form has %v", inputs)
	}
	c.Post(path, url.Values{"name": {"Site Owner"}}).Want(http.StatusSeeOther)
	c.Post(path, url.Values{"password": {newPassword}}).Want(http.StatusConflict)
	c.Post(path, url.Values{"email": {member}, "verified": {"on"}}).Want(http.StatusConflict)
	c.Post(path+"/clear-totp", nil).Want(http.StatusConflict)
	if u := s.User(owner); u.Name != "Site Owner" || !u.Verified() || u.PasswordHash != before.PasswordHash || len(u.TOTPSecret) == 0 {
		t.Errorf("the account is %+v", u)
	}
}

func TestPagingKeepsTheSearchAndMissesNobody(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	s.AddUser(owner, Admin)
	var want, got []string
	for i := range 53 {
		want = append(want, "/admin/users/"+s.AddUser(fmt.Sprintf("trial%d@example.com", i)).ID)
	}
	c := signedIn(s, owner)
	for next := []string{"/admin/users?q=trial"}; len(next) > 0; {
		r := c.Get(next[0]).Want(http.StatusOK)
		got, next = append(got, captured(r, `class="person" href="(.*?)"`)...), captured(r, `href="([^"]*)" rel="next"`)
	}
	if slices.Reverse(got); !slices.Equal(got, want) {
		t.Errorf("listed %v, want %v", got, want)
	}
}

func TestASubscriptionIsShownToItsOwnerAndToAdmins(t *testing.T) {
	t.Parallel()
	stripe := stripetest.New(t)
	stripe.Subscribe(member, time.Now())
	s := Start(t, SQLite, "STRIPE_SECRET_KEY="+stripetest.Key, "POSTERN_STRIPE_API_URL="+stripe.URL)
	s.AddUser(owner, Admin)
	u := s.AddUser(member)
	c := signedIn(s, member)
	s.AwaitJobs()
	wantText(t, c.Get("/account"), "Current period ends")
	wantText(t, c.Get("/account/delete"), "This does not cancel your subscription")
	wantText(t, signedIn(s, owner).Get("/admin/users/"+u.ID), "Current period ends")
}
