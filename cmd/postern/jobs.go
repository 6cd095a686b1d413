package main

import (
	"strconv"

	"github.com/spf13/cobra"

	adminapi "github.com/postern-auth/postern/internal/api/admin"
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/store"
)

func jobsCommand() *cobra.Command {
	var paging auth.Paging
	list := &cobra.Command{Use: "list", Short: "List the jobs that have failed", Args: namedArgs, RunE: func(cmd *cobra.Command, _ []string) error {
		return withAdmin(cmd, func(admin *auth.Admin) error {
			page, err := admin.FailedJobs(cmd.Context(), paging)
			if err != nil {
				return err
			}
			return showPage(cmd, page, adminapi.JobPageOf(page), []string{"ID", "JOB", "ATTEMPTS", "FAILED", "ERROR"},
				func(j *store.Job) []string {
					return []string{j.ID, j.Summary, strconv.Itoa(j.Attempts), when(j.FailedAt), j.LastError}
				})
		})
	}}
	addPagingFlags(list, &paging)
	retry := &cobra.Command{Use: "retry ID", Short: "Queue a failed job again", Args: namedArgs, RunE: func(cmd *cobra.Command, args []string) error {
		return withAdmin(cmd, func(admin *auth.Admin) error {
			if err := admin.RetryJob(cmd.Context(), args[0]); err != nil {
				return err
			}
			return show(cmd, map[string]string{"queued": args[0]}, []string{"Queued. The server will run it."})
		})
	}}
	cmd := group("jobs", "See and retry mail and other jobs that have failed", list, retry)
	addJSONFlag(cmd)
	return cmd
}
