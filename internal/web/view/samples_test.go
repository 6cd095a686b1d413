package view

import (
	"net/url"
	"time"
)

var now = time.Date(2026, 3, 14, 15, 9, 0, 0, time.UTC)

// samples returns one page for each template, with text passed through said
// wherever it would come from a user.
func samples(said func(string) string) []Page {
	person := Person{ID: "019b3f6e-52a1-7c3d-9e0f-6a1b2c3d4e5f", Email: said("owner@example.com"), Name: said("Site Owner"),
		Role: "admin", Status: "active", Verified: true, Admin: true, Created: now.AddDate(0, -4, 0), LastSignIn: now}
	people := []Person{person,
		{ID: "2", Email: said("a.rather.long.address@mail.example.org"), Status: "active", Created: now.Add(-time.Hour)},
		{ID: "3", Email: said("trial@example.net"), Name: said("Trial Account"), Status: "suspended", Created: now.Add(-3 * day)}}
	providers := []Provider{{"google", "Google"}, {"github", "GitHub"}, {"apple", "Apple"}}
	identities := []Identity{{Provider: providers[0], LinkID: "1", Email: said("owner@example.com")}, {Provider: providers[1]}}
	sessions := []Session{{ID: "1", Device: said("Chrome on macOS"), IP: "203.0.113.7", Style: "pages", Current: true, LastUsed: now},
		{ID: "2", Device: said("Safari on iOS"), IP: "2001:db8::1", Style: "mobile", Phone: true, LastUsed: now.Add(-5 * time.Hour)}}
	events := []Event{{At: now, What: "Signed in", Detail: said("password"), UserID: "1", User: person.Email, IP: "203.0.113.7", Device: said("Chrome on macOS")},
		{At: now.Add(-2 * day), What: "Role changed", UserID: "1", User: person.Email, Actor: said("command line")}}
	plan := &Subscription{Plan: said("Pro"), Status: "active", PeriodEnd: now.AddDate(0, 1, 0)}
	signUps, signIns := make([]int, 30), make([]int, 30)
	for i := range signUps {
		signUps[i], signIns[i] = i+i*7%11, 300+12*i+i%7*40
	}

	var pages []Page
	for _, content := range []Content{
		Home{SignIn: true, SignUp: true},
		SignIn{Providers: providers, Passkeys: true, SignUp: true},
		SignUp{Providers: providers, SignIn: true},
		SignUpFinish{Email: person.Email},
		SecondFactor{}, Forgot{SignIn: true}, Reset{person.Email}, Verify{person.Email}, ConfirmEmail{person.Email},
		Message{Icon: "alert", Failed: true, Title: "This link has expired", Text: said("Ask for a new one."), Next: Link{"Sign in", "/login"}},
		Confirm{Title: "Delete your account?", Text: said("This cannot be undone."), Button: "Delete", Action: "/x", Cancel: "/",
			Danger: true, AskPassword: true, AskReason: true},
		Account{HasPassword: true, TOTP: true, PasskeysOffered: true, Passkeys: []Passkey{{ID: "1", Name: said("Laptop"), Created: now}},
			Identities: identities, Sessions: sessions, Events: events, Subscription: plan},
		ChangePassword{HasPassword: true, AskPassword: true}, ChangeEmail{}, AddPasskey{}, RenamePasskey{ID: "1"},
		TOTPSetup{Secret: "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP", URI: said("otpauth://totp/Postern:owner@example.com?issuer=Postern&secret=JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP")},
		RecoveryCodes{Codes: []string{"k3m9p-x7q2w", "b8n4r-t6v1z", "c5d2f-g9h3j", "m7p4q-r2s8t"}},
		Overview{Figures: []Figure{{"Users", "/admin/users", 12840}, {"Verified", "", 12011}, {"Sessions", "", 3120}, {"Failed jobs", "/admin/jobs", 2}},
			Series: []Series{{"Sign-ups", now, signUps}, {"Sign-ins", now, signIns}}, Newest: people},
		Users{People: people, Paging: Paging{Next: "/admin/users?after=3"}}, NewUser{},
		User{Person: person, TOTP: true, Identities: identities[:1], Sessions: sessions, Events: events, Subscription: plan},
		Audit{Events: events},
		Jobs{Jobs: []Job{{ID: "1", Summary: said("reset mail to owner@example.com"), Error: said("550 5.1.1 no such mailbox"), Attempts: 1, Queued: now}}},
	} {
		values := url.Values{"email": {person.Email}, "name": {person.Name}, "token": {said("t")}, "q": {said("")}, "password": {"typed-secret"}}
		pages = append(pages, Page{Content: content, Viewer: &person, Form: Form{Values: values}, ReturnTo: said("/account"), Now: now})
	}
	return pages
}
