package mobile

import (
	"errors"
	"strings"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
)

// renamed holds the core's faults that this style knows by other words on every route.
var renamed = map[string]*fault.Error{
	auth.ErrCredentials.Code: {Code: "AUTH_INVALID_CREDENTIALS", Message: "Invalid credentials"},
	auth.ErrEmailTaken.Code:  {Code: "AUTH_EMAIL_EXISTS", Message: "Email address is already registered"},
	auth.ErrSuspended.Code:   {Message: deactivated},
	auth.ErrUnverified.Code: {Code: "AUTH_EMAIL_NOT_VERIFIED",
		Message: "Your email address has not been verified. A verification code has been sent to your email address."},

	fault.ErrRateLimit.Code:     {Code: rateLimited},
	auth.ErrCodeBudget.Code:     {Code: rateLimited},
	auth.ErrPasswordBudget.Code: {Code: rateLimited},
}

const (
	deactivated = "Account has been deactivated"
	rateLimited = "RATE_LIMIT_EXCEEDED"
)

type failure struct {
	Error          string       `json:"error,omitempty"`
	Message        string       `json:"message"`
	Code           string       `json:"code"`
	Errors         []fieldError `json:"errors,omitempty"`
	RequiresLogout bool         `json:"requiresLogout,omitempty"`
	MFAToken       string       `json:"mfaToken,omitempty"`
	*hints
}

// hints let an app send a migrated user to a reset rather than tell them that their password is wrong.
type hints struct {
	IsLegacyUser      bool `json:"isLegacyUser"`
	HasLoggedInBefore bool `json:"hasLoggedInBefore"`
}

type fieldError struct {
	Type     string  `json:"type"`
	Value    *string `json:"value,omitempty"`
	Msg      string  `json:"msg"`
	Path     string  `json:"path"`
	Location string  `json:"location"`
}

// refusal is an error with the further fields that its body has.
type refusal struct {
	error
	title  string // the "error" field
	logout bool   // the app should drop its tokens
	fields []fieldError
}

func (r *refusal) Unwrap() error { return r.error }

func render(c *edge.Call, f edge.Failure) (int, failure) {
	if f.Code == fault.ErrValidation.Code { // such as a field of the wrong JSON type
		f = edge.Explain(itemise(f.Err, nil))
	}
	f = withProviderLimit(c, f).Reworded(renamed)
	body := failure{Message: f.Message, Code: f.Code, MFAToken: f.MFAToken()}
	if r, ok := errors.AsType[*refusal](f.Err); ok {
		body.Error, body.RequiresLogout, body.Errors = r.title, r.logout, r.fields
	}
	if wrong, ok := errors.AsType[*auth.CredentialsError](f.Err); ok {
		body.hints = &hints{wrong.Legacy, wrong.SignedInBefore}
	}
	return f.Status, body
}

// labels names the fields that can be required.
var labels = map[string]string{
	"username": "Username", "email": "Email", "password": "Password",
	"newPassword": "New password", "verificationCode": "Verification code",
}

// missing takes pairs of a field's name and its value, and joins a fault for each that is blank.
func missing(pairs ...string) error {
	err := edge.Require(pairs...)
	if err == nil {
		return nil
	}
	var blank []error
	for _, f := range edge.Explain(err).All() {
		blank = append(blank, f.Saying("%s is required", labels[f.Field]))
	}
	return errors.Join(blank...)
}

// require is missing as the style's validation error.
func require(pairs ...string) error {
	if err := missing(pairs...); err != nil {
		return itemise(err, nil)
	}
	return nil
}

// itemise turns faults in fields into the style's validation error, which
// repeats each field's value unless it is a password. Other errors pass through.
func itemise(err error, values map[string]string) error {
	f := edge.Explain(err)
	if f.Kind != fault.Invalid || f.Field == "" {
		return err
	}
	r := &refusal{error: fault.ErrValidation.Saying("Validation error")}
	for _, each := range f.All() {
		item := fieldError{Type: "field", Msg: strings.TrimSuffix(each.Message, "."), Path: each.Field, Location: "body"}
		if item.Path == "name" {
			item.Path = "username" // which is the display name here
		}
		if !strings.Contains(strings.ToLower(item.Path), "password") {
			item.Value = new(values[item.Path])
		}
		r.fields = append(r.fields, item)
	}
	return r
}
