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
