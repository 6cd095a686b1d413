package auth

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/jobs"
	"github.com/postern-auth/postern/internal/provider"
	"github.com/postern-auth/postern/internal/store"
)

// Actions in the audit log. The detail is the provider's name.
const (
	ActionProviderLinked   = "provider.linked"
	ActionProviderUnlinked = "provider.unlinked"
)

const (
	jobRevokeApple = "apple.revoke"
	sealProvider   = "provider"
)

// Refusals to link or unlink.
var (
	ErrIdentityTaken = fault.New(fault.Conflict, "PROVIDER_ALREADY_LINKED", "That provider account is linked to another account here.")
	ErrNoIdentity    = fault.New(fault.NotFound, "IDENTITY_NOT_FOUND", "There is no such linked provider.")
	ErrLastWayIn     = fault.New(fault.Conflict, "LAST_SIGN_IN_METHOD", "This is your only way to sign in. Set a password or add another way first.")
)

// Identity is a provider account that is linked to one of ours.
type Identity struct {
	ID        string
	Provider  string
	Label     string // the provider's name for people
	Email     string // as the provider last gave it; may be empty
	CreatedAt time.Time
}

// Identities lists an account's links, oldest first.
func (s *Service) Identities(ctx context.Context, userID string) ([]Identity, error) {
	links, err := s.db.Read(ctx).Identities(userID)
	list := make([]Identity, len(links))
	for i, link := range links {
		list[i] = Identity{s.linkID(link), link.Provider, s.providerLabel(link.Provider), link.Email, link.CreatedAt}
	}
	return list, err
}

func (s *Service) linkID(link *store.Identity) string {
	return s.keys.Hash("identity", link.Issuer, link.Subject)[:24]
}

// LinkProvider links the caller to whoever the code belongs to, whatever their
// address there. It is for apps that get the code themselves; browsers use StartLink.
func (s *Service) LinkProvider(ctx context.Context, c *Caller, currentPassword, name string, code provider.Code) error {
	if err := s.mayLink(ctx, c, currentPassword); err != nil {
		return err
	}
	return s.linkProvider(ctx, c, name, code)
}

// mayLink guards what would let a stolen session be turned into lasting access.
func (s *Service) mayLink(ctx context.Context, c *Caller, currentPassword string) error {
	if !c.User.Verified() && !s.cfg.SkipEmailVerification {
		return ErrUnverified.Saying("Verify your email address before linking a provider.")
	}
	return s.confirm(ctx, c, currentPassword)
}

func (s *Service) linkProvider(ctx context.Context, c *Caller, name string, code provider.Code) error {
	id, err := s.identify(ctx, name, code)
	if err != nil {
		return err
	}
	_, err = s.editOwn(ctx, c, func(tx *store.Tx, u *User) error {
		link, err := store.Optional(tx.Identity(id.Issuer, id.Subject))
		switch {
		case err != nil:
			return err
		case link == nil:
			adoptProfile(u, id)
			return s.addLink(ctx, tx, u, id)
		case link.UserID != u.ID:
			return ErrIdentityTaken
		}
		return tx.SaveIdentity(s.noteIdentity(link, id))
	})
	return err
}

// addLink gives an existing, locked account a new way in, and tells its owner.
func (s *Service) addLink(ctx context.Context, tx *store.Tx, u *User, id *provider.Identity) error {
	if err := s.storeLink(tx, u, id); err != nil {
		return err
	}
	if err := s.notify(ctx, tx, u, s.providerLabel(id.Provider)+" was added as a way to sign in to your account."+outlastsReset); err != nil {
		return err
	}
	return s.audit(ctx, tx, ActionProviderLinked, u, id.Provider)
}

func (s *Service) storeLink(tx *store.Tx, u *User, id *provider.Identity) error {
	link := &store.Identity{Issuer: id.Issuer, Subject: id.Subject, UserID: u.ID, Provider: id.Provider, CreatedAt: s.now()}
	err := tx.CreateIdentity(s.noteIdentity(link, id))
	if store.IsDuplicate(err, "identities") {
		return ErrIdentityTaken
	}
	return err
}

// noteIdentity copies into a link what the provider has just said.
func (s *Service) noteIdentity(link *store.Identity, id *provider.Identity) *store.Identity {
	link.Email = id.Email
	if id.Consent != nil {
		plain, _ := json.Marshal(id.Consent) // two strings cannot fail to encode
		link.RefreshToken = s.keys.Seal(sealProvider, plain)
	}
	return link
}

// UnlinkProvider removes one of the caller's links, unless it is their last way in.
func (s *Service) UnlinkProvider(ctx context.Context, c *Caller, currentPassword, identityID string) error {
	if err := s.confirm(ctx, c, currentPassword); err != nil {
		return err
	}
	_, err := s.editOwn(ctx, c, func(tx *store.Tx, u *User) error {
		links, err := tx.Identities(u.ID)
		if err != nil {
			return err
		}
		i := slices.IndexFunc(links, func(link *store.Identity) bool { return s.linkID(link) == identityID })
		if i < 0 {
			return ErrNoIdentity
		}
		return s.removeLink(ctx, tx, u, links[i])
	})
	return err
}

func (s *Service) removeLink(ctx context.Context, tx *store.Tx, u *User, link *store.Identity) error {
	u.Epoch++ // it may have begun a sign-in that awaits the second factor
	if err := tx.DeleteIdentity(link.Issuer, link.Subject); err != nil {
		return err
	}
	if err := s.keepAWayIn(tx, u); err != nil {
		return err
	}
	if err := s.withdrawConsent(tx, link); err != nil {
		return err
	}
	if err := s.notify(ctx, tx, u, s.providerLabel(link.Provider)+" was removed as a way to sign in to your account."); err != nil {
		return err
	}
	return s.audit(ctx, tx, ActionProviderUnlinked, u, link.Provider)
}

// keepAWayIn is called after a credential of a locked account is removed, and
// refuses if that was the last. A provider that is switched off does not count.
func (s *Service) keepAWayIn(tx *store.Tx, u *User) error {
	if u.PasswordHash != "" {
		return nil
	}
	if keys, err := tx.Passkeys(u.ID); err != nil || len(keys) > 0 && s.PasskeysOffered() {
		return err
	}
	links, err := tx.Identities(u.ID)
	if err != nil {
		return err
	}
	for _, link := range links {
		if p, err := s.providers.Get(link.Provider); err == nil && p.Info().Issuer == link.Issuer {
			return nil
		}
	}
	return ErrLastWayIn
}

// withdrawConsents queues the revocations that are due when all of an account's links go.
func (s *Service) withdrawConsents(tx *store.Tx, u *User) error {
	links, err := tx.Identities(u.ID)
	for i := 0; i < len(links) && err == nil; i++ {
		err = s.withdrawConsent(tx, links[i])
	}
	return err
}

func (s *Service) withdrawConsent(tx *store.Tx, link *store.Identity) error {
	if len(link.RefreshToken) == 0 {
		return nil
	}
	plain, err := s.keys.Open(sealProvider, link.RefreshToken)
	if err != nil {
		return err
	}
	return s.jobs.Add(tx, jobs.Job{Kind: jobRevokeApple, Summary: "revoke Apple's token for " + link.UserID, Payload: json.RawMessage(plain)})
}
