package web

import (
	"cmp"
	"strings"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/billing"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/web/view"
)

// These turn the core's records into what the pages show.

func person(u *auth.User) view.Person {
	return view.Person{
		ID: u.ID, Email: u.Email, Name: u.DisplayName(), Avatar: u.Avatar, Role: u.Role, Status: u.Status,
		Verified: u.Verified(), Admin: u.Role == store.RoleAdmin, Created: u.CreatedAt, LastSignIn: u.LastLoginAt,
	}
}

func (v *visit) session(s *auth.Session) view.Session {
	return view.Session{
		ID: s.ID, Device: auth.Device(s.UserAgent), IP: s.IP, Style: s.Style, LastUsed: s.LastUsedAt,
		Phone: s.Style == config.Mobile || strings.Contains(s.UserAgent, "Mobile"), Current: s.ID == v.Caller.Session.ID,
	}
}

func identity(i auth.Identity) view.Identity {
	return view.Identity{Provider: view.Provider{ID: i.Provider, Name: i.Label}, LinkID: i.ID, Email: i.Email}
}

func passkey(k *auth.Passkey) view.Passkey {
	return view.Passkey{ID: k.ID, Name: k.Name, Created: k.CreatedAt, LastUsed: k.LastUsedAt}
}

func subscription(sum billing.Summary) *view.Subscription {
	switch s := sum.Subscription; {
	case s != nil:
		return &view.Subscription{Plan: s.Plan.Name, Status: s.Status, PeriodEnd: s.PeriodEnd, Ending: s.CancelAtPeriodEnd}
	case sum.Status != "":
		return &view.Subscription{Status: sum.Status}
	}
	return nil
}

// eventTitles is for the actions whose names do not read well as they are.
var eventTitles = map[string]string{
	auth.ActionSignUp:          "Signed up",
	auth.ActionEmailVerified:   "Email verified",
	auth.ActionDisowned:        "Sign-up disowned",
	auth.ActionReclaimed:       "Account claimed by its owner",
	auth.ActionProfileUpdated:  "Profile updated",
	auth.ActionSignIn:          "Signed in",
	auth.ActionSignInRefused:   "Sign-in refused",
	auth.ActionSignOut:         "Signed out",
	auth.ActionTokenReused:     "Old token reused; session ended",
	auth.ActionWrongPassword:   "Wrong password",
	auth.ActionWrongCode:       "Wrong code",
	auth.ActionWrongFactor:     "Wrong two-step code",
	auth.ActionTOTPEnabled:     "Two-step verification turned on",
	auth.ActionTOTPDisabled:    "Two-step verification turned off",
	auth.ActionRecoveryUsed:    "Recovery code used",
	auth.ActionRecoveryRenewed: "New recovery codes made",
	auth.ActionOthersEnded:     "Other sessions ended",
	auth.ActionReauthenticated: "Password confirmed",
	auth.ActionExported:        "Data exported",
	auth.ActionRoleSet:         "Role changed",
	auth.ActionBillingChanged:  "Billing changed",
}

func event(e *store.Event) view.Event {
	shown := view.Event{At: e.At, What: cmp.Or(eventTitles[e.Action], e.Action), Action: e.Action, Detail: e.Detail, UserID: e.UserID, User: e.Email, IP: e.IP}
	if e.ActorID != e.UserID {
		shown.Actor = e.ActorName
	}
	if e.UserAgent != "" {
		shown.Device = auth.Device(e.UserAgent)
	}
	return shown
}

// ownEvent leaves out what means something only to an operator: the API style, and an unknown actor.
// It calls a provider what its button does.
func (p *pages) ownEvent(e *store.Event) view.Event {
	shown := event(e)
	if e.ActorName == "anonymous" {
		shown.Actor = ""
	}
	if e.Action == auth.ActionSignIn || e.Action == auth.ActionSignOut {
		_, shown.Detail, _ = strings.Cut(e.Detail, ", ")
	}
	for _, provider := range p.providers() {
		if shown.Detail == provider.ID {
			shown.Detail = provider.Name
		}
	}
	if e.Action == auth.ActionSignIn || e.Action == auth.ActionSignUp {
		shown.Detail = "with " + shown.Detail
	}
	return shown
}
