package store

import (
	"testing"

	"github.com/postern-auth/postern/internal/testkit/pgtest"
)

// heard reports whether the feed has told of a change, however stale it may be otherwise.
func heard(db *DB, userID string, mark Mark) bool {
	return db.feed.stripe(userID).Load() > uint64(mark)
}

func TestAChangeIsKnownHereAtOnceAndElsewhereByTheFeed(t *testing.T) {
	eachEngine(t, func(t *testing.T, o Options) {
		here, there := open(t, o), open(t, o)
		follow(t, here)
		follow(t, there)
		markHere, markThere := here.Mark(), there.Mark()
		write(t, here, func(tx *Tx) error { return tx.Changed("ada") })
		if here.Unchanged("ada", markHere) {
			t.Error("the writer still trusts its cache")
		}
		eventually(t, func() bool { return heard(there, "ada", markThere) })
		if there.Unchanged("ada", markThere) {
			t.Error("the other process still trusts its cache")
		}
		later := there.Mark()
		eventually(t, func() bool { return there.Unchanged("ada", later) })
	})
}

func TestAProcessThatIsNotListeningTrustsNothing(t *testing.T) {
	eachEngine(t, func(t *testing.T, o Options) {
		db := open(t, o)
		if db.Unchanged("ada", db.Mark()) {
			t.Error("trusted before listening")
		}
		stop := follow(t, db)
		mark := db.Mark()
		stop()
		if db.Unchanged("ada", mark) {
			t.Error("trusted while not listening")
		}
		follow(t, db)
		if db.Unchanged("ada", mark) {
			t.Error("trusted across the gap")
		}
	})
}

func TestAChangeThatCommitsLateIsNotMissed(t *testing.T) {
	t.Parallel()
	o := Options{URL: pgtest.URL(t)}
	writer, follower := open(t, o), open(t, o)
	follow(t, follower)
	mark := follower.Mark()
	write(t, writer, func(slow *Tx) error {
		must(t, slow.Changed("slow"))
		write(t, writer, func(quick *Tx) error { return quick.Changed("quick") })
		eventually(t, func() bool { return heard(follower, "quick", mark) })
		mark = follower.Mark()
		return nil
	})
	eventually(t, func() bool { return heard(follower, "slow", mark) })
}
