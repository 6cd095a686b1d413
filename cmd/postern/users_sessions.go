package main

import (
	"fmt"

	"github.com/spf13/cobra"

	adminapi "github.com/postern-auth/postern/internal/api/admin"
	"github.com/postern-auth/postern/internal/auth"
)

func listSessions(cmd *cobra.Command, admin *auth.Admin, u *auth.User, _ []string) error {
	sessions, err := admin.Sessions(cmd.Context(), u.ID)
	if err != nil {
		return err
	}
	rows := [][]string{{"ID", "STYLE", "METHOD", "DEVICE", "IP", "STARTED", "LAST USED"}}
	for _, s := range sessions {
		rows = append(rows, []string{s.ID, s.Style, s.Method, auth.Device(s.UserAgent), s.IP, when(s.CreatedAt), when(s.LastUsedAt)})
	}
	return show(cmd, adminapi.SessionListOf(sessions), rows...)
}

func signOut(cmd *cobra.Command, admin *auth.Admin, u *auth.User, args []string) (err error) {
	ended := int64(1)
	if len(args) > 0 {
		err = admin.EndSession(cmd.Context(), u.ID, args[0])
	} else {
		ended, err = admin.EndSessions(cmd.Context(), u.ID)
	}
	if err != nil {
		return err
	}
	return show(cmd, adminapi.Ended{Ended: ended}, []string{fmt.Sprintf("Sessions of %s ended: %d.", u.Email, ended)})
}
