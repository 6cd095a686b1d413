package main

import (
	"os"
	"runtime"
)

// tuneRuntime fits the Go runtime to a server that hashes passwords, unless the
// operator has tuned it. Call it once the app is open: the hasher takes its
// number of slots from GOMAXPROCS.
func tuneRuntime() {
	// With a hash in every slot, Go has no processor left to read the network,
	// and a session check waits out one 10 ms turn after another. Given a spare
	// thread, the kernel runs it as soon as a request arrives.
	if os.Getenv("GOMAXPROCS") == "" {
		procs := runtime.GOMAXPROCS(0)
		runtime.GOMAXPROCS(procs + (procs+3)/4)
	}
}
