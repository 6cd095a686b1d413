package providerflows

import (
	"errors"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/provider"
	"github.com/postern-auth/postern/internal/store"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	pt "github.com/postern-auth/postern/internal/testkit/providertest"
)

func TestFirstSignInMakesAVerifiedAccount(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	usernames := map[string]bool{}
	for i, f := range w.All() {
		p := ada
		p.Email, p.Login = "Ada.L@"+strconv.Itoa(i)+".Example.com", "ada-l"
		u := w.signIn(f, p).User
		if u.Email != strings.ToLower(p.Email) || !u.Verified() || u.Name != "Ada Lovelace" || u.Origin != f.Name || u.PasswordHash != "" {
			t.Errorf("%s: got %+v", f.Name, u)
		}
		if _, err := auth.CleanUsername(u.Username, 20); err != nil || usernames[u.Username] || !strings.HasPrefix(u.Username, "ada_l") {
			t.Errorf("%s: got the username %q: %v", f.Name, u.Username, err)
		}
		usernames[u.Username] = true
	}
}

func TestSubjectOutranksAddress(t *testing.T) {
	Each(t, func(t *testing.T, engine Engine) {
		w := start(t, engine)
		first, other := w.signIn(w.Google, ada).User, w.AddUser("grace@gmail.com")
		moved := ada
		moved.Email, moved.FirstName, moved.Avatar = other.Email, "Augusta", "https://img.example/new.png"
		if u := w.signIn(w.Google, moved).User; u.ID != first.ID || u.Email != ada.Email || u.Name != "Ada Lovelace" || u.Avatar != moved.Avatar {
			t.Errorf("got %+v; want the first account, with only its avatar changed", u)
		}
		moved.Unverified = true
		if u := w.signIn(w.Google, moved).User; u.ID != first.ID {
			t.Errorf("got %+v", u)
		}
	})
}

func TestVouchedAddressJoinsItsAccountAndTheOwnerIsTold(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite, "OIDC_TRUST_EMAIL=true")
	owner := w.AddUser(ada.Email)
	for _, f := range w.All() {
		if u := w.signIn(f, ada).User; u.ID != owner.ID || u.PasswordHash != owner.PasswordHash {
			t.Errorf("%s: got %+v", f.Name, u)
		}
		if m := w.Mail(ada.Email); !strings.Contains(m.Text, provider.Label(f.Name)+" was added") {
			t.Errorf("%s: got %s", f.Name, m.Text)
		}
	}
	w.signIn(w.Google, ada)
	w.NoMail(ada.Email)
	if n := len(w.links(ada.Email)); n != 4 || !slices.Contains(w.Actions(owner.ID), auth.ActionProviderLinked) {
		t.Errorf("got %d links and the actions %v", n, w.Actions(owner.ID))
	}
}

func TestUnvouchedAddressJoinsNothingUnlessAllowed(t *testing.T) {
	t.Parallel()
	w, p := start(t, SQLite), pt.Person{Subject: "7", Email: "ada@example.com"}
	owner := w.AddUser(p.Email)
	for _, f := range []*pt.Fake{w.Google, w.OIDC} {
		noSession(t, w.visit(f, p).Want(http.StatusConflict, "errorCode", "PROVIDER_NOT_LINKED"))
	}
	lax := &world{w.Node("POSTERN_LITERAL_CONTRACTS=link-by-email"), w.Fakes, t}
	if u := lax.signIn(w.Google, p).User; u.ID != owner.ID {
		t.Errorf("got %+v", u)
	}
}

func TestUnverifiedAddressLinksToNothingAndStartsNothing(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite, "POSTERN_LITERAL_CONTRACTS=all", "OIDC_TRUST_EMAIL=true")
	w.AddUser(ada.Email)
	for _, f := range w.All() {
		for _, p := range []pt.Person{
			{Subject: "1", Email: ada.Email, Unverified: true},
			{Subject: "2", Email: "new@gmail.com", Unverified: true},
			{Subject: "3"},
			{Subject: "4", Email: "not an address"},
		} {
			w.visit(f, p).Want(http.StatusForbidden, "errorCode", "PROVIDER_EMAIL_UNVERIFIED")
		}
	}
	if len(w.links(ada.Email)) != 0 || w.User("new@gmail.com") != nil {
		t.Error("a link or an account was made")
	}
}

