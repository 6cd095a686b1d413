package regcode

import (
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
)

type user struct {
	ID        string  `json:"id"`
	Username  *string `json:"username"`
	Email     string  `json:"email"`
	FirstName *string `json:"firstName"`
	LastName  *string `json:"lastName"`
}

func userOf(u *auth.User) user {
	return user{u.ID, edge.OrNull(u.Username), u.Email, edge.OrNull(u.FirstName), edge.OrNull(u.LastName)}
}

type session struct {
	Message string `json:"message"`
	User    user   `json:"user"`
	Token   string `json:"token"`
}

func sessionOf(message string, g *auth.Grant) session {
	return session{message, userOf(g.User), g.AccessToken}
}

func (s *style) loggedIn(_ *edge.Call, g *auth.Grant) (session, error) {
	return sessionOf("Login successful", g), nil
}

type loginRequest struct {
	Username string `json:"username"` // or an address
	Password string `json:"password"`
}

func (s *style) login(c *edge.Call, r loginRequest) (session, error) {
	if err := edge.Require("username", r.Username, "password", r.Password); err != nil {
		return session{}, err
	}
	grant, err := s.auth.SignIn(c.Context(), s.policy, r.Username, r.Password)
	if err != nil {
		return session{}, err
	}
	return s.loggedIn(c, grant)
}

type validToken struct {
	Valid bool `json:"valid"`
	User  user `json:"user"`
}

func (s *style) verifyToken(c *edge.Call, _ edge.None) (validToken, error) {
	return validToken{true, userOf(c.Caller.User)}, nil
}

func (s *style) logout(c *edge.Call, _ edge.None) (notice, error) {
	return notice{"Logout successful"}, edge.Excuse(s.auth.SignOut(c.Context(), config.Regcode, c.Bearer()))
}
