package service

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"testing"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// variant returns one of many small requests that differ in problem, size and inner solver.
func variant(i int) *pb.SolveRequest {
	request := example(int32(4 + i%5))
	request.GetExample().Name = []string{"P1", "P3", "P5", "P6"}[i%4]
	request.Options = &pb.Options{InnerSolver: pb.InnerSolver(1 + i%3)}
	return request
}

func TestConcurrentStreamsGiveTheAnswersOfSerialOnes(t *testing.T) {
	const streams = 64
	f := serve(t, func(c *Config) { c.Limits.Solves = streams })
	var serial [streams]*pb.Result
	for i := range streams {
		serial[i] = must(f.solve(t.Context(), variant(i)))
	}
	var group sync.WaitGroup
	for i, want := range serial {
		group.Go(func() {
			got, err := f.solve(t.Context(), variant(i))
			if err != nil || got.Status != pb.Status_STATUS_OPTIMAL || got.Iterations != want.Iterations ||
				!slices.Equal(got.X, want.X) || !slices.Equal(got.RowDuals, want.RowDuals) {
				t.Errorf("stream %d ends with %v, %v, and alone with %v", i, got.GetMessage(), err, want.Message)
			}
		})
	}
	group.Wait()
}

func liveHeap() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the first only moves what pools hold
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

// churn runs solves from eight clients at once. It cancels every third, before or after its first event.
func (f *fixture) churn(t *testing.T, solves int) {
	const clients = 8
	var group sync.WaitGroup
	for client := range clients {
		group.Go(func() {
			for i := client; i < solves; i += clients {
				ctx, cancel := context.WithCancel(t.Context())
				switch i % 6 {
				case 0:
					f.hold(ctx, t)
				case 3:
					must(f.Solve(ctx, example(3)))
				default:
					if result, err := f.solve(ctx, example(3)); result.GetStatus() != pb.Status_STATUS_OPTIMAL {
						t.Errorf("solve %d ends with %v, %v", i, result, err)
					}
				}
				cancel()
			}
		})
	}
	group.Wait()
	f.wantIdle(t)
}

func TestTenThousandSolvesLeaveNothingBehind(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes several seconds")
	}
	f := serve(t, func(c *Config) { c.Logger, c.Limits.Rate = nil, 0 })
	f.churn(t, 200)
	goroutines, heap := runtime.NumGoroutine(), liveHeap()
	f.churn(t, 10_000)
	eventually(t, "the goroutines were back at their level", func() bool { return runtime.NumGoroutine() <= goroutines })
	const slack = 500 << 10 // 50 bytes a solve
	eventually(t, "the heap was back at its level", func() bool { return liveHeap() <= heap+slack })
}
