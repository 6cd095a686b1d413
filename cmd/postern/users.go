package main

import (
	"os/user"
	"strconv"

	"github.com/spf13/cobra"

	adminapi "github.com/postern-auth/postern/internal/api/admin"
	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/store"
)

func usersCommand() *cobra.Command {
	cmd := group("users", "Look after accounts",
		listUsersCommand(),
		onUser("show USER", "Show an account with its providers and sessions", showUser),
		createUserCommand(),
		updateUserCommand(),
		onUser("set-role USER ROLE", "Make an account a user or an admin", setRole),
		statusCommand("suspend", "Suspend an account and end its sessions", store.StatusSuspended),
		statusCommand("ban", "Ban an account and end its sessions", store.StatusBanned),
		statusCommand("restore", "Lift a suspension or ban", store.StatusActive),
		onUser("sessions USER", "List an account's sessions", listSessions),
		onUser("sign-out USER [SESSION]", "End all of an account's sessions, or one", signOut),
		onUser("clear-totp USER", "Remove a lost second factor", clearTOTP),
		auditCommand(),
		onUser("delete USER", "Delete an account for good", deleteUser),
	)
	cmd.Long = "Look after accounts. A USER is an id, an email address, a username, or a number written as '#42'.\n" +
		"The commands work while the server runs, and take effect there within a second."
	addJSONFlag(cmd)
	return cmd
}

// operator names whoever runs a command, for the audit log.
func operator() string {
	if u, err := user.Current(); err == nil {
		return "command line (" + u.Username + ")"
	}
	return "command line"
}

func adminOf(a *app.App) *auth.Admin { return a.Auth.AdminAs(operator()) }

// withAdmin runs a command as an administrator of an existing database.
func withAdmin(cmd *cobra.Command, run func(*auth.Admin) error) error {
	return openApp(cmd, func(a *app.App) error { return run(adminOf(a)) })
}

// onUser makes a command whose first argument names an account; run gets the rest.
func onUser(use, short string, run func(*cobra.Command, *auth.Admin, *auth.User, []string) error) *cobra.Command {
	return &cobra.Command{Use: use, Short: short, Args: namedArgs, RunE: func(cmd *cobra.Command, args []string) error {
		return withAdmin(cmd, func(admin *auth.Admin) error {
			u, err := admin.Find(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			return run(cmd, admin, u, args[1:])
		})
	}}
}

func addPagingFlags(cmd *cobra.Command, p *auth.Paging) {
	cmd.Flags().IntVar(&p.Limit, "limit", 50, "how many to show, up to 1000")
	cmd.Flags().StringVar(&p.Cursor, "cursor", "", "where the page before ended")
}

// showPage is show for a page of a list, with a hint if another follows.
func showPage[T any](cmd *cobra.Command, page auth.Page[T], value any, header []string, row func(*T) []string) error {
	rows := [][]string{header}
	for _, item := range page.Items {
		rows = append(rows, row(item))
	}
	if page.Next != "" && !wantsJSON(cmd) {
		defer cmd.PrintErrln("There are more: add --cursor", page.Next)
	}
	return show(cmd, value, rows...)
}

var userHeader = []string{"ID", "EMAIL", "NAME", "ROLE", "STATUS", "VERIFIED", "CREATED"}

func userRow(u *auth.User) []string {
	return []string{u.ID, u.Email, u.DisplayName(), u.Role, u.Status, yesNo(u.Verified()), when(u.CreatedAt)}
}

func listUsersCommand() *cobra.Command {
	var q auth.UserSearch
	cmd := &cobra.Command{Use: "list [SEARCH]", Short: "List accounts, newest first", Args: namedArgs}
	cmd.Flags().StringVar(&q.Status, "status", "", "only those that are active, suspended or banned")
	cmd.Flags().StringVar(&q.Role, "role", "", "only those that are user or admin")
	addPagingFlags(cmd, &q.Paging)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 {
			q.Text = args[0]
		}
		return withAdmin(cmd, func(admin *auth.Admin) error {
			page, err := admin.Users(cmd.Context(), q)
			if err != nil {
				return err
			}
			return showPage(cmd, page, adminapi.UserPageOf(page), userHeader, userRow)
		})
	}
	return cmd
}

func showUser(cmd *cobra.Command, admin *auth.Admin, u *auth.User, _ []string) error {
	detail, err := adminapi.Detail(cmd.Context(), admin, u)
	if err != nil {
		return err
	}
	rows := [][]string{
		{"Id", u.ID}, {"Number", strconv.FormatInt(u.Number, 10)}, {"External id", u.ExternalID},
		{"Email", u.Email}, {"Verified", yesNo(u.Verified())}, {"Username", u.Username}, {"Name", u.DisplayName()},
		{"Role", u.Role}, {"Status", u.Status}, {"Password", yesNo(detail.HasPassword)}, {"Second factor", yesNo(detail.TOTPEnabled)},
		{"Sessions", strconv.Itoa(len(detail.Sessions))}, {"Last sign-in", when(u.LastLoginAt)}, {"Created", when(u.CreatedAt)},
	}
	for _, identity := range detail.Identities {
		rows = append(rows, []string{"Provider", identity.Provider + " " + identity.Subject})
	}
	return show(cmd, detail, rows...)
}
