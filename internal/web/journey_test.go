package web_test

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/providertest"
)

// The journeys run one at a time, since they share a browser and its cookies.

const (
	owner       = "owner@example.com"
	newPassword = "a quite different phrase"
	totpSecret  = "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP"
)

// startApp runs an app that passes every visitor on to an origin that Postern does not know.
func startApp(t *testing.T) string {
	t.Helper()
	tenant := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte("The app")) }))
	t.Cleanup(tenant.Close)
	app := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, tenant.URL+r.URL.Path, http.StatusFound)
	}))
	t.Cleanup(app.Close)
	return app.URL
}

func startWithProviders(t *testing.T, settings ...string) (*Server, *providertest.Fakes) {
	t.Helper()
	// On the real clock, a slow test would get ID tokens from the server's future.
	var clock atomic.Pointer[Clock]
	fakes := providertest.New(t, func() time.Time { return clock.Load().Now() })
	for _, fake := range fakes.All() {
		fake.SignInAs(providertest.Person{Subject: "42", Email: "owner@gmail.com", FirstName: "Site", LastName: "Owner", Login: "owner"})
	}
	s := Start(t, SQLite, append(fakes.Env(), settings...)...)
	clock.Store(s.Clock)
	return s, fakes
}

// nextCode returns an authenticator's code for a time step that has not been used.
func nextCode(t *testing.T, s *Server, secret string) string {
	t.Helper()
	s.Advance(30 * time.Second)
	code, err := totp.GenerateCode(secret, s.Now())
	Check(t, err)
	return code
}

func enrol(s *Server, email string) {
	s.EditUser(email, func(u *auth.User) { u.TOTPSecret = s.Keys.Seal("totp", []byte(totpSecret)) })
}

func TestSigningUpAndInLeadsBackToTheApp(t *testing.T) {
	app := startApp(t)
	s := Start(t, SQLite, "APP_ORIGIN="+app)
	b := newTab(t, s, withoutScript)
	b.open("/")
	b.audit("home")
	b.open("/login?return_to=" + app + "/reports")
	b.press("Create an account")
	b.fill("Email", "Owner@Example.com")
	b.press("Continue")
	b.audit("signup-finish")

	code := s.Mail(owner).Code()
	b.fill("Code", "12345", "Your name (optional)", "<b>Site</b> Owner", "Choose a password", "password123")
	b.press("Create account")
	b.seeError("Code", "6 digits")
	b.fill("Code", code[:3]+" "+code[3:], "Choose a password", "password123")
	b.press("Create account")
	b.seeError("Choose a password", "too common")
	b.seeValue("Your name (optional)", "<b>Site</b> Owner")
	b.audit("signup-refused")
	b.fill("Choose a password", Password) // the spent code is not asked for again
	b.press("Create account")
	b.see("/reports", "The app")

	b.open("/api/check")
	if status := evaluate[int](b, `performance.getEntriesByType("navigation")[0].responseStatus`); status != http.StatusOK {
		t.Errorf("/api/check answered the pages' cookie with %d", status)
	}
	b.open("/")
	b.see("<b>Site</b> Owner", "This device")
	b.press("Back to the app")
	b.see("The app")
	b.open("/logout?return_to=" + app + "/goodbye")
	b.audit("sign-out")
	b.press("Sign out")
	b.see("/goodbye", "The app")

	b.open("/account/password")
	b.fill("Email or username", owner, "Password", newPassword)
	b.press("Sign in")
	b.see("Invalid email or password.")
	b.seeValue("Email or username", owner)
	b.seeValue("Password", "")
	b.audit("signin-refused")
	b.fill("Password", Password)
	b.press("Sign in")
	b.see("Change your password")
}

