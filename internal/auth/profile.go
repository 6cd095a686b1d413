package auth

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"net/url"
	"strings"
	"time"
	_ "time/tzdata" // so that time zones are checked alike on every machine

	"golang.org/x/text/language"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/store"
)

const (
	maxAvatar      = 2048
	maxPreferences = 8 << 10
)

// edits covers the changes that are audited and yet need no password, so that one account cannot fill the disk.
var edits = budget{"edit", 100, fault.ErrRateLimit.Saying("Too many changes to this account today. Please try again later.")}

// ProfileChange holds the fields to change; nil leaves one as it is.
type ProfileChange struct {
	Username    *string // empty removes it
	Name        *string
	FirstName   *string
	LastName    *string
	Avatar      *string
	Language    *string
	Timezone    *string
	Preferences json.RawMessage // an object, which replaces the old one
}

// Profile returns an account to its owner or an admin. Anyone else gets
// ErrForbidden, whether or not it exists.
func (s *Service) Profile(ctx context.Context, c *Caller, userID string) (*User, error) {
	if userID == c.User.ID {
		return c.User, nil
	}
	if !s.IsAdmin(c.User) {
		return nil, ErrForbidden
	}
	return found(s.db.Read(ctx).User(userID))
}

// UpdateProfile changes an account for its owner or an admin.
func (s *Service) UpdateProfile(ctx context.Context, c *Caller, userID string, change ProfileChange) (*User, error) {
	if userID != c.User.ID && !s.IsAdmin(c.User) {
		return nil, ErrForbidden
	}
	return s.edit(ctx, userID, func(tx *store.Tx, u *User) error {
		before := *u
		if err := change.apply(u); err != nil {
			return err
		}
		// Apps save preferences all the time, and that is no security event.
		if before.Preferences = u.Preferences; len(changedFields(&before, u)) == 0 {
			return nil
		}
		if _, err := s.charge(tx, edits, u.ID); err != nil {
			return err
		}
		return s.audit(WithActor(ctx, actorFor(c.User)), tx, ActionProfileUpdated, u, "")
	})
}

// IsAdmin reports whether an account may administer others. An unverified
// account owns nothing, its role included.
func (s *Service) IsAdmin(u *User) bool {
	return u.Role == store.RoleAdmin && (u.Verified() || s.cfg.SkipEmailVerification)
}

// apply joins one fault for each field that is wrong.
func (p ProfileChange) apply(u *User) error {
	var wrong []error
	set := func(dest, text *string, clean func(string) (string, error)) {
		if text != nil && *text != *dest {
			value, err := clean(strings.TrimSpace(*text))
			*dest, wrong = value, append(wrong, err)
		}
	}
	name := func(field string) func(string) (string, error) {
		return func(text string) (string, error) { return CleanName(field, text) }
	}
	set(&u.Username, p.Username, func(text string) (string, error) {
		if text == "" {
			return "", nil
		}
		return CleanUsername(text, 0)
	})
	set(&u.Name, p.Name, name("name"))
	set(&u.FirstName, p.FirstName, name("firstName"))
	set(&u.LastName, p.LastName, name("lastName"))
	set(&u.Avatar, p.Avatar, CleanAvatar)
	set(&u.Language, p.Language, cleanLanguage)
	set(&u.Timezone, p.Timezone, cleanTimezone)
	if p.Preferences != nil {
		set(&u.Preferences, new(string(p.Preferences)), cleanPreferences)
	}
	return errors.Join(wrong...)
}

// CleanAvatar checks the URL of a picture, which may be empty.
func CleanAvatar(text string) (string, error) {
	u, err := url.Parse(text)
	if text != "" && (err != nil || u.Scheme != "https" && u.Scheme != "http" || u.Host == "" || len(text) > maxAvatar) {
		return "", fault.Validation("avatar", "Avatar must be an http or https URL of at most %d characters.", maxAvatar)
	}
	return text, nil
}

func cleanLanguage(text string) (string, error) {
	tag, err := language.Parse(text)
	if err != nil || len(text) > 35 {
		return "", fault.Validation("language", "Language must be a tag such as en or pt-BR.")
	}
	return tag.String(), nil
}

func cleanTimezone(text string) (string, error) {
	if _, err := time.LoadLocation(text); err != nil || !fs.ValidPath(text) || text == "Local" {
		return "", fault.Validation("timezone", "Time zone must be a name such as UTC or Europe/Paris.")
	}
	return text, nil
}

func cleanPreferences(text string) (string, error) {
	var compact bytes.Buffer
	if json.Compact(&compact, []byte(text)) != nil || !strings.HasPrefix(text, "{") || compact.Len() > maxPreferences {
		return "", fault.Validation("preferences", "Preferences must be a JSON object of at most %d bytes.", maxPreferences)
	}
	return compact.String(), nil
}
