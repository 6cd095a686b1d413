package auth

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/token"
)

// AccessAudience is the aud claim of access tokens.
const AccessAudience = kindAccess

// ActionKeyRotated is in the audit log with no account.
const ActionKeyRotated = "key.rotated"

const (
	keysFreshFor = time.Second // how long a node may go on signing with a retired key
	keysTimeout  = 5 * time.Second
)

var errSharedSecret = fault.New(fault.Invalid, "NO_KEY_PAIR",
	"Access tokens are signed with a shared secret (HS256), so there is no key pair to rotate. "+
		"To change the secret, make one with `openssl rand -hex 32`, set JWT_SECRET to it on every node and in every app "+
		"that verifies tokens, and restart them. Clients of the otp and bearer styles then refresh; those of regcode and cookie "+
		"must sign in again. With POSTERN_JWT_ALG=ES256, rotation signs nobody out.")

// keySet is the ES256 keys in use: any retired ones whose tokens may still be
// alive, then the one that signs, then the next. The next is published early so
// that other nodes, and apps that cache the set, know it before it signs.
type keySet struct {
	pairs  []*token.KeyPair
	newest int64 // its number
	readAt time.Time
}

func (k *keySet) signing() *token.KeyPair { return k.pairs[len(k.pairs)-2] }

// PublicKeys is a JSON Web Key Set.
type PublicKeys struct {
	Keys []token.JWK `json:"keys"`
}

func (s *Service) usesKeyPairs() bool { return s.cfg.JWTAlg == "ES256" }

// SharedSecret returns the key of HS256 access tokens, or "" under ES256.
func (s *Service) SharedSecret() string {
	if s.usesKeyPairs() {
		return ""
	}
	return cmp.Or(s.cfg.JWTSecret, s.keys.JWTSecret())
}

// PublicKeys returns the keys that verify access tokens: none under HS256, and
// otherwise the one that signs, followed by the rest.
func (s *Service) PublicKeys() (PublicKeys, error) {
	if !s.usesKeyPairs() {
		return PublicKeys{Keys: []token.JWK{}}, nil
	}
	set, err := s.recentKeys()
	if err != nil {
		return PublicKeys{}, err
	}
	keys := []token.JWK{set.signing().Public}
	for _, pair := range slices.Backward(set.pairs) {
		if pair != set.signing() {
			keys = append(keys, pair.Public)
		}
	}
	return PublicKeys{keys}, nil
}

// RotateKey retires the key that signs, and returns the id of the one that takes over.
func (s *Service) RotateKey(ctx context.Context) (string, error) {
	if !s.usesKeyPairs() {
		return "", errSharedSecret
	}
	set, err := s.readKeys()
	if err != nil {
		return "", err
	}
	id := set.pairs[len(set.pairs)-1].Public.ID
	defer s.keyPairs.Store(nil)
	return id, s.db.Write(ctx, func(tx *store.Tx) error {
		if err := s.addKey(tx, set.newest+1); err != nil {
			return err
		}
		return s.audit(ctx, tx, ActionKeyRotated, &User{}, id)
	})
}

// KeyRetention is how long a retired key still verifies: until every token that it signed has expired.
func (s *Service) KeyRetention() time.Duration {
	var longest time.Duration
	for _, style := range config.StyleNames { // mounted or not: another node may serve it
		longest = max(longest, s.cfg.Styles[style].AccessTTL)
	}
	return longest + time.Minute
}

func (s *Service) signAccess(claims token.Claims) (string, error) {
	if !s.usesKeyPairs() {
		return s.access.Sign(claims)
	}
	set, err := s.recentKeys()
	if err != nil {
		return "", err
	}
	return set.signing().Sign(kindAccess, claims)
}

// verifyJWT checks a JWT of some kind by the one algorithm that we sign that kind with.
func (s *Service) verifyJWT(kind, text string) (*token.Claims, error) {
	switch {
	case kind != kindAccess:
		return s.keys.Signer(kind).Verify(text, s.now())
	case s.usesKeyPairs():
		return token.VerifyES256(kindAccess, text, s.now(), s.findKey)
	}
	return s.access.Verify(text, s.now())
}

// findKey looks again before it gives up, in case of two rotations in a moment.
func (s *Service) findKey(id string) (*token.KeyPair, error) {
	for _, get := range []func() (*keySet, error){s.recentKeys, s.readKeys} {
		set, err := get()
		if err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(set.pairs, func(p *token.KeyPair) bool { return p.Public.ID == id }); i >= 0 {
			return set.pairs[i], nil
		}
	}
	return nil, token.ErrInvalid
}

func (s *Service) recentKeys() (*keySet, error) {
	if set := s.keyPairs.Load(); set != nil && s.now().Sub(set.readAt).Abs() < keysFreshFor {
		return set, nil
	}
	return s.readKeys()
}

// readKeys reads the keys for all requests to share. It makes the first two when they are first needed.
func (s *Service) readKeys() (*keySet, error) {
	ctx, cancel := context.WithTimeout(context.Background(), keysTimeout)
	defer cancel()
	set := &keySet{readAt: s.now()}
	cutoff := set.readAt.Add(-s.KeyRetention())
	rows, err := s.db.Read(ctx).SigningKeys(cutoff)
	if err == nil && len(rows) < 2 {
		err = s.db.Write(ctx, func(tx *store.Tx) (err error) {
			if err := cmp.Or(s.addKey(tx, 1), s.addKey(tx, 2)); err != nil {
				return err
			}
			rows, err = tx.SigningKeys(cutoff)
			return err
		})
	}
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		pair, err := s.keys.OpenKeyPair(row.Sealed)
		if err != nil {
			return nil, fmt.Errorf("signing key %d is damaged: %s", row.Number, err.Error()) // not wrapped: the token is not at fault
		}
		set.pairs, set.newest = append(set.pairs, pair), row.Number
	}
	s.keyPairs.Store(set)
	return set, nil
}

func (s *Service) addKey(tx *store.Tx, number int64) error {
	sealed, err := s.keys.NewKeyPair()
	if err != nil {
		return err
	}
	return tx.AddSigningKey(&store.SigningKey{Number: number, Sealed: sealed, CreatedAt: s.now()})
}
