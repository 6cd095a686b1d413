package otp

import (
	"cmp"
	"net/http"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
)

var (
	accessCookie  = edge.Cookie{Name: edge.AccessCookie, SameSite: http.SameSiteLaxMode}
	refreshCookie = edge.Cookie{Name: "refresh_token", SameSite: http.SameSiteLaxMode}
)

type sessionData struct {
	User         user   `json:"user"`
	AccessToken  string `json:"accessToken,omitempty"`
	RefreshToken string `json:"refreshToken,omitempty"`
}

func setCookies(c *edge.Call, g *auth.Grant) {
	accessCookie.Set(c, g.AccessToken, g.AccessLife)
	refreshCookie.Set(c, g.RefreshToken, g.RefreshLife)
}

func (s *style) signedIn(c *edge.Call, message string, g *auth.Grant) reply[sessionData] {
	setCookies(c, g)
	data := sessionData{User: userOf(g.Caller)}
	if s.cfg.OTPTokensInBody {
		data.AccessToken, data.RefreshToken = g.AccessToken, g.RefreshToken
	}
	return succeed(message, data)
}

func (s *style) loggedIn(c *edge.Call, g *auth.Grant) (reply[sessionData], error) {
	return s.signedIn(c, "Logged in successfully.", g), nil
}

type loginRequest struct {
	UsernameOrEmail string `json:"usernameOrEmail"`
	Password        string `json:"password"`
}

func (s *style) login(c *edge.Call, r loginRequest) (none reply[sessionData], err error) {
	if err := edge.Require("usernameOrEmail", r.UsernameOrEmail, "password", r.Password); err != nil {
		return none, err
	}
	grant, err := s.auth.SignIn(c.Context(), s.policy, r.UsernameOrEmail, r.Password)
	if err != nil {
		return none, err
	}
	return s.loggedIn(c, grant)
}

type refreshRequest struct {
	RefreshToken string `json:"refreshToken,omitempty"`
}

type refreshData struct {
	AccessToken string `json:"accessToken"`
}

// refresh tries each place in turn, because many clients put their access
// token in the Authorization header of every request, this one included.
func (s *style) refresh(c *edge.Call, r refreshRequest) (none reply[refreshData], err error) {
	named := cmp.Or(r.RefreshToken, c.Request.Header.Get("X-Refresh-Token"))
	places := []string{c.Bearer(), c.Cookie(refreshCookie.Name)}
	if named != "" {
		places = []string{named}
	}
	grant, err := s.auth.RefreshFirst(c.Context(), s.policy, places...)
	if err != nil {
		return none, edge.Replace(err, fault.Unauthenticated, errRefresh)
	}
	setCookies(c, grant)
	return succeed("Token refreshed successfully.", refreshData{grant.AccessToken}), nil
}

func (s *style) logout(c *edge.Call, _ edge.None) (notice, error) {
	accessCookie.Clear(c)
	refreshCookie.Clear(c)
	tokens := []string{c.Cookie(accessCookie.Name), c.Cookie(refreshCookie.Name)}
	if bearer := c.Bearer(); bearer != "" {
		tokens = []string{bearer}
	}
	return notice{true, "Logged out successfully."}, s.auth.SignOut(c.Context(), config.OTP, tokens...)
}
