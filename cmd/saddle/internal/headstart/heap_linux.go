package headstart

import (
	"syscall"
	"unsafe"
)

const (
	// startingHeap is about what the libraries allocate before main.
	startingHeap = 1800 << 10
	// stride is how much is asked for at once, so that the first pages are ready soon.
	stride        = 128 << 10
	populateWrite = 23 // MADV_POPULATE_WRITE, which changes no contents
)

// frontier is large enough to be cut from the end of the heap.
var frontier []byte

// Another core takes the page faults of the heap that is about to be used.
func init() {
	frontier = make([]byte, 40<<10)
	from := uintptr(unsafe.Pointer(&frontier[0])) + uintptr(len(frontier))
	go func() {
		for at := from; at < from+startingHeap; at += stride {
			_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, at, stride, populateWrite) // only advice
		}
	}()
}
