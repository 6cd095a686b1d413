package auth

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"strings"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/provider"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/token"
)

// Refusals of a person whom a provider has identified.
var (
	ErrProviderEmail = fault.New(fault.Forbidden, "PROVIDER_EMAIL_UNVERIFIED", "The provider gave no verified email address.")
	ErrLinkFirst     = fault.New(fault.Conflict, "PROVIDER_NOT_LINKED", "An account with this email already exists. Sign in to it, then link this provider.")
)

// Intent says whether a sign-in by a provider may, or must, make an account.
type Intent int

// The intents.
const (
	SignInOrUp Intent = iota
	SignInOnly        // else ErrNoAccount
	SignUpOnly        // else ErrEmailTaken
)

// Providers lists the providers that a browser can be sent to.
func (s *Service) Providers() []provider.Info { return s.providers.Browser() }

// SignInWithProvider signs in whoever the provider says the code belongs to.
// For Google, an ID token may stand in for the code.
func (s *Service) SignInWithProvider(ctx context.Context, p *Policy, name string, code provider.Code, intent Intent) (*Grant, error) {
	id, err := s.identify(ctx, name, code)
	if err != nil {
		return nil, err
	}
	if intent == SignUpOnly {
		p = p.forRegistration()
	}
	for tries := 1; ; tries++ {
		grant, err := s.signIn(ctx, p, name, func(tx *store.Tx) (*User, error) { return s.accountFor(ctx, tx, id, intent) })
		// Another request stored the address, username or link first; the next try will see it.
		lostRace := errors.Is(err, ErrUsernameTaken) || errors.Is(err, ErrIdentityTaken) || errors.Is(err, ErrEmailTaken) && intent != SignUpOnly
		if !lostRace || tries == 3 {
			return grant, err
		}
	}
}

// GoogleIDToken spends a code from Google and returns its ID token, verified.
// It signs nobody in.
func (s *Service) GoogleIDToken(ctx context.Context, code provider.Code) (string, error) {
	id, err := s.identify(ctx, provider.Google, code)
	if err != nil {
		return "", err
	}
	return id.IDToken, nil
}

// identify asks the provider, and puts the address in its stored form. One
// that we could not mail counts as none.
func (s *Service) identify(ctx context.Context, name string, code provider.Code) (*provider.Identity, error) {
	p, err := s.providers.Get(name)
	if err != nil {
		return nil, err
	}
	var id *provider.Identity
	switch {
	case code.Value != "":
		id, err = p.Redeem(ctx, code)
	case name == provider.Google && code.IDToken != "":
		id, err = s.providers.VerifyGoogleToken(ctx, code.IDToken)
	default:
		err = fault.Validation("code", "The authorization code is missing.")
	}
	if err != nil {
		return nil, err
	}
	if id.Email, err = CleanEmail(id.Email); err != nil {
		id.Verified, id.Vouched = false, false
	}
	id.Vouched = id.Vouched || id.Verified && s.cfg.Literal.LinkByEmail
	return id, nil
}

