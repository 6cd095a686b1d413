package admin

import (
	"bytes"
	"encoding/json"
	"strings"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
)

func listUsers(c *edge.Call, admin *auth.Admin, _ edge.None) (UserPage, error) {
	paging, err := pagingOf(c)
	if err != nil {
		return UserPage{}, err
	}
	page, err := admin.Users(c.Context(), auth.UserSearch{Text: c.Query("q"), Status: c.Query("status"), Role: c.Query("role"), Paging: paging})
	return UserPageOf(page), err
}

func showUser(c *edge.Call, admin *auth.Admin, u *auth.User, _ edge.None) (UserDetail, error) {
	return Detail(c.Context(), admin, u)
}

type accountFields struct {
	EmailVerified *bool           `json:"emailVerified,omitempty"`
	Password      *string         `json:"password,omitempty"`
	Role          *string         `json:"role,omitempty"`
	Status        *string         `json:"status,omitempty"`
	Username      *string         `json:"username,omitempty"`
	Name          *string         `json:"name,omitempty"`
	FirstName     *string         `json:"firstName,omitempty"`
	LastName      *string         `json:"lastName,omitempty"`
	Avatar        *string         `json:"avatar,omitempty"`
	Language      *string         `json:"language,omitempty"`
	Timezone      *string         `json:"timezone,omitempty"`
	Preferences   json.RawMessage `json:"preferences,omitempty"`

	unknown error
}

// decode reads the request that f is part of, and notes a field that it does
// not have. Were "verified": false passed over, the account would be verified.
func (f *accountFields) decode(body []byte, request any) error {
	if err := json.Unmarshal(body, request); err != nil {
		return err
	}
	strict := json.NewDecoder(bytes.NewReader(body))
	strict.DisallowUnknownFields()
	if err := strict.Decode(request); err != nil {
		f.unknown = fault.Validation("", "The request body has an %.100s.", strings.TrimPrefix(err.Error(), "json: "))
	}
	return nil
}

func (f accountFields) change(email *string) auth.AccountChange {
	return auth.AccountChange{Email: email, Verified: f.EmailVerified, Password: f.Password, Role: f.Role, Status: f.Status, ProfileChange: auth.ProfileChange{
		Username: f.Username, Name: f.Name, FirstName: f.FirstName, LastName: f.LastName,
		Avatar: f.Avatar, Language: f.Language, Timezone: f.Timezone, Preferences: f.Preferences,
	}}
}

type createRequest struct {
	Email string `json:"email"`
	accountFields
}

func (r *createRequest) UnmarshalJSON(body []byte) error {
	type fields createRequest
	return r.decode(body, (*fields)(r))
}

func createUser(c *edge.Call, admin *auth.Admin, r createRequest) (User, error) {
	if r.unknown != nil {
		return User{}, r.unknown
	}
	return rendered(admin.Create(c.Context(), r.Email, r.change(nil)))
}

type updateRequest struct {
	Email *string `json:"email,omitempty"`
	accountFields
}

func (r *updateRequest) UnmarshalJSON(body []byte) error {
	type fields updateRequest
	return r.decode(body, (*fields)(r))
}

func updateUser(c *edge.Call, admin *auth.Admin, u *auth.User, r updateRequest) (User, error) {
	if r.unknown != nil {
		return User{}, r.unknown
	}
	return rendered(admin.Update(c.Context(), u.ID, r.change(r.Email)))
}

type roleRequest struct {
	Role string `json:"role"`
}

func setRole(c *edge.Call, admin *auth.Admin, u *auth.User, r roleRequest) (User, error) {
	return rendered(admin.SetRole(c.Context(), u.ID, r.Role))
}

type statusRequest struct {
	Reason string `json:"reason,omitempty"`
}

func setStatus(status string) func(*edge.Call, *auth.Admin, *auth.User, statusRequest) (User, error) {
	return func(c *edge.Call, admin *auth.Admin, u *auth.User, r statusRequest) (User, error) {
		return rendered(admin.SetStatus(c.Context(), u.ID, status, r.Reason))
	}
}

func clearTOTP(c *edge.Call, admin *auth.Admin, u *auth.User, _ edge.None) (User, error) {
	return rendered(admin.ClearSecondFactor(c.Context(), u.ID))
}

func deleteUser(c *edge.Call, admin *auth.Admin, u *auth.User, _ edge.None) (edge.None, error) {
	return edge.None{}, admin.Delete(c.Context(), u.ID)
}

func rendered(u *auth.User, err error) (User, error) {
	if err != nil {
		return User{}, err
	}
	return UserOf(u), nil
}
