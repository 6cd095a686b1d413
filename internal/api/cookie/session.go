package cookie

import (
	"net/http"
	"strconv"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
)

var (
	accessCookie = edge.Cookie{Name: edge.AccessCookie, SameSite: http.SameSiteStrictMode}
	expiryCookie = edge.Cookie{Name: "token_exp", SameSite: http.SameSiteStrictMode, Script: true}
)

// fromQuery is for EventSource, which cannot send a header. Only GET routes take it.
var fromQuery = edge.Source{Token: func(c *edge.Call) string { return c.Query("token") }}

type user struct {
	ID     string  `json:"id"`
	Name   string  `json:"name"`
	Email  string  `json:"email"`
	Role   string  `json:"role"`
	Avatar *string `json:"avatar"`
}

func userOf(u *auth.User) user {
	return user{ID: u.ID, Name: u.DisplayName(), Email: u.Email, Role: u.Role, Avatar: edge.OrNull(u.Avatar)}
}

// session is the reply to every way of signing in, and to a refresh.
type session struct {
	User user `json:"user"`
}

func (s *style) loggedIn(c *edge.Call, g *auth.Grant) (session, error) {
	accessCookie.Set(c, g.AccessToken, g.AccessLife)
	expiryCookie.Set(c, strconv.FormatInt(g.AccessExpires.Unix(), 10), g.AccessLife)
	return session{userOf(g.User)}, nil
}

type loginRequest struct {
	Email    string `json:"email"`
	Password string `json:"password"`
}

func (s *style) login(c *edge.Call, r loginRequest) (session, error) {
	if err := edge.Require("email", r.Email, "password", r.Password); err != nil {
		return session{}, err
	}
	grant, err := s.auth.SignIn(c.Context(), s.policy, r.Email, r.Password)
	if err != nil {
		return session{}, err
	}
	return s.loggedIn(c, grant)
}

func (s *style) refresh(c *edge.Call, _ edge.None) (session, error) {
	grant, err := s.auth.RefreshFirst(c.Context(), s.policy, c.Cookie(accessCookie.Name), c.Bearer())
	if err != nil {
		return session{}, edge.Replace(err, fault.Unauthenticated, auth.ErrNoToken)
	}
	return s.loggedIn(c, grant)
}

func (s *style) logout(c *edge.Call, _ edge.None) (notice, error) {
	accessCookie.Clear(c)
	expiryCookie.Clear(c)
	err := s.auth.SignOut(c.Context(), config.Cookie, c.Cookie(accessCookie.Name), c.Bearer())
	return notice{"Signed out successfully."}, edge.Replace(err, fault.Unauthenticated, auth.ErrNoToken)
}

type profile struct {
	user
	HasPassword bool      `json:"hasPassword"`
	CreatedAt   edge.Time `json:"createdAt"`
}

func (s *style) me(c *edge.Call, _ edge.None) (profile, error) {
	u := c.Caller.User
	return profile{userOf(u), u.PasswordHash != "", edge.Time(u.CreatedAt)}, nil
}
