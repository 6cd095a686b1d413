package regcode

import (
	"strings"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
)

var errToken = auth.ErrNoToken.Saying("Invalid or expired token")

var (
	badCode = &fault.Error{Code: "REGISTRATION_CODE_INVALID",
		Message: "Invalid or expired registration code. Please get your personalized code using your email address."}
	exists = &fault.Error{Kind: fault.Invalid, Message: "User already exists"}
)

// renamed holds the core's faults that this style knows by other words.
var renamed = map[string]*fault.Error{
	auth.ErrCodeWrong.Code:     badCode,
	auth.ErrCodeExpired.Code:   badCode,
	auth.ErrCodeExhausted.Code: badCode,
	auth.ErrNoCode.Code:        badCode,
	auth.ErrEmailTaken.Code:    exists,
	auth.ErrUsernameTaken.Code: exists,
	auth.ErrCredentials.Code:   {Message: "Invalid username or password"},
	fault.ErrRateLimit.Code:    {Message: "Too many authentication attempts from this IP, please try again later."},
	fault.ErrInternal.Code:     {Message: "Internal server error"},
}

type failure struct {
	Valid    *bool        `json:"valid,omitempty"`
	Message  string       `json:"message"`
	Code     string       `json:"code"`
	Field    string       `json:"field,omitempty"`
	Errors   []fieldError `json:"errors,omitempty"`
	MFAToken string       `json:"mfaToken,omitempty"`
}

type fieldError struct {
	Msg      string `json:"msg"`
	Param    string `json:"param"`
	Location string `json:"location"`
}

func render(_ *edge.Call, f edge.Failure) (int, failure) {
	if f.Kind == fault.Invalid && f.Field != "" {
		return f.Status, itemise(f.All())
	}
	f = f.Reworded(renamed)
	body := failure{Message: f.Message, Code: f.Code, MFAToken: f.MFAToken()}
	switch f.Code {
	case badCode.Code:
		body.Field = "registrationCode"
	case errToken.Code:
		body.Valid = new(false)
	}
	return f.Status, body
}

// itemise lists faults in fields, each as a clause of one sentence.
func itemise(faults []*fault.Error) failure {
	body := failure{Code: fault.ErrValidation.Code}
	var clauses []string
	for _, f := range faults {
		clause := strings.ToLower(f.Message[:1]) + strings.TrimSuffix(f.Message[1:], ".")
		clauses, body.Errors = append(clauses, clause), append(body.Errors, fieldError{clause, f.Field, "body"})
	}
	body.Message = "Validation failed: " + strings.Join(clauses, ", ")
	return body
}
