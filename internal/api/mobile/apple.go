package mobile

import (
	"encoding/json"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/provider"
)

type appleRequest struct {
	Code        string          `json:"code"`
	IDToken     string          `json:"idToken,omitempty"`
	Nonce       string          `json:"nonce"`
	RedirectURI string          `json:"redirectUri"`
	Mode        string          `json:"mode"`
	Platform    string          `json:"platform,omitempty"`
	User        json.RawMessage `json:"user,omitempty"` // the name, which Apple gives the app only once
}

var (
	errAppleToken = titled(fault.Unauthenticated, "APPLE_INVALID_ID_TOKEN", "Invalid Apple ID token", "Failed to verify Apple ID token")
	appleWords    = map[string]*refusal{
		provider.ErrToken.Code:    errAppleToken,
		provider.ErrExchange.Code: errAppleToken,
		auth.ErrNoAccount.Code:    titled(fault.NotFound, "AUTH_APPLE_USER_NOT_FOUND", "User not found", "No account found with this Apple ID. Please register first."),
		auth.ErrEmailTaken.Code:   titled(fault.Conflict, "AUTH_EMAIL_EXISTS", "Email already exists", "An account with this Apple email already exists. Please sign in instead."),
	}
)

func (s *style) appleCallback(c *edge.Call, r appleRequest) (session, error) {
	if err := checkParams("APPLE", "code, nonce, redirectUri, and mode", r.Mode, r.Code, r.Nonce, r.RedirectURI); err != nil {
		return session{}, err
	}
	code := provider.Code{
		Value: r.Code, IDToken: r.IDToken, Nonce: r.Nonce, RedirectURI: r.RedirectURI, Platform: r.Platform, User: jsonText(r.User),
	}
	return s.byProvider(c, provider.Apple, r.Mode, code, appleWords)
}

// jsonText returns JSON that was sent either as itself or inside a string.
func jsonText(raw json.RawMessage) string {
	var text string
	if json.Unmarshal(raw, &text) != nil {
		return string(raw)
	}
	return text
}
