// Package account is self-service for a session of any style, under
// /api/account, and the ways of signing in that every style gains.
package account

import (
	"net/http"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
)

type api struct{ auth *auth.Service }

// New returns the routes under /api/account.
func New(service *auth.Service, cfg *config.Config) *edge.API {
	const ok, created, accepted, done = http.StatusOK, http.StatusCreated, http.StatusAccepted, http.StatusNoContent
	a, limit, signedIn := api{service}, cfg.Styles[config.Shared].Limit, edge.SharedSession
	password, email, code := limit("password"), limit("email"), limit("code")

	return &edge.API{Name: "account", Prefix: "/api/account", Fail: edge.Problems, Routes: []edge.Route{
		{Pattern: "GET ", Guard: signedIn, Handle: edge.JSON(ok, a.profile), Doc: "Get the account"},
		{Pattern: "PATCH ", Guard: signedIn, Handle: edge.JSON(ok, a.updateProfile), Doc: "Change the profile and preferences"},
		{Pattern: "DELETE ", Guard: signedIn, Limit: password, Handle: edge.JSON(done, a.deleteAccount), Doc: "Delete the account"},
		{Pattern: "GET /events", Guard: signedIn, Query: []string{"cursor"}, Handle: edge.JSON(ok, a.events), Doc: "List security events"},
		{Pattern: "GET /export", Guard: signedIn, Limit: limit("export"), Spends: true, Handle: edge.JSON(ok, a.export), Doc: "Download the account's data"},

		{Pattern: "POST /reauthenticate", Guard: signedIn, Limit: password, Handle: edge.JSON(done, a.reauthenticate), Doc: "Allow sensitive changes for 15 minutes"},
		{Pattern: "POST /password", Guard: signedIn, Limit: password, Handle: edge.JSON(done, a.changePassword), Doc: "Set the password and end the other sessions"},
		{Pattern: "POST /email", Guard: signedIn, Limit: email, Handle: edge.JSON(accepted, a.changeEmail), Doc: "Mail a link to a new address"},
		{Pattern: "POST /email/confirm", Guard: edge.Public, Limit: code, Handle: edge.JSON(done, a.confirmEmail), Doc: "Move to the new address with the link's token"},

		{Pattern: "GET /sessions", Guard: signedIn, Handle: edge.JSON(ok, a.sessions), Doc: "List the live sessions"},
		{Pattern: "DELETE /sessions", Guard: signedIn, Handle: edge.JSON(ok, a.endOtherSessions), Doc: "End every session but this one"},
		{Pattern: "DELETE /sessions/{id}", Guard: signedIn, Handle: edge.JSON(done, a.endSession), Doc: "End one session"},

		{Pattern: "GET /identities", Guard: signedIn, Handle: edge.JSON(ok, a.identities), Doc: "List linked providers, and those on offer"},
		{Pattern: "POST /identities/start", Guard: signedIn, Limit: password, Handle: edge.JSON(ok, a.startLink), Doc: "Get the URL at which this browser links a provider"},
		{Pattern: "POST /identities", Guard: signedIn, Limit: password, Handle: edge.JSON(ok, a.link), Doc: "Link a provider with a code that the app obtained"},
		{Pattern: "DELETE /identities/{id}", Guard: signedIn, Limit: password, Handle: edge.JSON(done, a.unlink), Doc: "Unlink a provider"},

		{Pattern: "GET /totp", Guard: signedIn, Handle: edge.JSON(ok, a.totp), Doc: "Get the state of the second factor"},
		{Pattern: "POST /totp", Guard: signedIn, Limit: password, Handle: edge.JSON(ok, a.startTOTP), Doc: "Get a secret for an authenticator app"},
		{Pattern: "POST /totp/confirm", Guard: signedIn, Limit: code, Handle: edge.JSON(ok, a.confirmTOTP), Doc: "Turn the second factor on with its first code"},
		{Pattern: "POST /totp/recovery-codes", Guard: signedIn, Limit: password, Handle: edge.JSON(ok, a.renewRecoveryCodes), Doc: "Replace the recovery codes"},
		{Pattern: "DELETE /totp", Guard: signedIn, Limit: password, Handle: edge.JSON(done, a.disableTOTP), Doc: "Turn the second factor off"},

		{Pattern: "GET /passkeys", Guard: signedIn, Handle: edge.JSON(ok, a.passkeys), Doc: "List the passkeys"},
		{Pattern: "POST /passkeys/options", Guard: signedIn, Limit: password, Handle: edge.JSON(ok, a.startPasskey), Doc: "Get the options for making a passkey"},
		{Pattern: "POST /passkeys", Guard: signedIn, Limit: code, Handle: edge.JSON(created, a.addPasskey), Doc: "Add the passkey that was made"},
		{Pattern: "PATCH /passkeys/{id}", Guard: signedIn, Handle: edge.JSON(ok, a.renamePasskey), Doc: "Rename a passkey"},
		{Pattern: "DELETE /passkeys/{id}", Guard: signedIn, Limit: password, Handle: edge.JSON(done, a.removePasskey), Doc: "Remove a passkey"},
	}}
}

// proof is in every request for a sensitive change. A recent sign-in stands in for it.
type proof struct {
	CurrentPassword string `json:"currentPassword,omitempty"`
}
