package providerflows

import (
	"errors"
	"net/http"
	"strings"
	"testing"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/provider"
	"github.com/postern-auth/postern/internal/store"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	pt "github.com/postern-auth/postern/internal/testkit/providertest"
)

const newPassword = "Another-horse-8-staple"

// squatter has Ada's address at a provider that does not vouch for it.
var squatter = pt.Person{Subject: "666", Email: ada.Email, FirstName: "Mallory"}

func (w *world) reset(email string) {
	w.t.Helper()
	policy := w.Styles[config.OTP].Policy
	Check(w.t, w.Auth.RequestReset(w.t.Context(), policy, email))
	Check(w.t, w.Auth.ResetByCode(w.t.Context(), policy, email, w.Mail(email).Code(), newPassword))
}

func TestFirstProofOfAnUnvouchedAddressDropsEveryEarlierWayIn(t *testing.T) {
	for name, prove := range map[string]func(*world){
		"reset":    func(w *world) { w.reset(ada.Email) },
		"provider": func(w *world) { landed(w.t, w.visit(w.Google, ada), w.URL+"/login/mfa") },
	} {
		t.Run(name, func(t *testing.T) {
			Each(t, func(t *testing.T, engine Engine) {
				w := start(t, engine)
				reply := w.visit(w.OIDC, squatter)
				u, session := w.User(ada.Email), Bearer(reply.Cookie("access_token").Value)
				hash := w.AddUser("grace@example.com").PasswordHash
				w.EditUser(ada.Email, func(u *auth.User) { u.PasswordHash = hash })
				w.EditUser(ada.Email, withSecondFactor(w))
				Check(t, w.DB.Write(t.Context(), func(tx *store.Tx) error {
					return tx.CreatePasskey(&store.Passkey{ID: "key", UserID: u.ID, CredentialID: []byte{1}, PublicKey: []byte{1}, CreatedAt: w.Now()})
				}))
				api := w.Client(otpPrefix)
				api.Get("/me", session...).Want(http.StatusOK)

				prove(w)
				api.Get("/me", session...).Want(http.StatusUnauthorized)
				api.Post("/login", JSON{"usernameOrEmail": ada.Email, "password": Password}).Want(http.StatusUnauthorized)
				w.visit(w.OIDC, squatter).Want(http.StatusConflict, "errorCode", "PROVIDER_NOT_LINKED")
				if keys, err := w.DB.Read(t.Context()).Passkeys(u.ID); err != nil || len(keys) != 0 {
					t.Errorf("got the passkeys %+v: %v", keys, err)
				}
				if after := w.User(ada.Email); after.ID != u.ID || !after.Verified() || after.Unvouched || len(after.TOTPSecret) == 0 {
					t.Errorf("got %+v; want the same account, proved, with its second factor", after)
				}
				mail := w.Mail(ada.Email).Text
				if name == "provider" { // the notice of the new link may come first
					mail += w.Mail(ada.Email).Text
				}
				if !strings.Contains(mail, "If you used SSO") || strings.Contains(mail, "Mallory") {
					t.Errorf("the owner was told: %s", mail)
				}
			})
		})
	}
}

func TestAResetKeepsTheLinksOfAnAddressThatItsHolderProved(t *testing.T) {
	t.Parallel()
	for name, arrive := range map[string]func(*world){
		"a vouching provider made the account": func(w *world) { w.signIn(w.GitHub, ada) },
		"the linked provider came to vouch": func(w *world) {
			w.signIn(w.OIDC, ada)
			(&world{w.Node("OIDC_TRUST_EMAIL=true"), w.Fakes, w.t}).signIn(w.OIDC, ada)
		},
		"the address was changed": func(w *world) {
			caller := w.signIn(w.OIDC, pt.Person{Subject: "7", Email: "old@example.com"})
			Check(w.t, w.Auth.RequestEmailChange(w.t.Context(), caller, ada.Email, ""))
			Check(w.t, w.Auth.ConfirmEmailChange(w.t.Context(), w.MailedToken(ada.Email)))
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := start(t, SQLite)
			arrive(w)
			if w.reset(ada.Email); len(w.links(ada.Email)) != 1 {
				t.Error("the link was dropped")
			}
		})
	}
}

func TestAppleIsToldOfALinkThatAProofDrops(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite, "POSTERN_API=all")
	caller, body := w.signIn(w.OIDC, squatter), w.appleCode("login")
	code := provider.Code{Value: body["code"].(string), Nonce: body["nonce"].(string), RedirectURI: body["redirectUri"].(string), Platform: provider.IOS}
	Check(t, w.Auth.LinkProvider(t.Context(), caller, "", provider.Apple, code))
	w.Mail(ada.Email) // the notice of that link
	w.reset(ada.Email)
	Eventually(t, "the token is revoked", func() bool { return len(w.Apple.Revoked()) == 1 })
	if _, err := w.DB.Read(t.Context()).Identity(provider.AppleIssuer, ada.Subject); !errors.Is(err, store.ErrNotFound) {
		t.Errorf("looking for the link gave %v", err)
	}
}
