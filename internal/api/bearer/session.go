package bearer

import (
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
)

type session struct {
	AccessToken  string `json:"accessToken"`
	RefreshToken string `json:"refreshToken"`
	ExpiresIn    int    `json:"expiresIn"`
	ExpiresAt    int64  `json:"expiresAt"`
}

func sessionOf(g *auth.Grant) session {
	return session{g.AccessToken, g.RefreshToken, int(g.AccessLife.Seconds()), g.AccessExpires.Unix()}
}

type loginRequest struct {
	Email    string `json:"email"`
	Password string `json:"password"`
}

type loginReply struct {
	Success bool    `json:"success"`
	User    user    `json:"user"`
	Session session `json:"session"`
}

func (s *style) loggedIn(_ *edge.Call, g *auth.Grant) (loginReply, error) {
	return loginReply{true, userOf(g.User), sessionOf(g)}, nil
}

func (s *style) login(c *edge.Call, r loginRequest) (loginReply, error) {
	if err := require(errLoginFields, "email", r.Email, "password", r.Password); err != nil {
		return loginReply{}, err
	}
	grant, err := s.auth.SignIn(c.Context(), s.policy, r.Email, r.Password)
	if err != nil {
		return loginReply{}, err
	}
	return s.loggedIn(c, grant)
}

func (s *style) verify(c *edge.Call, _ edge.None) (userReply[user], error) {
	return userReply[user]{true, userOf(c.Caller.User)}, nil
}

type refreshRequest struct {
	RefreshToken string `json:"refreshToken"`
}

type refreshReply struct {
	Success bool    `json:"success"`
	Session session `json:"session"`
}

func (s *style) refresh(c *edge.Call, r refreshRequest) (refreshReply, error) {
	if r.RefreshToken == "" {
		return refreshReply{}, errNoRefresh
	}
	grant, err := s.auth.Refresh(c.Context(), s.policy, r.RefreshToken)
	if err != nil {
		return refreshReply{}, edge.Replace(err, fault.Unauthenticated, errRefresh)
	}
	return refreshReply{true, sessionOf(grant)}, nil
}

func (s *style) logout(c *edge.Call, _ edge.None) (notice, error) {
	err := s.auth.SignOut(c.Context(), config.Bearer, c.Bearer())
	return notice{true, "Logout successful"}, edge.Replace(err, fault.Unauthenticated, errLogout)
}
