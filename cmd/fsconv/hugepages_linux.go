package main

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// hugeHeap holds all that the build of a usual root file system allocates.
const hugeHeap = 64 << 20

// preferHugePages asks the kernel to back the start of the heap with huge pages.
// In a virtual machine, which is where CI runs, faults on small ones can take a
// fifth of a build. Go has no setting for this, so we take the memory without
// touching it, mark it, and give it back for the allocator to use first.
func preferHugePages() {
	if unix.Madvise(make([]byte, hugeHeap), unix.MADV_HUGEPAGE) == nil {
		runtime.GC()
	}
}
