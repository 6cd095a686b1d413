package main

import (
	"runtime"
	"syscall"
)

// adviseHugePages asks Linux to back the next size bytes of heap with huge
// pages, which speed up argon2's random reads. The library allocates its memory
// itself, so the advice is given for stand-ins, which are never touched. Later
// allocations reuse their addresses, and with them the advice.
func adviseHugePages(size uint64) {
	const piece = 1 << 20 // Go would clear all of a larger one that began in used memory
	standIns := make([][]byte, size/piece)
	for i := range standIns {
		standIns[i] = make([]byte, piece)
		_ = syscall.Madvise(standIns[i], syscall.MADV_HUGEPAGE) // a kernel without them refuses
	}
	clear(standIns)
	runtime.GC()
}
