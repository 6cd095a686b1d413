package main

import (
	"fmt"

	"github.com/spf13/cobra"

	adminapi "github.com/postern-auth/postern/internal/api/admin"
	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/store"
)

func createUserCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "create EMAIL", Short: "Make a verified account", Args: namedArgs,
		Example: "  postern users create you@example.com --role admin --password-stdin",
		RunE: func(cmd *cobra.Command, args []string) error {
			change, err := accountChange(cmd)
			if err != nil {
				return err
			}
			return openOrMakeApp(cmd, false, func(a *app.App) error {
				u, err := adminOf(a).Create(cmd.Context(), args[0], change)
				if err == nil && change.Password == nil {
					defer cmd.PrintErrln("The account has no password. Its owner can choose one through a password reset.")
				}
				return showChanged(cmd, u, err)
			})
		},
	}
	addAccountFlags(cmd)
	return cmd
}

func updateUserCommand() *cobra.Command {
	cmd := onUser("update USER", "Change an account; a new address or password ends its sessions",
		func(cmd *cobra.Command, admin *auth.Admin, u *auth.User, _ []string) error {
			change, err := accountChange(cmd)
			if err != nil {
				return err
			}
			u, err = admin.Update(cmd.Context(), u.ID, change)
			return showChanged(cmd, u, err)
		})
	addAccountFlags(cmd)
	cmd.Flags().String("email", "", "a new address, unverified unless --verified is given")
	cmd.MarkFlagsOneRequired("email", "username", "name", "role", "verified", "password", "password-stdin")
	return cmd
}

func addAccountFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.String("username", "", "the username")
	flags.String("name", "", "the display name")
	flags.String("role", "", "user or admin")
	flags.Bool("verified", false, "whether the address counts as proved; --verified=false to say it does not")
	flags.String("password", "", "the password; other users of this machine can see it, so prefer --password-stdin")
	flags.Bool("password-stdin", false, "read the password from standard input, or ask for it")
	cmd.MarkFlagsMutuallyExclusive("password", "password-stdin")
}

// accountChange holds the flags that were given.
func accountChange(cmd *cobra.Command) (change auth.AccountChange, err error) {
	given := func(name string) *string {
		if !cmd.Flags().Changed(name) {
			return nil
		}
		return new(cmd.Flags().Lookup(name).Value.String())
	}
	change.Email, change.Username, change.Name = given("email"), given("username"), given("name")
	change.Role, change.Password = given("role"), given("password")
	if verified := given("verified"); verified != nil {
		change.Verified = new(*verified == "true")
	}
	if ask := given("password-stdin"); ask != nil && *ask == "true" {
		change.Password = new("")
		*change.Password, err = readPassword(cmd)
	}
	return change, err
}

// showChanged prints the outcome of a change to an account.
func showChanged(cmd *cobra.Command, u *auth.User, err error) error {
	if err != nil {
		return err
	}
	if u.Role == store.RoleAdmin && !u.Verified() {
		defer cmd.PrintErrln("The role has no effect until the address is verified. Check first that its owner is who registered it.")
	}
	return show(cmd, adminapi.UserOf(u), userHeader, userRow(u))
}

func setRole(cmd *cobra.Command, admin *auth.Admin, u *auth.User, args []string) error {
	u, err := admin.SetRole(cmd.Context(), u.ID, args[0])
	return showChanged(cmd, u, err)
}

func clearTOTP(cmd *cobra.Command, admin *auth.Admin, u *auth.User, _ []string) error {
	u, err := admin.ClearSecondFactor(cmd.Context(), u.ID)
	return showChanged(cmd, u, err)
}

func statusCommand(name, short, status string) *cobra.Command {
	var reason string
	cmd := onUser(name+" USER", short, func(cmd *cobra.Command, admin *auth.Admin, u *auth.User, _ []string) error {
		u, err := admin.SetStatus(cmd.Context(), u.ID, status, reason)
		return showChanged(cmd, u, err)
	})
	cmd.Flags().StringVar(&reason, "reason", "", "why, for the audit log")
	return cmd
}

func deleteUser(cmd *cobra.Command, admin *auth.Admin, u *auth.User, _ []string) error {
	if err := admin.Delete(cmd.Context(), u.ID); err != nil {
		return err
	}
	return show(cmd, adminapi.UserOf(u), []string{fmt.Sprintf("Deleted %s (%s).", u.Email, u.ID)})
}
