package account_test

import (
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/store"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

const moved = "lovelace@example.com"

// askToMove returns the token that is mailed to Ada's new address.
func (w *world) askToMove(c *Client, email string) string {
	w.t.Helper()
	c.Post("/email", JSON{"email": email, "currentPassword": Password}).Want(202)
	w.told(ada, email+" was requested")
	return w.mailedToken(email)
}

func (w *world) move(token string) *Reply {
	w.t.Helper()
	return w.Client("/api/account").Post("/email/confirm", JSON{"token": token})
}

func TestANewAddressIsProvedAndTheOldOneTold(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		c, style := w.as(ada), w.style(config.Regcode)
		c.Post("/email", JSON{"email": "nonsense"}).Want(400, "field", "email")
		c.Post("/email", JSON{"email": " ADA@gmail.com"}).Want(400, "field", "email")
		style.Post("/forgot-password", JSON{"email": ada}).Want(200)
		resetToken := w.mailedToken(ada)

		c.Post("/email", JSON{"email": " Lovelace@Example.COM "}).Want(202)
		w.told(ada, moved+" was requested")
		mail := w.Mail(moved)
		if !strings.Contains(mail.Text, "do not confirm") {
			t.Errorf("a stranger who gets this mail is not warned:\n%s", mail.Text)
		}
		link := mail.Link()
		token, ok := strings.CutPrefix(link, w.URL+"/confirm-email?token=")
		if !ok {
			t.Fatalf("the link is %s", link)
		}
		w.Client("").Get(link).Want(200) // as a mail scanner would
		c.Get("").Want(200, "email", ada)
		style.Post("/reset-password", JSON{"token": token, "newPassword": newPassword}).Want(400)
		w.move(resetToken).Want(400, "code", "LINK_INVALID")

		if got := AtOnce(20, func(int) *Reply { return w.move(token) }); !maps.Equal(got, map[int]int{204: 1, 400: 19}) {
			t.Fatalf("statuses %v", got)
		}
		w.told(ada, "was changed to "+moved)
		c.Get("").Want(200, "email", moved, "emailVerified", true)
		login(style, ada, Password).Want(401)
		login(style, moved, Password).Want(200)

		// The reset link is dead, and stays so when the old address comes back.
		c.Post("/email", JSON{"email": ada}).Want(202)
		w.move(w.mailedToken(ada)).Want(204)
		style.Post("/reset-password", JSON{"token": resetToken, "newPassword": newPassword}).Want(400, "code", "LINK_INVALID")
	})
}

func TestOnlyItsMailboxLearnsThatAnAddressIsTaken(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		c := w.as(ada)
		for _, status := range []int{202, 400} { // the second time is within the cooldown
			free, taken := c.Post("/email", JSON{"email": moved}).Want(status), c.Post("/email", JSON{"email": bob}).Want(status)
			if free.Body != taken.Body {
				t.Fatalf("%s\n%s", free, taken)
			}
		}
		w.move(w.mailedToken(bob)).Want(409, "code", "EMAIL_TAKEN")
		c.Get("").Want(200, "email", ada)
		w.told(ada, "was requested")
		w.told(ada, "was requested")
		w.NoMail(ada)
	})
}

func TestAPendingChangeOfAddressCanBeStopped(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		admin, id := w.Auth.AdminAs("test"), w.User(ada).ID
		for i, stop := range []func(asker *Client){
			func(*Client) { w.Advance(time.Hour) },
			func(asker *Client) { w.askToMove(asker, moved) },
			func(*Client) { w.as(ada).Do(del, "/sessions", nil).Want(200) },
			func(asker *Client) { asker.Do(del, "/sessions/"+currentID(asker), nil).Want(204) },
			func(asker *Client) {
				asker.Post("/password", JSON{"newPassword": Password}).Want(204)
				w.told(ada, "password was changed")
			},
			func(asker *Client) { Check(t, admin.EndSession(t.Context(), id, currentID(asker))) },
			func(*Client) {
				_, err := admin.EndSessions(t.Context(), id)
				Check(t, err)
			},
			func(*Client) { w.reset() },
		} {
			asker := w.as(ada)
			token := w.askToMove(asker, fmt.Sprintf("ada%d@example.com", i))
			stop(asker)
			w.move(token).Want(400, "code", "LINK_INVALID")
		}
	})
}

func TestASuspendedAccountKeepsItsAddress(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	token := w.askToMove(w.as(ada), moved)
	w.EditUser(ada, func(u *auth.User) { u.Status = store.StatusSuspended })
	w.move(token).Want(403, "code", "ACCOUNT_SUSPENDED")
}

func TestAnAccountMailsTenNewAddressesADay(t *testing.T) {
	t.Parallel()
	c := start(t, SQLite).as(ada)
	for i := range 10 {
		c.Post("/email", JSON{"email": fmt.Sprintf("ada%d@example.com", i)}).Want(202)
	}
	c.Post("/email", JSON{"email": moved}).Want(429)
}

func TestANoticeAdvisesAResetOnlyWhereOneCanHelp(t *testing.T) {
	t.Parallel()
	const next, reset, noReset = "next@example.com", "If you did not, reset your password", "If you did not, contact"
	w := start(t, SQLite)
	c := w.as(ada)
	c.Post("/email", JSON{"email": next}).Want(202)
	w.told(ada, reset)
	c.Post("/email/confirm", JSON{"token": w.mailedToken(next)}).Want(204)
	w.told(ada, noReset)
	c.Do(del, "", nil).Want(204)
	w.told(next, noReset)
}
