package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// tuneRuntime fits the Go runtime to a server that hashes passwords, unless the
// operator has tuned it. Call it once the app is open: the hasher takes its
// number of slots from GOMAXPROCS.
func tuneRuntime() {
	slots := runtime.GOMAXPROCS(0)

	// With a hash in every slot, Go has no processor left to read the network,
	// and a session check waits out one 10 ms turn after another. Given a spare
	// thread, the kernel runs it as soon as a request arrives.
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(slots + (slots+3)/4)
	}
	if os.Getenv("GOGC") == "" {
		paceCollector(uint64(slots) * roomPerSlot)
	}
}

// roomPerSlot is a little less than one hash allocates, so that the memory of
// one round of hashes is free again soon after the next.
const roomPerSlot = 16 << 20

// paceCollector lets the heap grow by about room between collections. Go's own
// rule, to let it double, suits neither of our loads: session checks keep so
// little that it collects many times a second, and hashes keep so much that
// doubling it wastes a hundred megabytes.
func paceCollector(room uint64) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(gcPercent(live[0].Value.Uint64(), room))
	runtime.AddCleanup(new(*byte), paceCollector, room) // garbage at once, so this runs after the next collection
}

// gcPercent is the GOGC that leaves room above live. It is bounded below so that
// a large heap is not collected without pause, and above so that a heap that
// leaps is not far overshot.
func gcPercent(live, room uint64) int { return int(min(max(100*room/max(live, 1), 33), 400)) }
