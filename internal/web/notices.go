package web

// notice names a sentence that says what has succeeded. Only the name travels
// in the URL, so that a link cannot put words of its own on a page.
type notice string

// on is the address of the page at path, showing the notice.
func (n notice) on(path string) string { return path + "?done=" + string(n) }

const (
	signedOut        notice = "signed-out"
	codeSent         notice = "code-sent"
	profileSaved     notice = "profile-saved"
	passwordSaved    notice = "password-saved"
	emailLinkSent    notice = "email-link-sent"
	totpRemoved      notice = "totp-removed"
	passkeyAdded     notice = "passkey-added"
	passkeyRenamed   notice = "passkey-renamed"
	passkeyRemoved   notice = "passkey-removed"
	providerLinked   notice = "connected"
	providerUnlinked notice = "disconnected"
	sessionEnded     notice = "session-ended"
	sessionsEnded    notice = "sessions-ended"
	accountDeleted   notice = "account-deleted"
	userCreated      notice = "user-created"
	userUpdated      notice = "user-updated"
	userDeleted      notice = "user-deleted"
	jobQueued        notice = "job-queued"
)

var notices = map[notice]string{
	signedOut:        "You are signed out.",
	codeSent:         "We sent another message.",
	profileSaved:     "Your profile is saved.",
	passwordSaved:    "Your password is saved, and your other devices are signed out.",
	emailLinkSent:    "We sent a link to the new address. Open it to finish the change.",
	totpRemoved:      "Two-step verification is off.",
	passkeyAdded:     "Your passkey is ready to use.",
	passkeyRenamed:   "The passkey is renamed.",
	passkeyRemoved:   "The passkey is removed.",
	providerLinked:   "Connected. You can now sign in that way too.",
	providerUnlinked: "Disconnected.",
	sessionEnded:     "That device is signed out.",
	sessionsEnded:    "Those devices are signed out.",
	accountDeleted:   "Your account is deleted.",
	userCreated:      "The account is created. No mail was sent.",
	userUpdated:      "The account is updated.",
	userDeleted:      "The account is deleted.",
	jobQueued:        "The job is queued again.",
}
