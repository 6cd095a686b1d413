package importer

import (
	"cmp"
	"encoding/base32"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/google/uuid"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/importer/source"
	"github.com/postern-auth/postern/internal/password"
	"github.com/postern-auth/postern/internal/provider"
	"github.com/postern-auth/postern/internal/store"
)

const maxID = 255

var issuers = map[string]string{
	provider.Google: provider.GoogleIssuer, provider.Apple: provider.AppleIssuer, provider.GitHub: provider.GitHubIssuer,
}

// convert applies the rules of an account to a person. A fault in who they are
// or how they sign in refuses them; a fault in their profile costs only that field.
func (im *Import) convert(p source.Person) (*entry, error) {
	if p.Email == "" {
		return nil, errors.New("there is no email address, and every account needs one")
	}
	email, err := auth.CleanEmail(p.Email)
	if err != nil {
		// It is not quoted: in a row whose cells have shifted it could be a secret.
		return nil, errors.New("the email address is not valid")
	}
	now := im.Now()
	u := auth.NewUser(email, now)
	e := &entry{line: p.Line, user: u, sourceID: p.ID != "", noVerdict: p.NoVerdict, losses: p.Losses}
	u.CreatedAt, u.LastLoginAt = cmp.Or(p.CreatedAt, now), p.LastSignInAt
	if p.Verified || p.NoVerdict && im.Verified {
		u.VerifiedAt = u.CreatedAt
	}
	e.setProfile(p)
	return e, cmp.Or(
		setID(u, p.ID),
		choose(&u.Role, "role", p.Role, store.RoleUser, store.RoleAdmin),
		choose(&u.Status, "status", p.Status, store.StatusActive, store.StatusSuspended, store.StatusBanned),
		im.setCredentials(u, p),
		e.setLinks(p.Links),
	)
}

func isID(text string) bool {
	return len(text) <= maxID && !strings.ContainsFunc(text, unicode.IsControl)
}

// setID keeps a UUID as the id, so that the app's own tables still refer to the
// right person. 32 bare hex digits are as likely to be some other kind of id.
func setID(u *store.User, id string) error {
	if !isID(id) {
		return fmt.Errorf("the id is not one line of at most %d bytes", maxID)
	}
	if parsed, err := uuid.Parse(id); err == nil && parsed != uuid.Nil && strings.EqualFold(id, parsed.String()) {
		u.ID = parsed.String()
	} else {
		u.ExternalID = id
	}
	return nil
}

func choose(dest *string, name, value string, allowed ...string) error {
	if value != "" && !slices.Contains(allowed, value) {
		return fmt.Errorf("%s is %.30q: write %s", name, value, strings.Join(allowed, " or "))
	}
	*dest = cmp.Or(value, *dest)
	return nil
}

func (e *entry) setProfile(p source.Person) {
	u := e.user
	keep := func(loss string) func(string, error) string {
		return func(value string, err error) string {
			if err != nil {
				e.losses = append(e.losses, loss)
			}
			return value
		}
	}
	// People sign in with their username, so it stays even if a new account could
	// not choose it. One that is an address would never be looked up as a username.
	if _, err := auth.CleanEmail(p.Username); err != nil {
		u.Username = keep("a username that is too long or is not one line of text was left out")(auth.CleanName("", p.Username))
	} else if !strings.EqualFold(p.Username, u.Email) {
		e.losses = append(e.losses, "a username that is another email address was left out")
	}
	name := keep("a name that is too long or is not one line of text was left out")
	u.Name, u.FirstName, u.LastName = name(auth.CleanName("", p.Name)), name(auth.CleanName("", p.FirstName)), name(auth.CleanName("", p.LastName))
	u.Avatar = keep("a picture whose URL is not usable was left out")(auth.CleanAvatar(p.AvatarURL))
}

func (im *Import) setCredentials(u *store.User, p source.Person) error {
	if u.PasswordHash = p.PasswordHash; u.PasswordHash != "" {
		if err := password.Check(u.PasswordHash); err != nil {
			return err
		}
	}
	if p.TOTPSecret == "" {
		return nil
	}
	const shortest, longest = 10, 128 // bytes; many systems issue 80-bit secrets
	secret := strings.ToUpper(strings.TrimRight(strings.ReplaceAll(p.TOTPSecret, " ", ""), "="))
	encoding := base32.StdEncoding.WithPadding(base32.NoPadding)
	key, err := encoding.DecodeString(secret)
	if err != nil || len(key) < shortest || len(key) > longest || encoding.EncodedLen(len(key)) != len(secret) {
		return errors.New("the TOTP secret is not base32 of at least 16 characters")
	}
	u.TOTPSecret = auth.SealTOTP(im.Keys, secret)
	return nil
}

func (e *entry) setLinks(links []source.Link) error {
	for _, l := range links {
		if !isID(l.Subject) {
			return fmt.Errorf("the %s id is not one line of at most %d bytes", l.Provider, maxID)
		}
		e.links = append(e.links, &store.Identity{
			Issuer: issuers[l.Provider], Subject: l.Subject, Provider: l.Provider, UserID: e.user.ID, CreatedAt: e.user.CreatedAt,
		})
	}
	if len(links) > 0 && e.user.PasswordHash == "" {
		e.user.Origin = links[0].Provider
	}
	return nil
}
