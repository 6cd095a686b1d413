package web

import (
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/web/view"
)

func (p *pages) person(u *auth.User) view.Person {
	return view.Person{
		ID: u.ID, Email: u.Email, Name: u.DisplayName(), Avatar: u.Avatar, Role: u.Role, Status: u.Status,
		Verified: u.Verified(), Admin: u.Role == store.RoleAdmin, Created: u.CreatedAt, LastSignIn: u.LastLoginAt,
	}
}
