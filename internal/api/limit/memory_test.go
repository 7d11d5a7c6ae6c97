package limit

import (
	"fmt"
	"testing"
	"testing/fstest"
)

func TestMemoryIsTheTightestOfTheLimits(t *testing.T) {
	for _, c := range []struct {
		container, data, addresses any
		want                       Bytes
	}{
		{"max", "unlimited", "unlimited", 8 << 30},
		{1 << 30, "unlimited", "unlimited", 1 << 30},
		{"max", 3<<30 + 64<<20, "unlimited", 2 << 30},
		{"max", 6 << 30, 5 << 29, 1 << 30},
		{1 << 29, 6 << 30, "unlimited", 1 << 29},
		{"max", 1 << 20, "unlimited", 1 << 20},
	} {
		file := func(format string, args ...any) *fstest.MapFile {
			return &fstest.MapFile{Data: fmt.Appendf(nil, format, args...)}
		}
		got := memoryIn(fstest.MapFS{
			"proc/meminfo":             file("MemTotal:        8388608 kB\nMemFree:  1 kB\n"),
			"sys/fs/cgroup/memory.max": file("%v\n", c.container),
			"proc/self/limits":         file("Max data size   %v   unlimited   bytes\nMax address space   %v   unlimited   bytes\n", c.data, c.addresses),
			"proc/self/status":         file("VmSize:\t 1048576 kB\nVmData:\t   65536 kB\n"),
		})
		if got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
	if got := memoryIn(fstest.MapFS{}); got != assumedMemory {
		t.Errorf("with none of Linux's files, got %v", got)
	}
}
