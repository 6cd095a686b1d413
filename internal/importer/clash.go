package importer

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/postern-auth/postern/internal/store"
)

// key is one thing about an account that no other may share.
type key struct{ kind, value string }

// The kinds of key, as refusals name them. A link's kind is its provider's name and "id".
const (
	byEmail      = "email address"
	byID         = "id"
	byExternalID = "external id"
	byUsername   = "username"
)

func (k key) String() string { return fmt.Sprintf("%s %q", k.kind, k.value) }

func keysOf(u store.UserKeys, links ...*store.Identity) []key {
	keys := []key{{byEmail, u.Email}, {byID, u.ID}, {byExternalID, u.ExternalID}, {byUsername, u.Username}}
	for _, l := range links {
		keys = append(keys, key{l.Provider + " id", l.Subject})
	}
	return slices.DeleteFunc(keys, func(k key) bool { return k.value == "" })
}

func (e *entry) keys() []key {
	keys := e.user.Keys()
	if !e.sourceID || keys.ExternalID != "" {
		keys.ID = "" // made here, so it is new
	}
	return keysOf(keys, e.links...)
}

// seen holds a 64-bit hash of each key so far in the file, which is all that a
// million rows leave in memory. Two keys among three million share a hash once
// in four million runs; the refused row then goes in on a second run.
type seen struct {
	seed    maphash.Seed
	buckets [1 << 16][]uint64
}

func newSeen() *seen { return &seen{seed: maphash.MakeSeed()} }

// add notes an entry's keys, unless an earlier entry has one of them.
func (s *seen) add(e *entry) error {
	var hashes []uint64
	for _, k := range e.keys() {
		h := maphash.Comparable(s.seed, k)
		if slices.Contains(s.buckets[uint16(h)], h) {
			return fmt.Errorf("an earlier row has the %s", k)
		}
		hashes = append(hashes, h)
	}
	for _, h := range hashes {
		s.buckets[uint16(h)] = append(s.buckets[uint16(h)], h)
	}
	return nil
}

// markClashes marks each live entry that is an existing account as present, and
// refuses each that would take a key of somebody else's.
func markClashes(r store.Reader, batch []*entry) error {
	taken, err := takenKeys(r, batch)
	if err != nil || len(taken) == 0 {
		return err
	}
	for _, e := range batch {
		if !e.live() {
			continue
		}
		// A UUID is the same person whatever their address is now. Another kind
		// of id could be from another system, so the address must agree too.
		owner := taken[key{byEmail, e.user.Email}]
		e.present = taken[key{byID, e.user.ID}] != nil ||
			owner != nil && (!e.sourceID || e.user.ExternalID != "" && owner.ExternalID == e.user.ExternalID)
		for _, k := range e.keys() {
			if _, clash := taken[k]; clash && !e.present {
				e.refusal = cmp.Or(e.refusal, fmt.Sprintf("another account already has the %s", k))
			}
		}
	}
	return nil
}

// takenKeys finds the stored keys that the batch may want, with their accounts
// (but nil for a link).
func takenKeys(r store.Reader, batch []*entry) (map[key]*store.UserKeys, error) {
	users, links := liveRows(batch)
	accounts, err := r.UsersSharing(users)
	if err != nil {
		return nil, err
	}
	taken := map[key]*store.UserKeys{}
	for _, account := range accounts {
		for _, k := range keysOf(*account) {
			taken[k] = account
		}
	}
	subjects := map[string][]string{}
	for _, l := range links {
		subjects[l.Issuer] = append(subjects[l.Issuer], l.Subject)
	}
	for issuer, list := range subjects {
		found, err := r.IdentitiesAmong(issuer, list)
		if err != nil {
			return nil, err
		}
		for _, k := range keysOf(store.UserKeys{}, found...) {
			taken[k] = nil
		}
	}
	return taken, nil
}
