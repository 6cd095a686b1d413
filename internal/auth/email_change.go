package auth

import (
	"context"
	"time"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/mail"
	"github.com/postern-auth/postern/internal/store"
)

// Actions in the audit log. Their detail is the new address and the old one, respectively.
const (
	ActionEmailChangeRequested = "email.change_requested"
	ActionEmailChanged         = "email.changed"
)

// One account can have only so much mail sent to addresses of its choosing.
var emailChanges = budget{"email change", 10, fault.ErrRateLimit.Saying("Too many changes of address today. Please try again later.")}

var toChangeEmail = purpose{name: "email-change", template: mail.EmailChange, linkTTL: time.Hour}

// RequestEmailChange mails a link to the address that the caller wants, and
// warns their present one. It never looks at whether the address is taken:
// only whoever follows the link can learn that.
func (s *Service) RequestEmailChange(ctx context.Context, c *Caller, email, currentPassword string) error {
	email, err := CleanEmail(email)
	if err != nil {
		return err
	}
	if email == c.User.Email {
		return fault.Validation("email", "That is your address already.")
	}
	if err := s.confirmOwner(ctx, c, currentPassword); err != nil {
		return err
	}
	_, err = s.editOwn(ctx, c, func(tx *store.Tx, u *User) error {
		if _, err := s.charge(tx, emailChanges, u.ID); err != nil {
			return err
		}
		if err := cancelEmailChange(tx, u); err != nil {
			return err
		}
		link := s.cfg.PublicURL + "/confirm-email?token={token}"
		if err := s.issue(tx, offer{purpose: toChangeEmail, email: email, user: u, link: link}); err != nil {
			return err
		}
		return s.announce(ctx, tx, ActionEmailChangeRequested, u, email,
			"A change of your account's address to "+email+" was requested. Changing your password cancels it.")
	})
	return err
}

func cancelEmailChange(tx *store.Tx, u *User) error { return tx.EndLinks(u.ID, toChangeEmail.name) }

// PeekEmailChangeLink returns the new address of a live link, and spends nothing.
func (s *Service) PeekEmailChangeLink(ctx context.Context, link string) (string, error) {
	return s.peekLink(ctx, toChangeEmail, link)
}

// ConfirmEmailChange gives an account the address that its link was mailed to,
// or ErrEmailTaken. Codes, links and sign-ins under way end; sessions go on.
func (s *Service) ConfirmEmailChange(ctx context.Context, link string) error {
	return s.db.Write(ctx, func(tx *store.Tx) error {
		u, email, err := s.spendLink(tx, toChangeEmail, link)
		if err != nil {
			return err
		}
		if u.Status != store.StatusActive {
			return ErrSuspended
		}
		if err := tx.EndChallenges(u); err != nil {
			return err
		}
		if err := s.notifyLast(ctx, tx, u, "Your account's address was changed to "+email+". This address no longer signs in to it."); err != nil {
			return err
		}
		old := u.Email
		u.Email, u.VerifiedAt, u.Unvouched = email, s.now(), false
		u.Epoch++
		if err := s.save(tx, u); err != nil {
			return err
		}
		if err := s.billing.Verified(tx, u); err != nil {
			return err
		}
		return s.audit(ctx, tx, ActionEmailChanged, u, old)
	})
}
