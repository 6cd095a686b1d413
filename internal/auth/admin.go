package auth

import (
	"cmp"
	"context"
	"strconv"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/token"
)

const (
	defaultPageSize = 50
	maxPageSize     = 1000
)

// Refusals of an administrator.
var (
	ErrNotAdmin = ErrForbidden.Saying("This needs an administrator.")
	ErrOwnAdmin = fault.New(fault.Conflict, "OWN_ACCOUNT",
		"You cannot take away your own access. Ask another administrator, or use the command line.")

	// errOwnCredentials keeps an admin's session from getting round the rule for sensitive changes.
	errOwnCredentials = ErrOwnAdmin.Saying("Change your own address, password and second factor from your account, not as an administrator.")
)

// Admin is the right to administer, held by someone whom the audit log can
// name. Its methods are the only way to other people's accounts.
type Admin struct {
	s     *Service
	actor Actor
}

// AdminFor returns the caller's Admin, or ErrNotAdmin.
func (s *Service) AdminFor(c *Caller) (*Admin, error) {
	if !s.IsAdmin(c.User) {
		return nil, ErrNotAdmin
	}
	return &Admin{s, actorFor(c.User)}, nil
}

// AdminByKey returns an Admin for POSTERN_ADMIN_KEY, and nil for anything else.
func (s *Service) AdminByKey(key string) *Admin {
	// Hashed first, so that the time taken says nothing of the key's length.
	if s.cfg.AdminKey == "" || !token.Equal(s.keys.Hash("admin key", key), s.keys.Hash("admin key", s.cfg.AdminKey)) {
		return nil
	}
	return &Admin{s, Actor{Name: "admin key"}}
}

// AdminAs returns an Admin for a command, whose user holds the master secret already.
func (s *Service) AdminAs(name string) *Admin { return &Admin{s, Actor{Name: name}} }

func (a *Admin) audit(ctx context.Context, tx *store.Tx, action string, u *User, detail string) error {
	return a.s.audit(WithActor(ctx, a.actor), tx, action, u, detail)
}

// notify tells the owner at the address that the account had before. It leaves
// out the administrator's IP address and device, which are not theirs to know.
func (a *Admin) notify(ctx context.Context, tx *store.Tx, before, after *User, sentence string) error {
	return a.s.sendNotice(WithClient(ctx, Client{}), tx, before, sentence, after.Email != before.Email)
}

// Page is part of a list.
type Page[T any] struct {
	Items []*T
	Next  string // the cursor of the next page; empty on the last
}

// Paging selects a page.
type Paging struct {
	Cursor string // from the page before; empty for the first
	Limit  int    // zero for 50
}

// paged reads one item more than a page, to learn whether another page follows.
func paged[T any](p Paging, read func(limit int) ([]*T, error), cursor func(*T) string) (Page[T], error) {
	limit := cmp.Or(p.Limit, defaultPageSize)
	if limit < 1 || limit > maxPageSize {
		return Page[T]{}, fault.Validation("limit", "The limit must be from 1 to %d.", maxPageSize)
	}
	items, err := read(limit + 1)
	if err != nil || len(items) <= limit {
		return Page[T]{Items: items}, err
	}
	return Page[T]{Items: items[:limit], Next: cursor(items[limit-1])}, nil
}

// number reads the cursor of a list that is ordered by number.
func (p Paging) number() (int64, error) {
	n, err := strconv.ParseInt(cmp.Or(p.Cursor, "0"), 10, 64)
	if err != nil || n < 0 {
		return 0, fault.Validation("cursor", "The cursor must be one that the page before gave.")
	}
	return n, nil
}
