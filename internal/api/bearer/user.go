package bearer

import (
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
)

type user struct {
	ID       string `json:"id"`
	Email    string `json:"email"`
	FullName string `json:"fullName"`
}

func userOf(u *auth.User) user { return user{u.ID, u.Email, u.DisplayName()} }

type userReply[User any] struct {
	Success bool `json:"success"`
	User    User `json:"user"`
}

type registerRequest struct {
	Email    string `json:"email"`
	Password string `json:"password"`
	FullName string `json:"fullName"`
}

type registered struct {
	userReply[user]
	Message string `json:"message"`
}

func (s *style) register(c *edge.Call, r registerRequest) (registered, error) {
	if err := require(errRegisterFields, "email", r.Email, "password", r.Password, "fullName", r.FullName); err != nil {
		return registered{}, err
	}
	u, err := s.auth.Register(c.Context(), s.policy, auth.Registration{Email: r.Email, Password: r.Password, Name: r.FullName})
	if err != nil {
		return registered{}, err
	}
	return registered{userReply[user]{true, userOf(u)}, "Registration successful. Please check your email for confirmation."}, nil
}

type profile struct {
	user
	CreatedAt edge.Time `json:"createdAt"`
	UpdatedAt edge.Time `json:"updatedAt"`
}

func profileReply(u *auth.User, err error) (userReply[profile], error) {
	if err != nil {
		return userReply[profile]{}, err
	}
	return userReply[profile]{true, profile{userOf(u), edge.Time(u.CreatedAt), edge.Time(u.UpdatedAt)}}, nil
}

func (s *style) profile(c *edge.Call, _ edge.None) (userReply[profile], error) {
	return profileReply(s.auth.Profile(c.Context(), c.Caller, c.Request.PathValue("userId")))
}

type updateRequest struct {
	FullName string `json:"fullName"`
}

func (s *style) updateProfile(c *edge.Call, r updateRequest) (userReply[profile], error) {
	if err := require(errUpdate, "fullName", r.FullName); err != nil {
		return profileReply(nil, err)
	}
	u, err := s.auth.UpdateProfile(c.Context(), c.Caller, c.Request.PathValue("userId"), auth.ProfileChange{Name: &r.FullName})
	return profileReply(u, edge.Replace(err, fault.Invalid, errUpdate))
}