func TestProviderTakesAnAddressBackFromWhoeverRegisteredIt(t *testing.T) {
	Each(t, func(t *testing.T, engine Engine) {
		w := start(t, engine, "SKIP_EMAIL_VERIFICATION=true")
		w.AddUser(ada.Email, Unverified, func(u *auth.User) { u.Name = "Mallory" })
		squatter := w.SignIn(config.OTP, ada.Email)
		token := w.Google.IDToken(pt.Grant{Person: pt.Person{Subject: "666", Email: "mallory@gmail.com"}})
		Check(t, w.Auth.LinkProvider(t.Context(), squatter.Caller, "", provider.Google, provider.Code{IDToken: token}))

		if u := w.signIn(w.Google, ada).User; !u.Verified() || u.Name != "Ada Lovelace" {
			t.Errorf("got %+v", u)
		}
		api := w.Client(otpPrefix)
		api.Get("/me", Bearer(squatter.AccessToken)...).Want(http.StatusUnauthorized)
		api.Post("/login", JSON{"usernameOrEmail": ada.Email, "password": Password}).Want(http.StatusUnauthorized)
		if links := w.links(ada.Email); len(links) != 1 || links[0].Email != ada.Email {
			t.Errorf("got the links %+v", links)
		}
	})
}

func TestImportedLinkProvesItsUnverifiedAccount(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	u := w.AddUser(ada.Email, Unverified)
	Check(t, w.DB.Write(t.Context(), func(tx *store.Tx) error {
		return tx.CreateIdentity(&store.Identity{Issuer: provider.GoogleIssuer, Subject: ada.Subject, UserID: u.ID, Provider: provider.Google, CreatedAt: u.CreatedAt})
	}))
	if got := w.signIn(w.Google, ada).User; got.ID != u.ID || !got.Verified() || len(w.links(ada.Email)) != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestFirstSignInsAtOnceMakeOneAccountEach(t *testing.T) {
	Each(t, func(t *testing.T, engine Engine) {
		w := start(t, engine)
		// Unvouched, so only the link can join them; and all want one username.
		const people, tabs = 4, 5
		browser := w.Client(otpPrefix)
		var backs []pt.Callback
		for i := range people * tabs {
			n := strconv.Itoa(i % people)
			w.Google.SignInAs(pt.Person{Subject: n, Email: "ada@" + n + ".example.com"})
			backs = append(backs, leave(t, browser, "/google"))
		}
		if got := AtOnce(len(backs), func(i int) *Reply { return comeBack(browser, backs[i]) }); got[http.StatusFound] != len(backs) {
			t.Fatalf("got the statuses %v", got)
		}
		for i := range people {
			if links := w.links("ada@" + strconv.Itoa(i) + ".example.com"); len(links) != 1 {
				t.Errorf("got the links %+v", links)
			}
		}
	})
}

func TestBarredAccountsAreRefusedAndLeftAlone(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	w.signIn(w.Google, ada)
	for _, status := range []string{store.StatusSuspended, store.StatusBanned} {
		w.EditUser(ada.Email, func(u *auth.User) { u.Status = status })
		for _, f := range []*pt.Fake{w.Google, w.GitHub} {
			noSession(t, w.visit(f, ada).Want(http.StatusUnauthorized, "errorCode", "ACCOUNT_SUSPENDED"))
		}
	}
	if links := w.links(ada.Email); len(links) != 1 {
		t.Errorf("got the links %+v", links)
	}
}

func TestClosedSignUpAdmitsOnlyExistingAccounts(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite, "POSTERN_SIGNUP=closed")
	w.visit(w.Google, ada).Want(http.StatusForbidden, "errorCode", "SIGNUP_CLOSED")
	w.AddUser(ada.Email)
	w.signIn(w.Google, ada)
}

