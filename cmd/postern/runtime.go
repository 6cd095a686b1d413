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

	// Go's own rule, to let the heap double, suits neither of our loads: session
	// checks keep so little that it collects many times a second, and hashes keep
	// so much that doubling it wastes a hundred megabytes.
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(400)
		limitMemory(uint64(slots) * budgetPerSlot)
	}
}

// budgetPerSlot holds a hash under way, one that waits to be collected, and a share of all else.
const budgetPerSlot = 64 << 20

// limitMemory sets Go's soft limit, and sets it anew after each collection.
func limitMemory(budget uint64) {
	samples := []metrics.Sample{
		{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	live, overhead := samples[0].Value.Uint64(), samples[1].Value.Uint64()
	for _, heap := range samples[2:] {
		overhead -= heap.Value.Uint64()
	}
	debug.SetMemoryLimit(memoryLimit(budget, live, overhead))
	runtime.AddCleanup(new(*byte), limitMemory, budget) // garbage at once, so this runs after the next collection
}

// memoryLimit is the budget, unless that leaves the live heap so little room
// beside stacks and other overhead that Go would collect without pause.
func memoryLimit(budget, live, overhead uint64) int64 {
	return int64(max(budget, overhead+live+live/3))
}
