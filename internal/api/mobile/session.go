package mobile

import (
	"cmp"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
)

// session is the reply to every way of signing in, and to a refresh.
type session struct {
	Token        string `json:"token"`
	RefreshToken string `json:"refreshToken"`
	CSRFToken    string `json:"csrfToken"`
	ExpiresIn    int    `json:"expiresIn"`
	User         user   `json:"user"`
}

func (s *style) loggedIn(_ *edge.Call, g *auth.Grant) (session, error) {
	return session{
		Token: g.AccessToken, RefreshToken: g.RefreshToken, CSRFToken: s.auth.CSRFToken(g.Session),
		ExpiresIn: int(g.AccessLife.Seconds()), User: userOf(g.Caller),
	}, nil
}

type loginRequest struct {
	Email    string `json:"email"`
	Password string `json:"password"`
}

func (s *style) login(c *edge.Call, r loginRequest) (session, error) {
	if err := require("email", r.Email, "password", r.Password); err != nil {
		return session{}, err
	}
	grant, err := s.auth.SignIn(c.Context(), s.policy, r.Email, r.Password)
	if err != nil {
		return session{}, err
	}
	return s.loggedIn(c, grant)
}

type refreshRequest struct {
	RefreshToken string `json:"refreshToken,omitempty"`
}

// unreadableWords are for a refresh that names no session.
var unreadableWords = map[string]*fault.Error{
	auth.ErrNoToken.Code:        {Code: "AUTH_NO_TOKEN", Message: "No token provided"},
	auth.ErrTokenMalformed.Code: {Code: "AUTH_INVALID_TOKEN_FORMAT", Message: "Invalid token format"},
}

// logoutWords are for one that only a new sign-in can mend. A failure of the
// database is not among them, or an outage would sign every phone out.
var logoutWords = map[string]*fault.Error{
	auth.ErrNoSession.Code:      {Code: "AUTH_SESSION_NOT_FOUND", Message: "No active session found. Please log in again."},
	auth.ErrSessionEnded.Code:   {Code: "AUTH_SESSION_REVOKED", Message: "Your session has been revoked. Please log in again."},
	auth.ErrSessionExpired.Code: {Code: "AUTH_REFRESH_EXPIRED", Message: "Your session has expired. Please log in again."},
	auth.ErrSessionBarred.Code:  {Code: "AUTH_USER_NOT_FOUND", Message: "User account issue. Please log in again."},
	auth.ErrTokenExpired.Code:   {Code: "AUTH_ERROR", Message: "Authentication error. Please log in again."},
}

func (s *style) refresh(c *edge.Call, r refreshRequest) (session, error) {
	text := cmp.Or(r.RefreshToken, c.Bearer())
	if text == "" && c.Request.Header.Get("Authorization") != "" {
		return session{}, edge.Reword(auth.ErrTokenMalformed, unreadableWords)
	}
	grant, err := s.auth.RefreshByEither(c.Context(), s.policy, text)
	switch {
	case err == nil:
		return s.loggedIn(c, grant)
	case logoutWords[fault.Of(err).Code] != nil:
		return session{}, &refusal{error: edge.Reword(err, logoutWords), logout: true}
	}
	return session{}, edge.Reword(err, unreadableWords)
}

type loggedOut struct {
	Success bool   `json:"success"`
	Message string `json:"message"`
}

func (s *style) logout(c *edge.Call, _ edge.None) (loggedOut, error) {
	return loggedOut{true, "Logged out successfully"}, edge.Excuse(s.auth.SignOut(c.Context(), config.Mobile, c.Bearer()))
}
