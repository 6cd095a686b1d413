package otp

import (
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
)

var errRefresh = fault.New(fault.Unauthenticated, "INVALID_REFRESH_TOKEN", "Refresh token is invalid or expired. Please log in again.")

// renamed holds the core's faults that this style knows by another code.
var renamed = map[string]*fault.Error{
	auth.ErrEmailTaken.Code:    {Code: "USER_ALREADY_EXISTS"},
	auth.ErrUsernameTaken.Code: {Code: "USER_ALREADY_EXISTS"},
	auth.ErrCodeWrong.Code:     {Code: "OTP_INVALID"},
	auth.ErrCodeExpired.Code:   {Code: "OTP_EXPIRED"},
	auth.ErrCodeExhausted.Code: {Code: "OTP_EXPIRED", Message: auth.ErrCodeExpired.Message},
	auth.ErrNoCode.Code:        {Code: "OTP_EXPIRED", Message: auth.ErrCodeExpired.Message},
	auth.ErrCooldown.Code:      {Code: "OTP_RESEND_TOO_SOON"},
	auth.ErrSuspended.Code:     {Kind: fault.Unauthenticated},
	auth.ErrSessionBarred.Code: {Code: auth.ErrSuspended.Code},
	auth.ErrCredentials.Code:   {Message: "Invalid username, email or password."},
	edge.ErrOrigin.Code:        {Code: edge.ErrCSRF.Code},

	auth.ErrCodeBudget.Code:     {Code: fault.ErrRateLimit.Code},
	auth.ErrPasswordBudget.Code: {Code: fault.ErrRateLimit.Code},

	auth.ErrTokenMalformed.Code: {Code: auth.ErrNoToken.Code},
	auth.ErrTokenExpired.Code:   {Code: auth.ErrNoToken.Code},
	auth.ErrNoSession.Code:      {Code: auth.ErrNoToken.Code},
	auth.ErrSessionEnded.Code:   {Code: auth.ErrNoToken.Code},
	auth.ErrSessionExpired.Code: {Code: auth.ErrNoToken.Code},
}

type failure struct {
	Success   bool         `json:"success"`
	ErrorCode string       `json:"errorCode"`
	Message   string       `json:"message"`
	MFAToken  string       `json:"mfaToken,omitempty"`
	Data      *failureData `json:"data,omitempty"`
}

type failureData struct {
	Email    string `json:"email,omitempty"`
	MFAToken string `json:"mfaToken,omitempty"`
}

func render(_ *edge.Call, f edge.Failure) (int, failure) {
	f = f.Reworded(renamed)
	body := failure{ErrorCode: f.Code, Message: f.Message, MFAToken: f.MFAToken()}
	if f.Kind == fault.Invalid && f.Field != "" {
		body.ErrorCode = fault.ErrValidation.Code
	}
	if data := (failureData{Email: f.UnverifiedEmail(), MFAToken: body.MFAToken}); data != (failureData{}) {
		body.Data = &data
	}
	return f.Status, body
}
