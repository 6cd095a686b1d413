package crossstyle

import (
	"testing"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

func TestAnAccountIsSharedAndItsTokensAreNot(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		s := start(t, engine)
		for _, home := range styles {
			email := home.name + "@example.com"
			app{home, s, t}.signUp(email, "Ada", Password)
			held := map[*style]tokens{}
			for _, st := range styles {
				held[st] = app{st, s, t}.signIn(email)
			}
			for _, other := range styles {
				if a := (app{other, s, t}); other != home {
					for _, text := range []string{held[home].access, held[home].refresh} {
						if text != "" {
							a.wantDead(tokens{text, text})
							a.logout(text)
						}
					}
				}
			}
			for _, st := range styles {
				app{st, s, t}.use(held[st].access).Want(200) // no other style's logout or refresh has ended it
				s.Client("").Get("/api/check", Bearer(held[st].access)...).Want(200)
			}

			a := app{home, s, t}
			a.reset(a.askReset(email), newPassword).Want(200)
			for _, st := range styles {
				app{st, s, t}.wantDead(held[st])
			}
		}
	})
}

func TestClosedSignUpClosesEveryStyle(t *testing.T) {
	t.Parallel()
	s := start(t, SQLite, "POSTERN_SIGNUP=closed")
	s.AddUser("member@example.com")
	for _, st := range styles {
		a := app{st, s, t}
		a.tryRegister("ada@example.com", "Ada", Password).Want(403, st.code, "SIGNUP_CLOSED")
		a.signIn("member@example.com")
	}
	s.NoMail("ada@example.com")
}

func TestLiteralSwitchesReachOnlyWhatTheyName(t *testing.T) {
	t.Parallel()
	const common = "P@ssw0rd" // which every style's other rules allow
	safe := start(t, SQLite)
	lax := safe.Node("POSTERN_LITERAL_CONTRACTS=all")
	for _, st := range styles {
		app{st, safe, t}.tryRegister(st.name+"@example.com", "Ada", common).Want(400)
		app{st, lax, t}.tryRegister(st.name+"@example.com", "Ada", common).Want(201)

		want := map[*style]int{otp: 200, bearer: 400, regcode: 200, cookie: 200, mobile: 404}[st]
		lax.Client(st.prefix).Post(st.forgot, JSON{"email": "nobody@example.com"}).Want(want)
	}
}

func TestADatabaseFailureSignsNobodyOut(t *testing.T) {
	t.Parallel()
	const email = "ada@example.com"
	s := start(t, SQLite)
	s.AddUser(email)
	held := map[*style]tokens{}
	for _, st := range styles {
		held[st] = app{st, s, t}.signIn(email)
	}
	Check(t, s.DB.Close())
	for _, st := range styles {
		a := app{st, s, t}
		replies := []*Reply{a.tryLogin(email, Password), a.use(held[st].access), a.logout(held[st].access)}
		if st != regcode {
			replies = append(replies, a.renew(held[st].refresh))
		}
		for _, r := range replies {
			r.Want(503, st.message, Present, "requiresLogout", Absent)
		}
	}
}

func TestATokenNamesAnAdminOnlyOnceTheAddressIsVerified(t *testing.T) {
	t.Parallel()
	a := app{bearer, start(t, SQLite), t}
	a.s.AddUser("admin@example.com", Admin)
	a.s.AddUser("user@example.com", Admin, Unverified)
	for _, want := range []string{"admin", "user"} {
		if got := JWTPart(t, a.signIn(want+"@example.com").access, 1)["role"]; got != want {
			t.Errorf("the role is %v, want %s", got, want)
		}
	}
}
