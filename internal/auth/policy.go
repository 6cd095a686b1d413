package auth

import "time"

// Policy is all that differs between styles as far as the rules are concerned.
type Policy struct {
	Style string // names the sessions that it starts, and accepts

	Opaque     bool // access tokens are opaque rather than JWTs
	AccessTTL  time.Duration
	Refresh    RefreshMode
	RefreshTTL time.Duration // the life of a session that can be refreshed
	Sliding    bool          // each refresh starts RefreshTTL anew

	Proof           Proof // what verification and reset mail carries
	RequireVerified bool  // unverified accounts cannot sign in
	ResendOnSignIn  bool  // and trying to mails them a new code
	QuietSignup     bool  // StartSignup answers alike for a taken address
	RevealAccounts  bool  // a reset or a code for an unknown address gives ErrNoAccount

	Password    PasswordRule
	UsernameMax int // zero for the widest that any style allows

	registering bool // see forRegistration
}

// forRegistration is p for a session that comes with a new account. It needs
// no verified address, and does not count as the account's first login.
func (p *Policy) forRegistration() *Policy {
	first := *p
	first.RequireVerified, first.registering = false, true
	return &first
}

// RefreshMode is how a session outlives its access token.
type RefreshMode int

// The refresh modes.
const (
	NoRefresh       RefreshMode = iota // it does not
	FixedRefresh                       // by one JWT that never changes
	RotatingRefresh                    // by an opaque token that is replaced at each use
	RotatingAccess                     // by the access token itself, which dies as it is replaced
)

// Proof is how an address is proved.
type Proof int

// The proofs. A reset mail with a code carries a link as well.
const (
	ByLink Proof = iota
	ByCode
)

// PasswordRule narrows what may be chosen as a password.
type PasswordRule struct {
	Max   int  // in characters; zero for 128
	Mixed bool // at registration it needs upper and lower case, a digit and a symbol
}

func (p *Policy) sessionTTL() time.Duration {
	if p.Refresh == NoRefresh {
		return p.AccessTTL
	}
	return p.RefreshTTL
}

func (p *Policy) rotates() bool { return p.Refresh == RotatingRefresh || p.Refresh == RotatingAccess }
