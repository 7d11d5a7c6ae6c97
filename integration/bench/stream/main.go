//go:build unix

// Command stream measures what gRPC adds to a solve. It times one solve of about a
// second in process and over loopback, in turns, and then many small solves.
// Server and client share this process, so its processor time counts both ends.
//
//	go run ./integration/bench/stream [-pairs 9] [-seconds 3]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"log/slog"
	"math"
	"runtime"
	"slices"
	"sync"
	"syscall"
	"time"

	"google.golang.org/protobuf/encoding/protojson"

	saddle "github.com/saddle/saddle/clients/go"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/engine"
	"github.com/saddle/saddle/service"
)

const hs71 = `{"formulas": {
	"variables": [{"name": "a", "start": 1, "lower": 1, "upper": 5}, {"name": "b", "start": 5, "lower": 1, "upper": 5},
		{"name": "c", "start": 5, "lower": 1, "upper": 5}, {"name": "d", "start": 1, "lower": 1, "upper": 5}],
	"minimize": "a*d*(a+b+c) + c", "constraints": ["a*b*c*d >= 25", "a^2 + b^2 + c^2 + d^2 = 40"]}}`

// route solves a request, one way or the other.
type route func(context.Context, *pb.SolveRequest) (*pb.Result, error)

func inProcess(ctx context.Context, request *pb.SolveRequest) (result *pb.Result, err error) {
	err = engine.Engine{}.Solve(ctx, request, func(event *pb.SolveResponse) error {
		result = event.GetResult()
		return nil
	})
	return result, err
}

func main() {
	pairs := flag.Int("pairs", 9, "runs of the long solve by each route")
	seconds := flag.Float64("seconds", 3, "length of each run of small solves")
	flag.Parse()

	config := service.DefaultConfig()
	config.Logger, config.Limits.Rate = slog.New(slog.NewTextHandler(io.Discard, nil)), 0
	server := must(service.NewServer(config))
	listener := must(server.Listen("127.0.0.1:0"))
	go func() { log.Fatal(server.Serve(context.Background(), listener)) }()
	client := must(saddle.NewClient(listener.Addr().String()))
	must(client.Capabilities(context.Background()))

	overhead(client.Result, max(*pairs, 1))
	small := new(pb.SolveRequest)
	must(0, protojson.Unmarshal([]byte(hs71), small))
	fmt.Printf("\n| HS71 as formulas | Callers | Solves per second | Median (ms) | p99 (ms) |\n|---|---|---|---|---|\n")
	length := time.Duration(*seconds * float64(time.Second))
	throughput("in process", inProcess, small, 1, length)
	for _, callers := range []int{1, 8, 64} {
		throughput("streamed", client.Result, small, callers, length)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func solved(result *pb.Result, err error) *pb.Result {
	if err == nil && result.Status != pb.Status_STATUS_OPTIMAL {
		err = errors.New(result.Message)
	}
	return must(result, err)
}

// cost is what one solve took, in seconds.
type cost struct {
	wall, processor float64
	outside         float64 // wall time that neither loading nor the solver accounts for
}

func measure(solve route, request *pb.SolveRequest) cost {
	runtime.GC()
	began, used := time.Now(), processorSeconds()
	timings := solved(solve(context.Background(), request)).Timings
	wall := time.Since(began).Seconds()
	return cost{wall, processorSeconds() - used, wall - timings.TotalSeconds - timings.LoadSeconds}
}

func processorSeconds() float64 {
	var usage syscall.Rusage
	must(0, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

// oneSecond returns P1 on the grid at which it takes about a second here.
func oneSecond() *pb.SolveRequest {
	example := &pb.Example{Name: "P1", Grid: 100}
	request := &pb.SolveRequest{Problem: &pb.SolveRequest_Example{Example: example}}
	for range 2 {
		const growth = 2.5 // the time grows about as this power of the grid
		example.Grid = int32(float64(example.Grid) * math.Pow(measure(inProcess, request).wall, -1/growth))
	}
	return request
}

func overhead(remote route, pairs int) {
	request := oneSecond()
	var seconds, wall, processor, outside []float64
	for pair := range pairs {
		var costs [2]cost
		for turn := range 2 {
			which := (pair + turn) % 2 // neither always goes first
			costs[which] = measure([]route{inProcess, remote}[which], request)
		}
		here, there := costs[0], costs[1]
		seconds = append(seconds, here.wall)
		wall, processor = append(wall, there.wall/here.wall-1), append(processor, there.processor/here.processor-1)
		outside = append(outside, there.outside/there.wall)
	}
	fmt.Printf("| Streaming P1:%d (%.2f s in process) adds | Median | Least | Most |\n|---|---|---|---|\n", request.GetExample().Grid, quantile(seconds, 0.5))
	row := func(name string, shares []float64) {
		fmt.Printf("| %s | %+.2f%% | %+.2f%% | %+.2f%% |\n", name, 100*quantile(shares, 0.5), 100*slices.Min(shares), 100*slices.Max(shares))
	}
	row("Wall time", wall)
	row("Processor time, both ends", processor)
	row("Wall time before and after the solver", outside)
}

func throughput(name string, solve route, request *pb.SolveRequest, callers int, length time.Duration) {
	latencies := make([][]float64, callers)
	began := time.Now()
	var group sync.WaitGroup
	for caller := range callers {
		group.Go(func() {
			for sent := time.Now(); len(latencies[caller]) == 0 || sent.Sub(began) < length; sent = time.Now() {
				solved(solve(context.Background(), request))
				latencies[caller] = append(latencies[caller], 1000*time.Since(sent).Seconds())
			}
		})
	}
	group.Wait()
	all := slices.Concat(latencies...)
	fmt.Printf("| %s | %d | %.0f | %.2f | %.2f |\n", name, callers, float64(len(all))/time.Since(began).Seconds(), quantile(all, 0.5), quantile(all, 0.99))
}

func quantile(values []float64, q float64) float64 {
	return slices.Sorted(slices.Values(values))[int(q*float64(len(values)-1)+0.5)]
}
