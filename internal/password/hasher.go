// Package password hashes and checks passwords.
//
// New hashes are argon2id in PHC form. Hashes made by other systems are
// checked the way their source made them and reported as stale, so that the
// caller can replace them while it has the password in hand.
package password

import (
	"context"
	"crypto/rand"
	"runtime"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/crypto/argon2"
	"golang.org/x/sync/semaphore"
	"golang.org/x/text/unicode/norm"

	"github.com/postern-auth/postern/internal/fault"
)

// The cost and shape of new hashes.
const (
	memoryKiB = 19456
	passes    = 2
	lanes     = 1
	saltLen   = 16
	keyLen    = 32
)

// queuePerSlot lets two cores take a burst of 500 sign-ins without refusing
// any, while the longest wait stays under ten seconds.
const queuePerSlot = 256

// ErrBusy means that too many passwords are already waiting to be hashed.
var ErrBusy = fault.New(fault.Unavailable, "SERVER_BUSY", "The server is busy. Please try again in a moment.").After(2 * time.Second)

// decoy stands in for a missing hash, to take as long as a real one.
var decoy = encode(make([]byte, saltLen), make([]byte, keyLen))

// Hasher bounds the processor time and memory spent on passwords. It has one
// slot per processor, and callers wait for one in a queue of limited length.
// It is safe for concurrent use; a process needs only one.
type Hasher struct {
	slots    int64
	free     *semaphore.Weighted
	capacity int64        // of the slots and the queue together
	admitted atomic.Int64 // running or waiting
}

// NewHasher returns a Hasher sized for this machine.
func NewHasher() *Hasher {
	slots := int64(runtime.GOMAXPROCS(0))
	return newHasher(slots, slots*queuePerSlot)
}

func newHasher(slots, queue int64) *Hasher {
	return &Hasher{slots: slots, free: semaphore.NewWeighted(slots), capacity: slots + queue}
}

// Hash returns a salted hash of plain in Unicode form NFC. It fails only with
// ErrBusy, which wraps the context's error if that ended the wait.
func (h *Hasher) Hash(ctx context.Context, plain string) (string, error) {
	salt := make([]byte, saltLen)
	if _, err := rand.Read(salt); err != nil {
		return "", err
	}
	var stored string
	err := h.run(ctx, memoryKiB<<10, func() error {
		stored = encode(salt, argon2.IDKey([]byte(norm.NFC.String(plain)), salt, passes, memoryKiB, lanes, keyLen))
		return nil
	})
	return stored, err
}

// Verify reports whether plain is the password behind stored and, if so,
// whether stored should be replaced by a new Hash. An empty stored matches
// nothing but takes as long as a wrong password. A hash that Check refuses is
// an error and is never computed.
func (h *Hasher) Verify(ctx context.Context, plain, stored string) (ok, stale bool, err error) {
	missing := stored == ""
	if missing {
		stored = decoy
	}
	d, err := parse(stored)
	if err != nil {
		return false, false, err
	}
	// An argon2id hash does not say whether it was made here, from NFC, or
	// elsewhere, from the bytes as typed. Where the two differ both are tried.
	normal := norm.NFC.String(plain)
	spellings := []string{plain}
	if normal != plain && strings.HasPrefix(stored, "$argon2id$") {
		spellings = []string{normal, plain}
	}
	err = h.run(ctx, d.memory, func() error {
		for _, spelling := range spellings {
			match, err := d.matches(spelling)
			if err != nil {
				return err
			}
			if match && !missing {
				ok, stale = true, spelling != normal || !isCurrent(stored)
				break
			}
		}
		return nil
	})
	return ok, stale, err
}

// run waits its turn and calls work. Work that needs more memory than one of
// our own hashes takes that many more slots, up to all of them.
func (h *Hasher) run(ctx context.Context, memory int64, work func() error) error {
	defer h.admitted.Add(-1)
	if h.admitted.Add(1) > h.capacity {
		return ErrBusy
	}
	slots := min(max(memory/(memoryKiB<<10), 1), h.slots)
	if err := h.free.Acquire(ctx, slots); err != nil {
		return ErrBusy.Because(err) // the caller's time ran out in the queue
	}
	defer h.free.Release(slots)
	return work()
}

func encode(salt, key []byte) string {
	return EncodeArgon2("id", memoryKiB, passes, lanes, salt, key)
}

// isCurrent reports whether stored has the parameters and sizes Hash uses.
func isCurrent(stored string) bool {
	const parameters = len("$argon2id$v=19$m=19456,t=2,p=1$")
	return len(stored) == len(decoy) && stored[:parameters] == decoy[:parameters]
}
