package integration

import (
	"slices"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/integration/internal/harness"
	"github.com/saddle/saddle/internal/api/wire"
)

// BenchmarkWatchers times a solve of about a second, from its call to its caller's result, in turn alone
// and with 100 watchers. Each has its own connection and reads every event. It compares the medians of
// wall time, and of the CPU time that the server takes meanwhile, which other load on the machine disturbs less.
func BenchmarkWatchers(b *testing.B) {
	const watchers = 100
	server := harness.Serve(b)
	clients := make([]pb.SolverServiceClient, 1+watchers)
	for i := range clients {
		conn, err := grpc.NewClient(server.Address, grpc.WithTransportCredentials(insecure.NewCredentials()))
		if err != nil {
			b.Fatal(err)
		}
		defer conn.Close()
		conn.Connect()
		clients[i] = pb.NewSolverServiceClient(conn)
	}
	for _, c := range []struct {
		name    string
		grid    int32
		options *pb.Options
	}{
		{"large", 200, nil},
		{"long", 60, &pb.Options{Mode: pb.Mode_MODE_PAPER, MaxIter: new(int32(300)), SigmaMin: new(0.998), SigmaMax: new(0.999), DeltaMax: new(0.0)}},
	} {
		request := &pb.SolveRequest{Problem: &pb.SolveRequest_Example{Example: &pb.Example{Name: "P1", Grid: c.grid}}, Options: c.options}
		b.Run(c.name, func(b *testing.B) {
			var wall, cpu [2][]float64 // alone, and watched
			for b.Loop() {
				for i, audience := range [][]pb.SolverServiceClient{nil, clients[1:]} {
					began, used := time.Now(), server.Metric(b, "process_cpu_seconds_total")
					watching := solveWatched(b, request, clients[0], audience)
					wall[i] = append(wall[i], time.Since(began).Seconds())
					cpu[i] = append(cpu[i], server.Metric(b, "process_cpu_seconds_total")-used)
					watching.Wait()
				}
			}
			median := func(times []float64) float64 { return slices.Sorted(slices.Values(times))[len(times)/2] }
			for unit, times := range map[string][2][]float64{"wall": wall, "cpu": cpu} {
				b.ReportMetric(median(times[0]), unit+"-s")
				b.ReportMetric(100*(median(times[1])/median(times[0])-1), unit+"-%more")
			}
		})
	}
}

// solveWatched returns once the caller has the result. The watchers may still be reading.
func solveWatched(b *testing.B, request *pb.SolveRequest, caller pb.SolverServiceClient, watchers []pb.SolverServiceClient) *sync.WaitGroup {
	watching := new(sync.WaitGroup)
	stream, err := caller.Solve(b.Context(), request)
	if err != nil {
		b.Fatal(err)
	}
	header, _ := stream.Header() // Recv reports any failure
	for _, watcher := range watchers {
		watching.Go(func() {
			events, err := watcher.WatchSolve(b.Context(), &pb.WatchSolveRequest{Id: header.Get(wire.SolveHeader)[0]})
			for event := new(pb.WatchSolveResponse); err == nil && event.GetFinished() == nil; {
				event, err = events.Recv()
			}
			if err != nil {
				b.Error(err)
			}
		})
	}
	for event := new(pb.SolveResponse); event.GetResult() == nil; {
		if event, err = stream.Recv(); err != nil {
			b.Fatal(err)
		}
	}
	return watching
}
