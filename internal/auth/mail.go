package auth

import (
	"context"

	"github.com/postern-auth/postern/internal/jobs"
	"github.com/postern-auth/postern/internal/mail"
	"github.com/postern-auth/postern/internal/store"
)

const jobMail = "mail"

// send queues a mail, which leaves if and only if tx commits.
func (s *Service) send(tx *store.Tx, template, to string, data mail.Data) error {
	message, err := s.templates.Render(template, to, data)
	if err != nil {
		return err
	}
	return s.jobs.Add(tx, jobs.Job{Kind: jobMail, Summary: template + " mail to " + to, Payload: message})
}

// notify tells the owner of a security change. An unverified address is told
// nothing, since it may be a stranger's.
func (s *Service) notify(ctx context.Context, tx *store.Tx, u *User, sentence string) error {
	return s.sendNotice(ctx, tx, u, sentence, false)
}

// notifyLast is notify for a change that leaves u's address with no account.
func (s *Service) notifyLast(ctx context.Context, tx *store.Tx, u *User, sentence string) error {
	return s.sendNotice(ctx, tx, u, sentence, true)
}

func (s *Service) sendNotice(ctx context.Context, tx *store.Tx, u *User, sentence string, final bool) error {
	if !u.Verified() {
		return nil
	}
	client := clientOf(ctx)
	return s.send(tx, mail.Notice, u.Email, mail.Data{
		Name: greeting(u), Detail: sentence, IP: client.address(), Device: Device(client.UserAgent), At: s.now(), Final: final,
	})
}

// greeting is the name for a mail to an account. Until the address is proved, the name may be a stranger's message.
func greeting(u *User) string {
	if unproved(u) {
		return ""
	}
	return u.DisplayName()
}
