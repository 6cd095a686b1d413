package view

// Provider is an outside service that people can sign in with.
type Provider struct{ ID, Name string }

// Link is a labelled address.
type Link struct{ Label, URL string }

// Home is the front page, for visitors who are not signed in.
type Home struct{ SignIn, SignUp bool }

// SignIn offers every way in.
type SignIn struct {
	Providers        []Provider
	Passkeys, SignUp bool
}

// SignUp asks for an address and nothing else.
type SignUp struct {
	Providers []Provider
	SignIn    bool
}

// SignUpFinish takes the mailed code, a name and a password.
type SignUpFinish struct {
	Email  string
	Proved bool // the code has been accepted, and the form carries a token in its place
}

// SecondFactor takes an authenticator code, or a recovery code in its place.
type SecondFactor struct {
	Recovery bool
	Back     string // where to start again
}

// Forgot asks where to send a reset link.
type Forgot struct{ SignIn bool }

// Reset takes a new password from someone who holds a reset link.
type Reset struct{ Email string }

// Verify asks the reader of a verification mail to confirm or disown the account.
type Verify struct{ Email string }

// ConfirmEmail asks the reader of a mail to confirm a change to that address.
type ConfirmEmail struct{ Email string }

// Message is a page that only says something: a result or an error.
type Message struct {
	Icon, Title, Text string
	Failed            bool
	Next              Link // empty for none
	Mailed            bool // it tells of a mail that is on its way
	Follow            bool // go to Next without waiting for a click
}

// Confirm asks before an action.
type Confirm struct {
	Title, Text, Button    string
	Action, Cancel         string
	Danger                 bool
	AskPassword, AskReason bool
}

func (Home) file() string         { return "home" }
func (SignIn) file() string       { return "signin" }
func (SignUp) file() string       { return "signup" }
func (SignUpFinish) file() string { return "signup-finish" }
func (SecondFactor) file() string { return "second-factor" }
func (Forgot) file() string       { return "forgot" }
func (Reset) file() string        { return "reset" }
func (Verify) file() string       { return "verify" }
func (ConfirmEmail) file() string { return "confirm-email" }
func (Message) file() string      { return "message" }
func (Confirm) file() string      { return "confirm" }
