package mobile

import (
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/provider"
)

const (
	exchangeFailed  = "Failed to exchange authorization code"
	noGoogleAccount = "No account found with this Google email. Please register first."
)

type googleCodeRequest struct {
	Code        string `json:"code"`
	Mode        string `json:"mode"`
	RedirectURI string `json:"redirectUri"`
}

type googleToken struct {
	GoogleIDToken string `json:"googleIdToken"`
	Message       string `json:"message"`
}

var (
	errGoogleCode   = titled(fault.Unauthenticated, "GOOGLE_AUTH_TOKEN_EXCHANGE_FAILED", exchangeFailed, "Google authentication failed")
	googleCodeWords = map[string]*refusal{
		provider.ErrExchange.Code:    errGoogleCode,
		provider.ErrRedirectURI.Code: errGoogleCode,
		provider.ErrToken.Code:       titled(fault.Unauthenticated, "GOOGLE_AUTH_USER_INFO_FAILED", "Failed to retrieve user information", "Could not get user profile from Google"),
	}
)

func (s *style) googleCallback(c *edge.Call, r googleCodeRequest) (googleToken, error) {
	if err := checkParams("GOOGLE_AUTH", "code, mode, and redirectUri", r.Mode, r.Code, r.RedirectURI); err != nil {
		return googleToken{}, err
	}
	token, err := s.auth.GoogleIDToken(c.Context(), provider.Code{Value: r.Code, RedirectURI: r.RedirectURI, Platform: provider.Web})
	if err != nil {
		return googleToken{}, retitle(err, googleCodeWords)
	}
	return googleToken{token, "Google authentication successful"}, nil
}

type pkceRequest struct {
	googleCodeRequest
	CodeVerifier string `json:"codeVerifier"`
	Platform     string `json:"platform,omitempty"`
}

var (
	errPKCECode = titled(fault.Unauthenticated, "PKCE_TOKEN_EXCHANGE_FAILED", exchangeFailed, "Token exchange failed")
	pkceWords   = map[string]*refusal{
		provider.ErrExchange.Code:    errPKCECode,
		provider.ErrToken.Code:       errPKCECode,
		provider.ErrRedirectURI.Code: titled(fault.Invalid, "PKCE_INVALID_REDIRECT_URI", "Invalid redirect URI", "Redirect URI does not match expected pattern for platform"),
		auth.ErrNoAccount.Code:       titled(fault.NotFound, "AUTH_GOOGLE_USER_NOT_FOUND", "User not found", noGoogleAccount),
		auth.ErrEmailTaken.Code:      titled(fault.Conflict, "AUTH_EMAIL_EXISTS", "Email already exists", "An account with this Google email already exists. Please sign in instead."),
	}
)

func (s *style) googlePKCE(c *edge.Call, r pkceRequest) (session, error) {
	if err := checkParams("PKCE", "code, codeVerifier, redirectUri, and mode", r.Mode, r.Code, r.CodeVerifier, r.RedirectURI); err != nil {
		return session{}, err
	}
	code := provider.Code{Value: r.Code, Verifier: r.CodeVerifier, RedirectURI: r.RedirectURI, Platform: r.Platform}
	return s.byProvider(c, provider.Google, r.Mode, code, pkceWords)
}

type googleTokenRequest struct {
	GoogleIDToken string `json:"googleIdToken"`
	// Platform does not narrow the audience: Android's tokens are for the web client.
	Platform string `json:"platform,omitempty"`
}

var googleTokenWords = map[string]*refusal{
	provider.ErrToken.Code:  titled(fault.Unauthenticated, "AUTH_INVALID_GOOGLE_TOKEN", "", "Invalid Google ID token"),
	auth.ErrNoAccount.Code:  titled(fault.NotFound, "AUTH_GOOGLE_USER_NOT_FOUND", "", noGoogleAccount),
	auth.ErrEmailTaken.Code: titled(fault.Conflict, "AUTH_EMAIL_EXISTS", "", "Email address is already registered. Please use login instead."),
}

func (s *style) googleLogin(c *edge.Call, r googleTokenRequest) (session, error) {
	return s.byGoogleToken(c, "login", r)
}

func (s *style) googleRegister(c *edge.Call, r googleTokenRequest) (session, error) {
	return s.byGoogleToken(c, "register", r)
}

func (s *style) byGoogleToken(c *edge.Call, mode string, r googleTokenRequest) (session, error) {
	if r.GoogleIDToken == "" {
		return session{}, itemise(fault.Validation("googleIdToken", "Google ID token is required"), nil)
	}
	return s.byProvider(c, provider.Google, mode, provider.Code{IDToken: r.GoogleIDToken, Platform: r.Platform}, googleTokenWords)
}
