package web

import (
	"fmt"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/web/view"
)

// userAction is something done to an account after a page has asked.
type userAction struct {
	name     string       // the last part of its path
	question view.Confirm // its Text has a place for the address
	do       func(v *visit, admin *auth.Admin, id string) error
	removes  bool // there is no account to go back to
}

var userActions = []userAction{
	{name: "promote", do: setRole(store.RoleAdmin), question: view.Confirm{
		Title: "Make this user an admin?", Text: "%s will be able to see, change and delete every account.", Button: "Make admin"}},
	{name: "demote", do: setRole(store.RoleUser), question: view.Confirm{
		Title: "Remove the admin role?", Text: "%s will lose this console and keep their account.", Button: "Remove role"}},
	{name: "suspend", do: setStatus(store.StatusSuspended), question: view.Confirm{
		Title: "Suspend this user?", Text: "%s will be signed out everywhere until restored.", Button: "Suspend", Danger: true, AskReason: true}},
	{name: "ban", do: setStatus(store.StatusBanned), question: view.Confirm{
		Title: "Ban this user?", Text: "%s will be signed out everywhere and cannot sign up again.", Button: "Ban", Danger: true, AskReason: true}},
	{name: "restore", do: setStatus(store.StatusActive), question: view.Confirm{
		Title: "Restore this user?", Text: "%s will be able to sign in again.", Button: "Restore"}},
	{name: "clear-totp", do: clearSecondFactor, question: view.Confirm{
		Title: "Clear two-step verification?", Text: "%s will sign in without a code. Be sure that it is really they who asked.", Button: "Clear it", Danger: true}},
	{name: "delete", do: deleteUser, removes: true, question: view.Confirm{
		Title: "Delete this user?", Text: "The account of %s will be gone for good.", Button: "Delete user", Danger: true}},
}

func (a userAction) ask(v *visit, admin *auth.Admin) error {
	u, err := admin.Find(v.Context(), v.param("id"))
	if err != nil {
		return err
	}
	q := a.question
	q.Text, q.Action, q.Cancel = fmt.Sprintf(q.Text, u.Email), userPath(u.ID)+"/"+a.name, userPath(u.ID)
	return v.showWith(q, blank("reason"))
}

func (a userAction) submit(v *visit, admin *auth.Admin) error {
	err := a.do(v, admin, v.param("id"))
	if a.removes {
		return v.done(err, "/admin/users", userDeleted)
	}
	return v.done(err, userPath(v.param("id")), userUpdated)
}

func setRole(role string) func(*visit, *auth.Admin, string) error {
	return func(v *visit, admin *auth.Admin, id string) error {
		_, err := admin.SetRole(v.Context(), id, role)
		return err
	}
}

func setStatus(status string) func(*visit, *auth.Admin, string) error {
	return func(v *visit, admin *auth.Admin, id string) error {
		_, err := admin.SetStatus(v.Context(), id, status, v.form.Get("reason"))
		return err
	}
}

func clearSecondFactor(v *visit, admin *auth.Admin, id string) error {
	_, err := admin.ClearSecondFactor(v.Context(), id)
	return err
}

func deleteUser(v *visit, admin *auth.Admin, id string) error { return admin.Delete(v.Context(), id) }
