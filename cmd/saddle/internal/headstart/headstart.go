// Package headstart shortens the start of the process, which is most of a small solve.
// It imports so little that it is initialised before the libraries that allocate.
package headstart

import "runtime"

// NATS links the heap profiler in, and nothing reads it.
func init() { runtime.MemProfileRate = 0 }
