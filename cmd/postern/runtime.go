package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strings"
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
	if !strings.Contains(os.Getenv("GODEBUG"), "disablethp=1") {
		adviseHugePages(uint64(slots) * budgetPerSlot)
	}
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		paceCollector(uint64(slots))
	}
}

const (
	// A little less than one hash allocates, so that the memory of one round of
	// hashes is free again soon after the next.
	roomPerSlot = 16 << 20
	// A hash under way, one that waits to be collected, and a share of all else.
	budgetPerSlot = 68 << 20
)

// paceCollector gives the heap the same room to grow after each collection. Go's
// own rule, to let it double, suits neither of our loads: session checks keep so
// little that it collects many times a second, and hashes keep so much that
// doubling it wastes a hundred megabytes. The soft limit is for a flood, when
// the gaps that hashes leave must go back to the system at once.
func paceCollector(slots uint64) {
	samples := []metrics.Sample{
		{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	live, overhead := samples[0].Value.Uint64(), samples[1].Value.Uint64()
	for _, heap := range samples[2:] {
		overhead -= heap.Value.Uint64()
	}
	debug.SetGCPercent(gcPercent(live, slots*roomPerSlot))
	debug.SetMemoryLimit(memoryLimit(slots*budgetPerSlot, live, overhead))
	runtime.AddCleanup(new(*byte), paceCollector, slots) // garbage at once, so this runs after the next collection
}

// gcPercent is the GOGC that leaves room above live. It is bounded below so that
// a large heap is not collected without pause, and above so that a heap that
// leaps is not far overshot.
func gcPercent(live, room uint64) int { return int(min(max(100*room/max(live, 1), 33), 400)) }

// memoryLimit is the budget, unless that leaves the live heap so little room
// beside stacks and other overhead that Go would collect without pause.
func memoryLimit(budget, live, overhead uint64) int64 {
	return int64(max(budget, overhead+live+live/3))
}
