package auth

import (
	"time"

	"github.com/postern-auth/postern/internal/store"
)

// A ticket is a token that is not stored and yet works only once: one for a
// second factor, a passkey ceremony, a registration or a trip to a provider.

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
