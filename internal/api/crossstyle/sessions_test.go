package crossstyle

import (
	"encoding/base64"
	"strings"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/store"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

func logoutIsForOneDevice(a app, email string) {
	laptop, phone := a.signIn(email), a.signIn(email)
	a.use(laptop.access).Want(200) // so that it is cached
	a.logout(laptop.access).Want(200)
	a.wantDead(laptop)
	a.use(phone.access).Want(200)
}

func tokensExpire(a app, email string) {
	held := a.signIn(email)
	a.s.Advance(a.accessTTL - time.Second)
	a.use(held.access).Want(200)
	a.s.Advance(time.Second)
	a.use(held.access).Want(401)
	a.s.Advance(a.sessionTTL - a.accessTTL)
	a.wantDead(held)
}

func statusBitesAtOnce(a app, email string) {
	held := a.signIn(email)
	a.use(held.access).Want(200)
	a.s.EditUser(email, Suspended)
	a.wantDead(held)
	a.tryLogin(email, Password).Want(map[bool]int{true: 401, false: 403}[a.style == otp], a.code, "ACCOUNT_SUSPENDED")

	a.s.EditUser(email, func(u *auth.User) { u.Status = store.StatusActive })
	a.use(held.access).Want(200)
	id := a.s.User(email).ID
	Check(a.t, a.s.DB.Write(a.t.Context(), func(tx *store.Tx) error { return tx.DeleteUser(id) }))
	a.wantDead(held)
}

func tokensAreWhatTheyAre(a app, email string) {
	held := a.signIn(email)
	last := len(held.access) - 5
	wrong := []string{
		held.access[:last] + OtherCode(held.access[last:]), held.access[:last], held.access + "A",
		LinkToken(a.t, a.askReset(email).Link()),
	}
	if parts := strings.Split(held.access, "."); len(parts) == 3 {
		wrong = append(wrong, base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"none","typ":"JWT"}`))+"."+parts[1]+".")
	}
	for _, text := range wrong {
		a.wantDead(tokens{text, text})
	}
	if a.refresh != "" {
		a.use(held.refresh).Want(401)
	}
	if a.style == otp || a.style == bearer {
		a.renew(held.access).Want(401)
	}
	a.use(held.access).Want(200)
}

func secondFactorStands(a app, email string) {
	a.s.EditUser(email, func(u *auth.User) { u.TOTPSecret = a.s.Keys.Seal("totp", []byte("JBSWY3DPEHPK3PXP")) })
	a.reset(a.askReset(email), newPassword).Want(200)
	stop := a.tryLogin(email, newPassword).Want(403, a.code, "MFA_REQUIRED", "mfaToken", Present)
	if stop.Cookie("access_token") != nil || a.access != "" && stop.Text(a.access) != "" {
		a.t.Errorf("a session came with %s", stop)
	}
	a.wantDead(tokens{stop.Text("mfaToken"), stop.Text("mfaToken")})
}

func tabsRefreshAtOnce(a app, email string) {
	held, replies := a.signIn(email), make([]*Reply, 8)
	AtOnce(len(replies), func(i int) *Reply { replies[i] = a.renew(held.refresh); return replies[i] })
	for _, r := range replies {
		a.use(a.tokensOf(r).access).Want(200)
		if a.rotates && (a.tokensOf(r) != a.tokensOf(replies[0]) || a.tokensOf(r).refresh == held.refresh) {
			a.t.Fatalf("the tabs did not get one successor: %s and %s", r, replies[0])
		}
	}
}

func sessionsEnd(a app, email string) {
	held, end := a.signIn(email), a.s.Now().Add(a.sessionTTL)
	step := a.sessionTTL / 3
	if a.style == cookie {
		step = a.accessTTL - time.Second
	}
	for left := a.sessionTTL; left > time.Second; left = end.Sub(a.s.Now()) {
		a.s.Advance(min(step, left-time.Second))
		next := a.tokensOf(a.renew(held.refresh))
		if held.access = next.access; a.rotates {
			held = next
		}
	}
	a.s.Advance(time.Second)
	if a.slides {
		a.s.Advance(a.sessionTTL - 2*time.Second)
		held = a.tokensOf(a.renew(held.refresh))
		a.s.Advance(a.sessionTTL)
	}
	a.wantDead(held)
}

func replayEndsTheSession(a app, email string) {
	first, other := a.signIn(email), a.signIn(email)
	second := a.tokensOf(a.renew(first.refresh))
	a.use(second.access).Want(200)
	a.s.Advance(grace - time.Second)
	a.renew(first.refresh).Want(200)
	a.s.Advance(time.Second)
	a.renew(first.refresh).Want(401)
	a.wantDead(second)
	a.use(other.access).Want(200)
}

func olderReplayEndsTheSession(a app, email string) {
	first := a.signIn(email)
	third := a.tokensOf(a.renew(a.tokensOf(a.renew(first.refresh)).refresh))
	a.renew(first.refresh).Want(401)
	a.wantDead(third)
}

func lostReplyIsRepeated(a app, email string) {
	first := a.signIn(email)
	lost := a.tokensOf(a.renew(first.refresh))
	a.s.Advance(time.Hour)
	again := a.tokensOf(a.renew(first.refresh))
	if again.refresh != lost.refresh {
		a.t.Error("the retry got another successor")
	}
	a.use(again.access).Want(200)
	a.renew(again.refresh).Want(200)
}
