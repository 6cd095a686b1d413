package billing

import "github.com/postern-auth/postern/internal/store"

// ClaimLegacy gives a locked, verified account the legacy record with its address,
// if there is one and neither is spoken for. It then sets and saves u.LegacyID.
func (s *Service) ClaimLegacy(tx *store.Tx, u *store.User) error {
	if !u.Verified() || u.LegacyID != "" {
		return nil
	}
	record, err := store.Optional(tx.LegacyUserByEmail(u.Email))
	if record == nil || record.UserID != "" {
		return err
	}
	return s.claim(tx, u, record)
}

func (s *Service) claim(tx *store.Tx, u *store.User, record *store.LegacyUser) error {
	record.UserID, u.LegacyID = u.ID, record.ID
	if err := tx.SaveLegacyUser(record); err != nil {
		return err
	}
	if err := tx.SaveUser(u); err != nil {
		return err
	}
	return s.seed(tx, record)
}

// seed makes a claimed record's promotion its account's only legacy promotion.
func (s *Service) seed(tx *store.Tx, record *store.LegacyUser) error {
	held, err := tx.Redemptions(record.UserID)
	if err != nil {
		return err
	}
	for _, r := range held {
		if r.Source == sourceLegacy && r.Number != record.Promotion {
			if err := tx.DeleteRedemption(record.UserID, r.Number); err != nil {
				return err
			}
		}
	}
	if record.Promotion != 0 && first(held, func(r *store.Redemption) bool { return r.Number == record.Promotion }) == nil {
		r := &store.Redemption{Promotion: store.Promotion{Number: record.Promotion}, AppliedAt: s.now()}
		if err := tx.SaveRedemption(record.UserID, r); err != nil {
			return err
		}
	}
	return s.linkPromotions(tx, record.UserID)
}
