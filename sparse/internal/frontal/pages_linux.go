package frontal

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages asks for large pages under s. They spare the first
// factorisation most of its page faults, and the solves their TLB misses.
func preferHugePages(s []float64) {
	const hugePage = 2 << 20
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), 8*len(s))
	skip := int(-uintptr(unsafe.Pointer(&s[0])) % hugePage)
	if whole := (len(bytes) - skip) / hugePage * hugePage; whole > 0 {
		_ = unix.Madvise(bytes[skip:][:whole], unix.MADV_HUGEPAGE) // only advice
	}
}
