package password

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/crypto/argon2"

	"github.com/postern-auth/postern/internal/fault"
)

const composed, decomposed = "caf\u00e9 au lait", "cafe\u0301 au lait"

func wantVerify(t *testing.T, plain, stored string, wantOK, wantStale bool) {
	t.Helper()
	ok, stale, err := NewHasher().Verify(t.Context(), plain, stored)
	if err != nil || ok != wantOK || stale != wantStale {
		t.Errorf("Verify(%q) = %v, %v, %v; want %v, %v", plain, ok, stale, err, wantOK, wantStale)
	}
}

func mustHash(t *testing.T, plain string) string {
	t.Helper()
	stored, err := NewHasher().Hash(t.Context(), plain)
	if err != nil {
		t.Fatal(err)
	}
	return stored
}

func TestHashIsSaltedArgon2idOfTheNormalForm(t *testing.T) {
	stored := mustHash(t, decomposed)
	if !strings.HasPrefix(stored, "$argon2id$v=19$m=19456,t=2,p=1$") || stored == mustHash(t, decomposed) {
		t.Errorf("Hash = %s", stored)
	}
	wantVerify(t, composed, stored, true, false)
	wantVerify(t, decomposed, stored, true, false)
	wantVerify(t, composed+" ", stored, false, false)
}

func TestPasswordsAreNeverTruncated(t *testing.T) {
	long := strings.Repeat("a", 72)
	wantVerify(t, long+"2", mustHash(t, long+"1"), false, false)
}

func TestForeignArgon2idWithOurCostIsTriedAsTyped(t *testing.T) {
	salt := []byte("sixteen byte sal")
	wantVerify(t, decomposed, encode(salt, argon2.IDKey([]byte(decomposed), salt, passes, memoryKiB, lanes, keyLen)), true, true)
}

func TestMissingHashCostsACurrentOneAndMatchesNothing(t *testing.T) {
	wantVerify(t, "", "", false, false)
	h := newHasher(1, 0)
	h.admitted.Store(1)
	if _, _, err := h.Verify(t.Context(), "x", ""); !errors.Is(err, ErrBusy) {
		t.Errorf("a missing hash skipped the queue: %v", err)
	}
}

func TestFullQueueRefusesAndCancellingLeavesIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHasher(1, 1)
		release, results := make(chan struct{}), make(chan error)
		enter := func(ctx context.Context) {
			go func() { results <- h.run(ctx, 0, func() error { <-release; return nil }) }()
			synctest.Wait()
		}
		impatient, cancel := context.WithCancel(t.Context())
		enter(t.Context())
		enter(impatient)
		_, err := h.Hash(t.Context(), "x")
		if f := fault.Of(err); f.Kind != fault.Unavailable || f.RetryAfter <= 0 {
			t.Errorf("full queue: %v", err)
		}
		cancel()
		if err := <-results; !errors.Is(err, context.Canceled) || fault.Of(err).Kind != fault.Unavailable {
			t.Errorf("cancelled: %v", err)
		}
		enter(t.Context())
		close(release)
		if err := errors.Join(<-results, <-results); err != nil {
			t.Errorf("the place was not freed: %v", err)
		}
	})
}

func TestHundredsOfCallersShareBoundedMemory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const slots, ours = 4, memoryKiB << 10
		h := newHasher(slots, 500)
		var held atomic.Int64
		var callers sync.WaitGroup
		for i := range int64(500) {
			memory := ours * (1 + i%3)
			callers.Go(func() {
				err := h.run(t.Context(), memory, func() error {
					defer held.Add(-memory)
					if now := held.Add(memory); now > slots*ours {
						t.Errorf("%d bytes held at once", now)
					}
					time.Sleep(time.Second)
					return nil
				})
				if err != nil {
					t.Error(err)
				}
			})
		}
		callers.Wait()
	})
}

func TestCommonPasswordsAreKnownInAnyCase(t *testing.T) {
	list := strings.Split(strings.TrimSuffix(common, "\n"), "\n")
	if len(list) != 10000 || !slices.IsSorted(list) {
		t.Fatalf("%d entries, sorted: %v", len(list), slices.IsSorted(list))
	}
	for _, plain := range append(list, "Password123", "QWERTYUIOP") {
		if !IsCommon(plain) {
			t.Errorf("%q is common", plain)
		}
	}
	for _, plain := range []string{"", "passwor", "assword", "~~~~~~~~", list[0] + "\n" + list[1], "correct horse battery"} {
		if IsCommon(plain) {
			t.Errorf("%q is not common", plain)
		}
	}
}
