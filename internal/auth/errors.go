package auth

import (
	"fmt"

	"github.com/postern-auth/postern/internal/fault"
)

// Refusals of input. Each names its Field.
var (
	ErrEmailInvalid   = fault.New(fault.Invalid, "EMAIL_INVALID", "Enter a valid email address.").At("email")
	ErrPasswordShort  = fault.New(fault.Invalid, "PASSWORD_TOO_SHORT", "Password must be at least 8 characters long.").At("password")
	ErrPasswordLong   = fault.New(fault.Invalid, "PASSWORD_TOO_LONG", "Password is too long.").At("password")
	ErrPasswordCommon = fault.New(fault.Invalid, "PASSWORD_TOO_COMMON", "This password is too common. Choose one that is harder to guess.").At("password")
	ErrPasswordSimple = fault.New(fault.Invalid, "PASSWORD_TOO_SIMPLE",
		"Password must contain an uppercase letter, a lowercase letter, a digit and a special character.").At("password")
)

// Refusals to make, find or change an account.
var (
	ErrEmailTaken    = fault.New(fault.Conflict, "EMAIL_TAKEN", "An account with this email already exists.").At("email")
	ErrUsernameTaken = fault.New(fault.Conflict, "USERNAME_TAKEN", "Username is already taken.").At("username")
	ErrSignupClosed  = fault.New(fault.Forbidden, "SIGNUP_CLOSED", "Sign-up is closed.")
	ErrNoAccount     = fault.New(fault.NotFound, "USER_NOT_FOUND", "There is no such account.")
	ErrForbidden     = fault.New(fault.Forbidden, "FORBIDDEN", "You are not allowed to do that.")
	ErrNoPassword    = fault.New(fault.Invalid, "NO_PASSWORD", "This account has no password.")
	ErrWrongPassword = fault.New(fault.Unauthenticated, "WRONG_PASSWORD", "The password is not correct.").At("currentPassword")
	ErrNotRecent     = fault.New(fault.Forbidden, "REAUTHENTICATION_REQUIRED",
		"This needs your current password (currentPassword), or a sign-in within the last 15 minutes.")
)

// Refusals to sign in.
var (
	ErrCredentials = fault.New(fault.Unauthenticated, "INVALID_CREDENTIALS", "Invalid email or password.")
	ErrUnverified  = fault.New(fault.Forbidden, "EMAIL_NOT_VERIFIED", "Please verify your email address before signing in.")
	ErrSuspended   = fault.New(fault.Forbidden, "ACCOUNT_SUSPENDED", "This account has been suspended.")
	ErrMFARequired = fault.New(fault.Forbidden, "MFA_REQUIRED", "Enter the code from your authenticator app to finish signing in.")

	ErrPasswordBudget = fault.New(fault.Limited, "TOO_MANY_PASSWORDS", "Too many wrong passwords. Reset your password, or try again later.")
)

// Refusals of a session's token.
var (
	ErrNoToken        = fault.New(fault.Unauthenticated, "UNAUTHORIZED", "Authentication required.")
	ErrTokenMalformed = fault.New(fault.Unauthenticated, "TOKEN_MALFORMED", "The token is not valid.")
	ErrTokenExpired   = fault.New(fault.Unauthenticated, "TOKEN_EXPIRED", "The token has expired.")
	ErrNoSession      = fault.New(fault.Unauthenticated, "SESSION_NOT_FOUND", "The token belongs to no session. Please sign in again.")
	ErrSessionEnded   = fault.New(fault.Unauthenticated, "SESSION_ENDED", "The session has ended. Please sign in again.")
	ErrSessionExpired = fault.New(fault.Unauthenticated, "SESSION_EXPIRED", "The session has expired. Please sign in again.")
	ErrSessionBarred  = fault.New(fault.Unauthenticated, "SESSION_BARRED", "This account has been suspended.")
)

// Refusals of a mailed code or link, or of a request for one.
var (
	ErrCodeWrong     = fault.New(fault.Invalid, "CODE_WRONG", "Incorrect code.")
	ErrCodeExpired   = fault.New(fault.Invalid, "CODE_EXPIRED", "This code has expired. Please request a new one.")
	ErrCodeExhausted = fault.New(fault.Invalid, "CODE_EXHAUSTED", "Too many incorrect attempts. Please request a new code.")
	ErrNoCode        = fault.New(fault.Invalid, "CODE_NOT_REQUESTED", "No code is waiting for this address. Please request a new one.")
	ErrCodeBudget    = fault.New(fault.Limited, "TOO_MANY_CODES", "Too many incorrect codes for this address. Please try again later.")
	ErrLink          = fault.New(fault.Invalid, "LINK_INVALID", "This link is invalid, has expired or was already used.")

	// ErrCooldown has the time left as its RetryAfter.
	ErrCooldown = fault.New(fault.Invalid, "MAIL_TOO_SOON", "Please wait before requesting a new code.")

	ErrRegistrationToken = fault.New(fault.Invalid, "REGISTRATION_TOKEN_INVALID", "Registration token is invalid or has expired. Please start again.")
)

// CredentialsError is ErrCredentials with what may be told about the account.
type CredentialsError struct {
	Legacy         bool
	SignedInBefore bool
}

func (e *CredentialsError) Error() string { return ErrCredentials.Error() }
func (e *CredentialsError) Unwrap() error { return ErrCredentials }

// UnverifiedError is ErrUnverified with the address that needs proving.
type UnverifiedError struct{ Email string }

func (e *UnverifiedError) Error() string { return ErrUnverified.Error() }
func (e *UnverifiedError) Unwrap() error { return ErrUnverified }

// MFAError is ErrMFARequired with the token that lets the sign-in go on.
type MFAError struct{ Token string }

func (e *MFAError) Error() string { return ErrMFARequired.Error() }
func (e *MFAError) Unwrap() error { return ErrMFARequired }

// count writes "1 second" or "2 seconds".
func count(n int, unit string) string {
	if n != 1 {
		unit += "s"
	}
	return fmt.Sprintf("%d %s", n, unit)
}