func TestMailedLinksVerifyAndResetAndLeadBackToTheApp(t *testing.T) {
	app := startApp(t)
	s := Start(t, SQLite, "APP_ORIGIN="+app)
	s.AddUser(owner, Unverified)
	b := newTab(t, s, withoutScript)
	b.open("/login?return_to=" + app + "/reports")
	b.fill("Email or username", owner, "Password", Password)
	b.press("Sign in")
	b.see("Confirm your email first")
	b.open(s.Mail(owner).Link())
	b.audit("verify")
	b.press("Confirm my email")
	b.audit("verified")

	b.press("Continue to Postern")
	b.press("Forgot password?")
	b.audit("forgot")
	b.fill("Email", owner)
	b.press("Send reset link")
	link := s.Mail(owner).Link()
	b.open(link)
	b.fill("New password", "short")
	b.press("Set password")
	b.seeError("New password", "at least 8")
	b.audit("reset")
	b.fill("New password", newPassword)
	b.press("Set password")
	b.see("Password changed")
	b.press("Continue to Postern")
	b.fill("Email or username", owner, "Password", newPassword)
	b.press("Sign in")
	b.see("/reports", "The app")

	b.open(link)
	b.see("This link no longer works", "Get a new link")
	b.audit("dead-link")
	b.open("/account")
	b.see("Verified", "Password reset")
}

func TestLookingAfterAnAccount(t *testing.T) {
	s := Start(t, SQLite)
	s.AddUser(owner)
	s.AddUser("taken@example.com")
	b := newTab(t, s, withoutScript)
	b.signIn(owner, Password)

	b.fill("Display name", "Site Owner", "Time zone", "Mars/Olympus", "Language", "?")
	b.press("Save profile")
	b.seeError("Time zone", "Europe/Paris")
	b.seeError("Language", "pt-BR")
	b.fill("Time zone", "Europe/Lisbon", "Language", "pt", "Username", "Taken")
	b.press("Save profile")
	b.seeError("Username", "already taken")
	b.fill("Username", "site_owner")
	b.press("Save profile")
	if u := s.User(owner); u.Name != "Site Owner" || u.Timezone != "Europe/Lisbon" || u.Username != "site_owner" {
		t.Errorf("the profile is %+v", u)
	}

	for _, button := range []string{"Sign out Unknown device", "Sign out all others"} {
		other := Bearer(s.SignIn(config.OTP, owner).AccessToken)
		b.open("/account")
		b.press(button)
		s.Client("").Get("/api/check", other...).Want(http.StatusUnauthorized)
	}

	b.press("Change email")
	b.audit("change-email")
	b.fill("New email", "new@example.com")
	b.press("Send link")
	b.open(s.Mail("new@example.com").Link())
	b.audit("confirm-email")
	b.press("Use this address")

	s.Advance(time.Hour)
	b.open("/account")
	b.see("new@example.com")
	b.press("Change password")
	b.audit("change-password")
	b.fill("Current password", "not my password", "New password", newPassword)
	b.press("Save password")
	b.seeError("Current password", "not correct")
	b.fill("Current password", Password, "New password", newPassword)
	b.press("Save password")

	b.press("Delete account")
	b.audit("delete")
	b.fill("Current password", newPassword)
	b.press("Delete my account")
	b.see("Your account is deleted.")
	if s.User("new@example.com") != nil {
		t.Error("the account is still there")
	}
}

func TestTwoStepVerificationFromSetUpToRecovery(t *testing.T) {
	s := Start(t, SQLite, "POSTERN_TOTP=on")
	s.AddUser(owner)
	b := newTab(t, s, withoutScript)
	b.signIn(owner, Password)
	s.Advance(time.Hour)
	b.press("Set up two-step verification")
	b.audit("confirm-identity")
	b.fill("Current password", Password)
	b.press("Continue")
	b.audit("totp-setup")

	scanned, err := url.Parse(b.scanQR())
	Check(t, err)
	secret := scanned.Query().Get("secret")
	b.fill("Code", "1")
	b.press("Turn on")
	b.seeError("Code", "6 digits")
	if shown := evaluate[string](b, `document.getElementById("secret").textContent`); shown != secret {
		t.Fatalf("the QR code held %s, but the key shown is %s", secret, shown)
	}
	b.fill("Code", nextCode(t, s, secret))
	b.press("Turn on")
	b.audit("recovery-codes")
	b.press("I have saved them")
	b.press("Sign out")
	b.see("You are signed out.")

	b.signIn(owner, Password)
	b.audit("second-factor")
	b.press("Sign in as someone else")
	b.fill("Email or username", owner, "Password", Password)
	b.press("Sign in")
	b.fill("Code", nextCode(t, s, totpSecret)) // another account's
	b.press("Verify")
	b.seeError("Code", "Incorrect")
	b.fill("Code", nextCode(t, s, secret))
	b.press("Verify")
	b.press("New recovery codes")
	b.press("Make new codes")
	recovery := evaluate[string](b, `document.querySelector(".codes code").textContent`)
	b.press("I have saved them")
	b.press("Sign out")

	b.signIn(owner, Password)
	b.press("Use a recovery code")
	b.fill("Recovery code", recovery)
	b.press("Verify")
	b.see("Recovery codes left: 9")
	b.press("Turn off two-step verification")
	b.press("Turn off")
	if len(s.User(owner).TOTPSecret) > 0 {
		t.Error("the second factor is still on")
	}
}

