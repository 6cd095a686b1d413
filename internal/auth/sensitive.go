package auth

import (
	"context"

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

// outlastsReset ends the notice of a new way in, whose usual advice is a reset.
const outlastsReset = " A password reset does not remove it: that is done in your account's settings."

// announce records a security change and tells the owner of it.
func (s *Service) announce(ctx context.Context, tx *store.Tx, action string, u *User, detail, sentence string) error {
	if err := s.audit(ctx, tx, action, u, detail); err != nil {
		return err
	}
	return s.notify(ctx, tx, u, sentence)
}
