//go:build unix

package kernel

import (
	"slices"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

func processorTime(b *testing.B) time.Duration {
	var t unix.Timespec
	if err := unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &t); err != nil {
		b.Fatal(err)
	}
	return time.Duration(t.Nano())
}

// BenchmarkUpdate reports the best rate of a 512×512×512 product, taken in the steps that a front takes.
func BenchmarkUpdate(b *testing.B) {
	const n, depth, stride = 512, 128, 512 * Lanes
	for _, set := range Available() {
		b.Run(set.String(), func(b *testing.B) {
			x, y, c := slices.Repeat([]float64{0.5}, n*n), slices.Repeat([]float64{0.25}, n*n), make([]float64, n*n)
			fastest := time.Hour
			for b.Loop() {
				start := processorTime(b)
				for k := 0; k < n; k += depth {
					for band := 0; band < n/Lanes; band += Group {
						set.Update(&Product{
							C: c[band*stride:], A: x[band*stride+k*Lanes:], B: y[k*Lanes:], Layout: Layout{Stride: stride},
							AStride: stride, BStride: stride, Bands: min(Group, n/Lanes-band), Tiles: n / Lanes, Depth: depth,
						})
					}
				}
				fastest = min(fastest, processorTime(b)-start)
			}
			b.ReportMetric(2*n*n*n/float64(fastest.Nanoseconds()), "GFLOP/s")
		})
	}
}
