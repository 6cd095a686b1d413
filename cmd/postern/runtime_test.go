package main

import "testing"

func TestTheHeapGetsTheSameRoomWithinBounds(t *testing.T) {
	const mib = 1 << 20
	for live, want := range map[uint64]int{0: 400, 4 * mib: 400, 20 * mib: 200, 80 * mib: 50, 4000 * mib: 33} {
		if got := gcPercent(live, 40*mib); got != want {
			t.Errorf("with %d MiB live, GOGC is %d, want %d", live/mib, got, want)
		}
	}
}