// accountFor is the linking rule. It returns, locked, the account that is
// linked to the identity; else the one whose address the provider vouches for;
// else a new one. The account is saved with what the provider says of it.
func (s *Service) accountFor(ctx context.Context, tx *store.Tx, id *provider.Identity, intent Intent) (*User, error) {
	u, link, err := findAccount(tx, id)
	label := s.providerLabel(id.Provider)
	switch {
	case err != nil:
		return nil, err
	case link == nil && !id.Verified:
		return nil, ErrProviderEmail.Saying("%s gave no verified email address. Verify your address there, or sign in another way.", label)
	case u == nil && intent == SignInOnly:
		return nil, ErrNoAccount
	case u == nil:
		return s.signUpFrom(ctx, tx, id)
	case intent == SignUpOnly:
		return nil, ErrEmailTaken
	case link == nil && !id.Vouched:
		return nil, ErrLinkFirst.Saying("An account with this email already exists. Sign in to it another way, then link %s to it.", label)
	case u.Status != store.StatusActive:
		return u, nil // untouched, for signIn to refuse
	}

	before := *u
	switch proves := id.Vouched && id.Email == u.Email; {
	case !proves:
	case link != nil && u.Verified():
		u.Unvouched = false // whoever holds the account is the address's owner
	case unproved(u):
		if err := s.reclaim(ctx, tx, u); err != nil {
			return nil, err
		}
		link = nil // dropped with every other way in
		if id.Name != "" {
			u.Name, u.FirstName, u.LastName = "", "", "" // a stranger may have chosen them
		}
	}
	if link == nil {
		err = s.addLink(ctx, tx, u, id)
	} else {
		err = tx.SaveIdentity(s.noteIdentity(link, id))
	}
	if err != nil {
		return nil, err
	}
	adoptProfile(u, id)
	if u.Avatar == before.Avatar && u.Name == before.Name && u.Epoch == before.Epoch && u.Unvouched == before.Unvouched {
		return u, nil
	}
	return u, s.save(tx, u)
}

// findAccount locks the account that has the identity or, failing that, its
// verified address. Either result may be nil.
func findAccount(tx *store.Tx, id *provider.Identity) (u *User, link *store.Identity, err error) {
	link, err = store.Optional(tx.Identity(id.Issuer, id.Subject))
	switch {
	case link != nil:
		u, err = store.Optional(tx.LockUser(link.UserID))
	case err == nil && id.Verified:
		u, err = store.Optional(tx.LockUserByEmail(id.Email))
	}
	if err != nil {
		return nil, nil, err
	}
	// The link may have come or gone while we waited for the lock.
	current, err := store.Optional(tx.Identity(id.Issuer, id.Subject))
	if err == nil && (current == nil && link != nil || current != nil && (u == nil || current.UserID != u.ID)) {
		err = ErrIdentityTaken
	}
	return u, current, err
}

func (s *Service) signUpFrom(ctx context.Context, tx *store.Tx, id *provider.Identity) (*User, error) {
	u := NewUser(id.Email, s.now())
	u.Origin, u.VerifiedAt, u.Unvouched = id.Provider, u.CreatedAt, !id.Vouched
	adoptProfile(u, id)
	var err error
	if u.Username, err = freeUsername(tx, cmp.Or(id.Username, id.Email)); err != nil {
		return nil, err
	}
	if err := s.signUp(ctx, tx, u); err != nil {
		return nil, err
	}
	return u, s.storeLink(tx, u, id)
}

// adoptProfile follows the provider's picture, but takes a name only where
// there is none: people edit theirs, and Apple sends it just once.
func adoptProfile(u *User, id *provider.Identity) {
	u.Avatar = cmp.Or(id.Avatar, u.Avatar)
	if u.Name+u.FirstName+u.LastName == "" {
		u.Name, u.FirstName, u.LastName = id.Name, id.FirstName, id.LastName
	}
}

var notInUsername = regexp.MustCompile(`[^a-z0-9_]+`)

// freeUsername makes a username that every style accepts from a handle or an address.
func freeUsername(tx *store.Tx, hint string) (string, error) {
	const longestStem, digits = 14, 6
	stem, _, _ := strings.Cut(strings.ToLower(hint), "@")
	stem = strings.Trim(notInUsername.ReplaceAllString(stem, "_"), "_")
	if stem = stem[:min(len(stem), longestStem)]; len(stem) < minUsername {
		stem = "user"
	}
	holder, err := store.Optional(tx.UserByUsername(stem))
	if holder != nil {
		stem += token.Code(token.Digits, digits)
	}
	return stem, err
}

func (s *Service) providerLabel(name string) string {
	if p, err := s.providers.Get(name); err == nil {
		return p.Info().Label
	}
	return provider.Label(name)
}
