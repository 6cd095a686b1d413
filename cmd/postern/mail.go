package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/mail"
)

func mailCommand() *cobra.Command {
	return group("mail", "Check the mail set-up", &cobra.Command{
		Use: "test ADDRESS", Short: "Send one mail now, and say what is wrong if that fails", Args: namedArgs, RunE: mailTest,
	})
}

// mailTest goes round the queue and opens no database, so it works before the first start.
func mailTest(cmd *cobra.Command, args []string) error {
	to, err := auth.CleanEmail(args[0])
	if err != nil {
		return fmt.Errorf("%q is not an email address", args[0])
	}
	cfg, err := loadConfig(cmd)
	if err != nil {
		return err
	}
	templates, err := mail.LoadTemplates(cfg.MailTemplates, cfg.Brand)
	if err != nil {
		return err
	}
	message, err := templates.Render(mail.Test, to, mail.Data{})
	if err != nil {
		return err
	}
	cfg.Mail.Console = cmd.OutOrStdout()
	transport, err := mail.NewTransport(cfg.Mail)
	if err != nil {
		return err
	}
	if err := transport.Send(cmd.Context(), message); err != nil {
		return err
	}
	verdict := fmt.Sprintf("%s accepted the mail to %s. If it does not arrive, look in spam and in the service's log.", transport.Name(), to)
	if transport.Name() == mail.ConsoleName {
		verdict = "No mail service is set up, so mail is only printed. To send it, set POSTERN_MAIL_FROM and either POSTERN_SMTP_URL or RESEND_API_KEY."
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), verdict)
	return err
}
