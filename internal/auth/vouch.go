package auth

import "github.com/postern-auth/postern/internal/store"

// MayUseApps refuses an account that apps are not to let in.
func (s *Service) MayUseApps(u *User) error {
	if u.Verified() || s.cfg.AllowUnverified || s.cfg.SkipEmailVerification {
		return nil
	}
	return ErrUnverified.Saying("Please verify your email address first.")
}

// Vouch returns what apps are told of an account. Anyone can register anyone's
// address, so one that has not been proved is withheld.
func (s *Service) Vouch(u *User) (email, role string) {
	if u.Verified() {
		email = u.Email
	}
	if s.IsAdmin(u) {
		return email, store.RoleAdmin
	}
	return email, store.RoleUser
}
