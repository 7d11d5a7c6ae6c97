package limit

import (
	"fmt"
	"io/fs"
	"os"
	"strings"
)

// assumedMemory stands in where the system is not Linux.
const assumedMemory = 16 << 30

// rlimitShare is how much of an rlimit can be counted on. It caps what is mapped, which includes
// the gaps that garbage leaves, and Go cannot survive a mapping that fails. Empirical.
const rlimitShare = 2.0 / 3

// Memory returns what this process may use: the least of what the machine has, and what its container and its rlimits allow.
func Memory() Bytes { return memoryIn(os.DirFS("/")) }

func memoryIn(root fs.FS) Bytes {
	memory := Bytes(assumedMemory)
	if kibibytes := readNumber(root, "proc/meminfo", "MemTotal:"); kibibytes > 0 {
		memory = kibibytes << 10
	}
	for _, path := range []string{"sys/fs/cgroup/memory.max", "sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		if container := readNumber(root, path, ""); container > 0 {
			memory = min(memory, container)
		}
	}
	for rlimit, usage := range map[string]string{"Max data size": "VmData:", "Max address space": "VmSize:"} {
		if most := readNumber(root, "proc/self/limits", rlimit); most > 0 {
			free := most - readNumber(root, "proc/self/status", usage)<<10
			memory = min(memory, max(Bytes(rlimitShare*float64(free)), 1<<20)) // zero would mean no limit
		}
	}
	return memory
}

// readNumber returns the number that follows label in a file, or 0.
func readNumber(root fs.FS, path, label string) (number Bytes) {
	text, _ := fs.ReadFile(root, path)
	_, rest, _ := strings.Cut(string(text), label)
	if _, err := fmt.Sscan(rest, (*int64)(&number)); err != nil {
		return 0
	}
	return number
}
