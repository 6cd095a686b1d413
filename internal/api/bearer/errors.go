package bearer

import (
	"errors"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
)

// Refusals of a request that lacks something.
var (
	errRegisterFields = fault.Validation("", "Missing required fields")
	errLoginFields    = fault.Validation("", "Email and password are required")
	errChangeFields   = fault.Validation("", "User ID and new password are required")
	errResetFields    = fault.Validation("", "Authorization header and new password are required")
	errNoEmail        = fault.Validation("", "Email is required")
	errNoHeader       = fault.Validation("", "Authorization header is required")
	errNoID           = fault.Validation("", "User ID is required")
	errNoRefresh      = fault.Validation("", "Refresh token is required")
)

// Refusals of a token.
var (
	errNotSignedIn = auth.ErrNoToken.Saying("Authentication required")
	errToken       = auth.ErrNoToken.Saying("Invalid or expired token")
	errRefresh     = auth.ErrNoToken.Saying("Invalid or expired refresh token")
)

// Each route's words for whatever else is wrong with a request. The cause goes in "detail".
var (
	errLogout       = fault.New(fault.Invalid, "LOGOUT_FAILED", "Logout failed")
	errUpdate       = fault.Validation("", "Failed to update profile")
	errChange       = fault.Validation("", "Failed to change password")
	errRequestReset = fault.Validation("", "Failed to request password reset")
	errReset        = fault.Validation("", "Failed to reset password")
)

// renamed holds the core's faults that this style knows by other words.
var renamed = map[string]*fault.Error{
	auth.ErrEmailInvalid.Code:  {Message: "Invalid email format"},
	auth.ErrPasswordShort.Code: {Message: "Password must be at least 8 characters long"},
	auth.ErrEmailTaken.Code:    {Message: "Email already exists", Kind: fault.Invalid},
	auth.ErrCredentials.Code:   {Message: "Invalid email or password"},
	auth.ErrNoAccount.Code:     {Message: "User not found"},
	auth.ErrNotRecent.Code:     {Kind: fault.Invalid},
	auth.ErrLink.Code:          {Message: "Invalid or expired reset token", Kind: fault.Unauthenticated},
}

type failure struct {
	Success  bool   `json:"success"`
	Error    string `json:"error"`
	Code     string `json:"code"`
	Detail   string `json:"detail,omitempty"`
	MFAToken string `json:"mfaToken,omitempty"`
}

func render(_ *edge.Call, f edge.Failure) (int, failure) {
	f = f.Reworded(renamed)
	body := failure{Error: f.Message, Code: f.Code, MFAToken: f.MFAToken()}
	if cause, ok := errors.AsType[*fault.Error](f.Cause); ok && f.Kind == fault.Invalid {
		body.Detail = cause.Message
	}
	return f.Status, body
}

// require gives refusal if any of the values, each after its field's name, is blank.
func require(refusal *fault.Error, pairs ...string) error {
	return edge.Replace(edge.Require(pairs...), fault.Invalid, refusal)
}

func requireHeader(c *edge.Call) error {
	if c.Request.Header.Get("Authorization") == "" {
		return errNoHeader
	}
	return nil
}
