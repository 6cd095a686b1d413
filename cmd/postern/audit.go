package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	adminapi "github.com/postern-auth/postern/internal/api/admin"
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/store"
)

func auditCommand() *cobra.Command {
	var q auth.EventSearch
	cmd := &cobra.Command{Use: "audit [USER]", Short: "Read the audit log, newest first", Args: namedArgs}
	cmd.Flags().StringVar(&q.Action, "action", "", "only this action, such as session.signed_in")
	addPagingFlags(cmd, &q.Paging)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if q.Action != "" && !strings.Contains(q.Action, ".") {
			return errors.New("give --action in full, such as session.signed_in")
		}
		return withAdmin(cmd, func(admin *auth.Admin) error {
			if len(args) > 0 {
				switch u, err := admin.Find(cmd.Context(), args[0]); {
				case err == nil:
					q.UserID = u.ID
				case !errors.Is(err, auth.ErrNoAccount):
					return err
				case uuid.Validate(args[0]) == nil:
					q.UserID = uuid.MustParse(args[0]).String() // the log outlives the account
				default:
					return fmt.Errorf("%w If it was deleted, give its id, which --action user.deleted --json shows", err)
				}
			}
			page, err := admin.Events(cmd.Context(), q)
			if err != nil {
				return err
			}
			return showPage(cmd, page, adminapi.EventPageOf(page), []string{"WHEN", "ACTION", "ACCOUNT", "BY", "IP", "DETAIL"},
				func(e *store.Event) []string {
					return []string{when(e.At), e.Action, e.Email, e.ActorName, e.IP, e.Detail}
				})
		})
	}
	return cmd
}
