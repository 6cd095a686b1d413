package auth

import (
	"crypto/sha256"
	"slices"
	"sync"
	"time"

	"github.com/postern-auth/postern/internal/store"
)

// cached is the outcome of checking one access token. It is good until a time,
// and only while the store says that the account is unchanged since mark.
type cached struct {
	caller *Caller
	mark   store.Mark
	until  time.Time
}

type tokenHash = [sha256.Size]byte

// sessionCache is a bounded map. When full it drops an entry at random, which
// needs no bookkeeping on the path of a hit.
type sessionCache struct {
	perShard int
	shards   [64]struct {
		sync.RWMutex
		entries map[tokenHash]cached
	}
}

func newSessionCache(size int) *sessionCache {
	c := &sessionCache{}
	c.perShard = (size + len(c.shards) - 1) / len(c.shards)
	for i := range c.shards {
		c.shards[i].entries = map[tokenHash]cached{}
	}
	return c
}

func (c *sessionCache) get(key tokenHash) (cached, bool) {
	shard := &c.shards[int(key[0])%len(c.shards)]
	shard.RLock()
	defer shard.RUnlock()
	entry, ok := shard.entries[key]
	return entry, ok
}

func (c *sessionCache) put(key tokenHash, entry cached) {
	shard := &c.shards[int(key[0])%len(c.shards)]
	shard.Lock()
	defer shard.Unlock()
	shard.entries[key] = entry
	for victim := range shard.entries {
		if len(shard.entries) <= c.perShard {
			break
		}
		delete(shard.entries, victim)
	}
}

func earliest(times ...time.Time) time.Time { return slices.MinFunc(times, time.Time.Compare) }