func TestAPasskeySignsInUntilItIsRemoved(t *testing.T) {
	s := Start(t, SQLite, "APP_ORIGIN=https://app.example.com")
	s.AddUser(owner)
	b := newTab(t, s, withScript)
	b.addAuthenticator()
	b.open("/login")
	b.await(`document.activeElement.id === "email"`)
	b.audit("signin-passkey")
	b.activate("Show password")
	b.await(`document.getElementById("password").type === "text"`)
	b.signIn(owner, Password)
	b.press("Add a passkey")
	s.Advance(time.Hour)
	b.press("Create passkey") // too late to go without the password
	b.fill("Name (optional)", "Laptop", "Current password", "not my password")
	b.activate("Create passkey")
	b.await(`document.body.innerText.includes("The password is not correct.")`)
	b.seeError("Current password", "not correct")
	b.audit("add-passkey")
	b.fill("Current password", Password)
	b.press("Create passkey")
	b.see("Your passkey is ready", "Not used yet")

	b.press("Rename Laptop")
	b.audit("rename-passkey")
	b.fill("Name", "Work laptop")
	b.press("Save name")
	b.press("Sign out")
	b.press("Sign in with a passkey")
	b.see("Work laptop", "Last used just now", "with passkey")
	b.await(b.input("Time zone") + `.list.textContent.includes("Europe/Lisbon")`)
	b.audit("account-passkey")

	enrol(s, owner)
	b.press("Sign out")
	b.press("Sign in with a passkey")
	b.fill("Code", nextCode(t, s, totpSecret))
	b.press("Verify")

	b.press("Remove Work laptop")
	b.press("Remove passkey")
	b.press("Sign out")
	b.press("Sign in with a passkey")
	b.see("This passkey belongs to no account here.")
}

func TestProvidersSignInConnectAndDisconnect(t *testing.T) {
	s, fakes := startWithProviders(t, "POSTERN_TOTP=on", "OIDC_NAME=Company login")
	b := newTab(t, s, withoutScript)
	b.open("/signup")
	b.audit("signup")
	b.open("/login")
	b.audit("signin")
	b.press("Continue with Google")
	b.see("Site Owner", "You haven’t set one.")

	b.press("Disconnect Google")
	b.press("Disconnect")
	b.see("This is your only way to sign in.")

	s.Advance(16 * time.Minute)
	b.open("/account")
	b.press("Connect GitHub")
	b.press("Sign in again")
	b.press("Continue with Google")
	b.press("Connect GitHub")
	b.see("Connected. You can now sign in that way too.")
	b.find(`//*[@id="activity"]//span[.="GitHub"]`)
	b.audit("account")
	b.press("Disconnect Google")
	b.press("Disconnect")
	b.press("Sign out")

	fakes.Google.Cancel()
	b.press("Continue with Google")
	b.see("Sign-in was cancelled.")
	enrol(s, "owner@gmail.com")
	b.press("Continue with GitHub")
	b.fill("Code", nextCode(t, s, totpSecret))
	b.press("Verify")
	b.see("Site Owner")
}

func TestAStylesRedirectFlowAsksForTheSecondFactorOnAPage(t *testing.T) {
	app := startApp(t)
	s, _ := startWithProviders(t, "APP_ORIGIN="+app)
	s.AddUser("owner@gmail.com")
	enrol(s, "owner@gmail.com")
	b := newTab(t, s, withScript)
	b.open("/api/auth/google")
	b.fill("Code", nextCode(t, s, totpSecret))
	b.press("Verify")
	b.see("/dashboard", "The app")
	b.open("/api/auth/me") // which takes only the style's own sessions
	b.see(`"owner@gmail.com"`)
}
