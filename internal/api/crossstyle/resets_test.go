package crossstyle

import (
	"errors"
	"strings"

	"github.com/postern-auth/postern/internal/auth"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

func resetEndsEverything(a app, email string) {
	laptop, phone := a.signIn(email), a.signIn(email)
	a.use(laptop.access).Want(200)
	a.s.EditUser(email, Unverified)
	a.s.Client(cookie.prefix).Post("/resend-verification", JSON{"email": email}).Want(200)
	pending := a.s.MailedToken(email)

	a.reset(a.askReset(email), newPassword).Want(200)
	a.wantDead(laptop)
	a.wantDead(phone)
	a.s.Client(cookie.prefix).Get("/verify?token=" + pending).Want(400)
	a.tryLogin(email, Password).Want(401)
	a.tryLogin(email, newPassword).Want(200) // the reset has proved the address
}

func newestResetWins(a app, email string) {
	older, newer := a.askReset(email), a.askReset(email)
	a.wantRefused(a.reset(older, newPassword))
	for _, refused := range []string{"short", "password123", strings.Repeat("long", 33)} {
		a.reset(newer, refused).Want(400)
	}
	a.reset(newer, newPassword).Want(200)
	if _, err := a.s.Auth.PeekResetLink(a.t.Context(), LinkToken(a.t, newer.Link())); !errors.Is(err, auth.ErrLink) {
		a.t.Errorf("after the reset its link gives %v", err)
	}
}

func resetWorksOnce(a app, email string) {
	const times = 20
	mail := a.askReset(email)
	if got := AtOnce(times, func(int) *Reply { return a.reset(mail, newPassword) }); got[200] != 1 || got[400]+got[401] != times-1 {
		a.t.Errorf("got %v", got)
	}
}

func scannersSpendNothing(a app, email string) {
	mail := a.askReset(email)
	for _, method := range []string{"HEAD", "GET", "GET"} {
		a.s.Client("").Do(method, mail.Link(), nil).Want(200)
	}
	a.reset(mail, newPassword).Want(200)
}

func emailChangeKillsReset(a app, email string) {
	pending, moved := a.askReset(email), "moved."+email
	Check(a.t, a.s.Auth.RequestEmailChange(a.t.Context(), a.s.SignIn(a.name, email).Caller, moved, ""))
	Check(a.t, a.s.Auth.ConfirmEmailChange(a.t.Context(), a.s.MailedToken(moved)))
	a.wantRefused(a.reset(pending, newPassword))
	pending.To = moved
	a.wantRefused(a.reset(pending, newPassword))
}

func strangersLearnNothing(a app, email string) {
	nobody := "no." + email
	a.s.EditUser(email, func(u *auth.User) { Suspended(u); Unverified(u) })
	a.tryLogin(nobody, "a guess").Want(401, "", a.tryLogin(email, "a guess").Value(""))
	for range 2 { // the second is within the cooldown
		ask := func(email string) *Reply { return a.client().Post(a.forgot, JSON{"email": email}) }
		ask(nobody).Want(200, "", ask(email).Value(""))
	}
	a.s.Mail(email)
	a.s.NoMail(email)
	a.s.NoMail(nobody)
}