func TestAppleNameIsKeptFromTheFirstSignIn(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	w.signIn(w.Apple, ada)
	if u := w.signIn(w.Apple, ada).User; u.Name != "Ada Lovelace" || u.FirstName != "Ada" || u.LastName != "Lovelace" {
		t.Errorf("got %+v", u)
	}
}

func TestLinkingIsGuarded(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	w.signIn(w.Google, ada)
	w.AddUser("grace@example.com")
	grace := w.SignIn(config.OTP, "grace@example.com").Caller
	link := func(c *auth.Caller, password string, p pt.Person, want error) {
		t.Helper()
		code := provider.Code{IDToken: w.Google.IDToken(pt.Grant{Person: p})}
		if err := w.Auth.LinkProvider(t.Context(), c, password, provider.Google, code); !errors.Is(err, want) {
			t.Fatalf("got %v, want %v", err, want)
		}
	}
	work := pt.Person{Subject: "7", Email: "hopper@example.org"}
	link(grace, "", ada, auth.ErrIdentityTaken)
	link(&auth.Caller{User: w.AddUser("new@example.com", Unverified), Session: grace.Session}, "", work, auth.ErrUnverified)
	w.Advance(auth.TripTTL)
	link(grace, "", work, auth.ErrNotRecent)
	link(grace, "wrong", work, auth.ErrWrongPassword)
	link(grace, Password, work, nil)
	if u := w.signIn(w.Google, work).User; u.ID != grace.User.ID {
		t.Errorf("got %+v", u)
	}
}

func TestLastWayInCannotBeUnlinked(t *testing.T) {
	Each(t, func(t *testing.T, engine Engine) {
		w := start(t, engine)
		w.signIn(w.Google, ada)
		caller, stranger := w.signIn(w.GitHub, ada), w.signIn(w.Google, pt.Person{Subject: "7", Email: "grace@gmail.com"})
		links := w.links(ada.Email)
		if err := w.Auth.UnlinkProvider(t.Context(), stranger, "", links[0].ID); !errors.Is(err, auth.ErrNoIdentity) {
			t.Fatalf("a stranger got %v", err)
		}
		results := make(chan error, len(links))
		for _, link := range links {
			go func() { results <- w.Auth.UnlinkProvider(t.Context(), caller, "", link.ID) }()
		}
		if err := errors.Join(<-results, <-results); !errors.Is(err, auth.ErrLastWayIn) || len(w.links(ada.Email)) != 1 {
			t.Errorf("got %v and the links %+v", err, w.links(ada.Email))
		}
	})
}

func TestAppleIsToldOfADeletionOnceItIsBack(t *testing.T) {
	Each(t, func(t *testing.T, engine Engine) {
		w := start(t, engine)
		u := w.signIn(w.Apple, ada).User
		link, err := w.DB.Read(t.Context()).Identity(provider.AppleIssuer, ada.Subject)
		Check(t, err)
		if len(link.RefreshToken) == 0 || strings.Contains(string(link.RefreshToken)+w.Logs(), pt.RefreshTokenPrefix) {
			t.Fatalf("the refresh token is missing, or readable: %q", link.RefreshToken)
		}
		w.Apple.Intercept(pt.RevokePath, pt.Reply(http.StatusBadGateway, nil))
		Check(t, w.Auth.AdminAs("test").Delete(t.Context(), u.ID))
		Eventually(t, "revocation is tried", func() bool { return w.Apple.Calls(pt.RevokePath) > 0 })
		w.AwaitJobs()
		w.Apple.Intercept(pt.RevokePath, nil)
		w.Advance(auth.TripTTL)
		Eventually(t, "the token is revoked", func() bool { return slices.Equal(w.Apple.Revoked(), []string{ada.Subject}) })
	})
}

func TestAppleIsToldOfAnUnlinking(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite)
	w.AddUser(ada.Email)
	caller := w.signIn(w.Apple, ada)
	Check(t, w.Auth.UnlinkProvider(t.Context(), caller, "", w.links(ada.Email)[0].ID))
	Eventually(t, "the token is revoked", func() bool { return len(w.Apple.Revoked()) == 1 })
}
