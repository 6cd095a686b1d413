package auth

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/store"
)

// What administrators do, in the audit log.
const (
	ActionCreated = "user.created"
	ActionUpdated = "user.updated"
	ActionRoleSet = "user.role_set"
)

// AccountChange holds what an administrator sets; nil leaves a field as it is.
type AccountChange struct {
	ProfileChange
	Email    *string // a new address is unverified, unless Verified says otherwise
	Verified *bool
	Password *string
	Role     *string
	Status   *string
}

// Create makes an account, whether or not sign-up is open. It is verified unless
// the change says otherwise, since the administrator vouches for it. Without a
// password, its owner chooses one by a reset. No mail is sent.
func (a *Admin) Create(ctx context.Context, email string, change AccountChange) (*User, error) {
	ctx = WithActor(ctx, a.actor)
	email, badEmail := CleanEmail(email)
	u := NewUser(email, a.s.now())
	if change.Role != nil {
		u.Role = *change.Role
	}
	if change.Status != nil {
		u.Status = *change.Status
	}
	if change.Verified == nil || *change.Verified {
		u.VerifiedAt = u.CreatedAt
	}
	if err := errors.Join(badEmail, change.apply(u), checkRole(u.Role), checkStatus(u.Status)); err != nil {
		return nil, err
	}
	var err error
	if u.PasswordHash, err = a.hash(ctx, change.Password); err != nil {
		return nil, err
	}
	return u, a.s.db.Write(ctx, func(tx *store.Tx) error {
		if err := taken(tx.CreateUser(u)); err != nil {
			return err
		}
		// Stripe is asked at the first sign-in, so that making accounts in bulk spends no reads.
		if err := a.s.billing.ClaimLegacy(tx, u); err != nil {
			return err
		}
		return a.audit(ctx, tx, ActionCreated, u, u.Role)
	})
}

// Update changes an account. A new address or password ends its sessions, and
// is refused on the administrator's own.
func (a *Admin) Update(ctx context.Context, userID string, change AccountChange) (*User, error) {
	ctx = WithActor(ctx, a.actor)
	hash, err := a.hash(ctx, change.Password)
	if err != nil {
		return nil, err
	}
	return a.s.edit(ctx, userID, func(tx *store.Tx, u *User) error {
		before := *u
		if err := errors.Join(change.apply(u), change.applyAccess(u)); err != nil {
			return err
		}
		if hash != "" {
			u.PasswordHash = hash
		}
		if u.ID == a.actor.ID && (hash != "" || u.Email != before.Email) {
			return errOwnCredentials
		}
		if change.Verified != nil && *change.Verified {
			if err := a.s.markVerified(ctx, tx, u); err != nil {
				return err
			}
		}
		if change.Status != nil && *change.Status != u.Status {
			if err := a.setStatus(ctx, tx, u, *change.Status, ""); err != nil {
				return err
			}
		}
		if u.ID == a.actor.ID && !a.s.IsAdmin(u) {
			return ErrOwnAdmin
		}
		return a.recordUpdate(ctx, tx, &before, u)
	})
}

// SetRole makes an account a user or an admin.
func (a *Admin) SetRole(ctx context.Context, userID, role string) (*User, error) {
	return a.Update(ctx, userID, AccountChange{Role: &role})
}

func (c AccountChange) applyAccess(u *User) error {
	if c.Email != nil {
		email, err := CleanEmail(*c.Email)
		if err != nil {
			return err
		}
		if email != u.Email {
			u.Email, u.VerifiedAt, u.Unvouched = email, time.Time{}, false
		}
	}
	if c.Verified != nil && !*c.Verified {
		u.VerifiedAt = time.Time{}
	}
	if c.Role != nil {
		u.Role = *c.Role
	}
	return checkRole(u.Role)
}

// recordUpdate audits an update and, if it changed the way in, revokes the old one and tells the owner.
func (a *Admin) recordUpdate(ctx context.Context, tx *store.Tx, before, u *User) error {
	if u.Role != before.Role {
		if err := a.audit(ctx, tx, ActionRoleSet, u, u.Role); err != nil {
			return err
		}
	}
	var changed []string
	if u.Email != before.Email {
		changed = append(changed, "email address")
	}
	if u.PasswordHash != before.PasswordHash {
		changed = append(changed, "password")
	}
	if len(changed) > 0 {
		if err := a.s.revoke(tx, u); err != nil {
			return err
		}
		if err := a.notify(ctx, tx, before, u, "An administrator changed your "+strings.Join(changed, " and ")+"."); err != nil {
			return err
		}
	}
	fields := changedFields(before, u)
	if len(fields) == 0 && (u.Role != before.Role || u.Status != before.Status) {
		return nil
	}
	return a.audit(ctx, tx, ActionUpdated, u, strings.Join(fields, ", "))
}

// changedFields names what differs, but for the role and status, which have events of their own.
func changedFields(a, b *User) []string {
	var names []string
	for name, changed := range map[string]bool{
		"email": a.Email != b.Email, "emailVerified": a.Verified() != b.Verified(), "password": a.PasswordHash != b.PasswordHash,
		"username": a.Username != b.Username, "name": a.Name != b.Name, "firstName": a.FirstName != b.FirstName,
		"lastName": a.LastName != b.LastName, "avatar": a.Avatar != b.Avatar, "language": a.Language != b.Language,
		"timezone": a.Timezone != b.Timezone, "preferences": a.Preferences != b.Preferences,
	} {
		if changed {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

func (a *Admin) hash(ctx context.Context, password *string) (string, error) {
	if password == nil {
		return "", nil
	}
	if err := a.s.checkNewPassword(*password, PasswordRule{}); err != nil {
		return "", err
	}
	return a.s.hasher.Hash(ctx, *password)
}

func checkRole(role string) error {
	if role != store.RoleUser && role != store.RoleAdmin {
		return fault.Validation("role", "The role must be user or admin.")
	}
	return nil
}
