package auth

import (
	"context"
	"time"

	"github.com/postern-auth/postern/internal/store"
)

// errProveAddressFirst refuses what an unverified account may not have, since anyone could have registered it.
var errProveAddressFirst = ErrUnverified.Saying("Verify your email address first.")

// confirmOwner is confirm for a change that only a verified account may make.
func (s *Service) confirmOwner(ctx context.Context, c *Caller, currentPassword string) error {
	if !c.User.Verified() {
		return errProveAddressFirst
	}
	return s.confirm(ctx, c, currentPassword)
}

// announce records a security change and tells the owner of it.
func (s *Service) announce(ctx context.Context, tx *store.Tx, action string, u *User, detail, sentence string) error {
	if err := s.audit(ctx, tx, action, u, detail); err != nil {
		return err
	}
	return s.notify(ctx, tx, u, sentence)
}

// A spent ticket is remembered for longer than any lasts, even on a node whose clock is behind.
const (
	spentTicketScope = "ticket"
	spentTicketTTL   = time.Hour
)

// useTicket spends the ticket with that id, and gives refusal if it was spent before.
func (s *Service) useTicket(tx *store.Tx, id string, refusal error) error {
	uses, err := tx.Count(id, spentTicketScope, s.now(), spentTicketTTL)
	if err == nil && uses.Count > 1 {
		return refusal
	}
	return err
}

// checkTicketUnused is useTicket without the spending.
func (s *Service) checkTicketUnused(r store.Reader, id string, refusal error) error {
	uses, err := r.Counter(id, spentTicketScope, s.now())
	if err == nil && uses.Count > 0 {
		return refusal
	}
	return err
}
