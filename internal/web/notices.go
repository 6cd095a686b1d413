package web

// notice names a sentence that says what has succeeded. Only the name travels
// in the URL, so that a link cannot put words of its own on a page.
type notice string

const (
	signedOut notice = "signed-out"
	codeSent  notice = "code-sent"
)

var notices = map[notice]string{
	signedOut: "You are signed out.",
	codeSent:  "We sent another message.",
}
