package main

import "testing"

func TestTheMemoryLimitGivesWayToWhatIsInUse(t *testing.T) {
	for _, c := range []struct {
		live, overhead uint64
		want           int64
	}{{0, 5, 128}, {60, 20, 128}, {90, 20, 140}, {30, 200, 240}, {3000, 100, 4100}} {
		if got := memoryLimit(128, c.live, c.overhead); got != c.want {
			t.Errorf("with %d live and %d of overhead the limit is %d, want %d", c.live, c.overhead, got, c.want)
		}
	}
}

func TestTheHeapGetsTheSameRoomWithinBounds(t *testing.T) {
	const mib = 1 << 20
	for live, want := range map[uint64]int{0: 400, 4 * mib: 400, 20 * mib: 200, 80 * mib: 50, 4000 * mib: 33} {
		if got := gcPercent(live, 40*mib); got != want {
			t.Errorf("with %d MiB live, GOGC is %d, want %d", live/mib, got, want)
		}
	}
}
