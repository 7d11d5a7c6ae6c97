// Command jobs measures durable jobs, with real processes on loopback and every write synced
// to the disk of $TMPDIR: many small jobs, and then a batch on one worker and on two.
//
//	go run ./integration/bench/jobs [-seconds 3] [-batch 16] [-grid 100] [-rounds 3]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"
	"google.golang.org/protobuf/encoding/protojson"

	saddle "github.com/saddle/saddle/clients/go"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/integration/internal/fleet"
)

const hs71 = `{"formulas": {
	"variables": [{"name": "a", "start": 1, "lower": 1, "upper": 5}, {"name": "b", "start": 5, "lower": 1, "upper": 5},
		{"name": "c", "start": 5, "lower": 1, "upper": 5}, {"name": "d", "start": 1, "lower": 1, "upper": 5}],
	"minimize": "a*d*(a+b+c) + c", "constraints": ["a*b*c*d >= 25", "a^2 + b^2 + c^2 + d^2 = 40"]}}`

var (
	seconds = flag.Float64("seconds", 3, "length of each run of small jobs; 0 leaves them out")
	batch   = flag.Int("batch", 16, "jobs in a batch")
	grid    = flag.Int("grid", 100, "grid of the batch's problem, P1")
	rounds  = flag.Int("rounds", 3, "batches on one worker, and as many on two; 0 leaves them out")
)

// bench holds what every measurement needs. Errors are returned, not fatal, so that no process is left behind.
type bench struct{ dir, saddle string }

func main() {
	flag.Parse()
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) (err error) {
	var b bench
	if b.dir, err = os.MkdirTemp("", "saddle-jobs-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	if b.saddle, err = fleet.Build(ctx, b.dir, "saddle", "./cmd/saddle"); err != nil {
		return err
	}
	if *seconds > 0 {
		fmt.Printf("| HS71 as a job, from submission to result | Callers | Jobs per second | Median (ms) | p99 (ms) |\n|---|---|---|---|---|\n")
		for _, nodes := range []int{0, 3} {
			err = errors.Join(err, b.withServer(ctx, nodes, nil, func(client *saddle.Client, _ string) error { return smallJobs(ctx, client, nodes) }))
		}
	}
	if err != nil || *rounds <= 0 {
		return err
	}
	return b.withServer(ctx, 1, []string{"--job-slots", "0"}, func(client *saddle.Client, urls string) error { return b.scaling(ctx, client, urls) })
}

// withServer runs measure against a new server, on a cluster of so many nodes or, with none, on the embedded store.
func (b bench) withServer(ctx context.Context, nodes int, args []string, measure func(client *saddle.Client, urls string) error) error {
	dir, err := os.MkdirTemp(b.dir, "")
	if err != nil {
		return err
	}
	store := []string{"--data", dir}
	if nodes > 0 {
		cluster, err := fleet.StartCluster(ctx, dir, nodes, "")
		if err != nil {
			return err
		}
		defer cluster.Kill()
		store = []string{"--nats", cluster.URLs}
	}
	server, address := fleet.Server(b.saddle, dir, append(store, args...)...)
	if err := server.Start(); err != nil {
		return err
	}
	defer server.Kill()
	client, err := saddle.NewClient(address)
	if err != nil {
		return err
	}
	defer client.Close()
	return measure(client, store[1])
}

func solve(ctx context.Context, client *saddle.Client, request *pb.SolveRequest) (*pb.Result, error) {
	job, err := client.SubmitJob(ctx, &pb.SubmitJobRequest{Solve: request})
	if err != nil {
		return nil, err
	}
	result, err := client.JobResult(ctx, job.Id)
	if err == nil && result.Status != pb.Status_STATUS_OPTIMAL {
		err = errors.New(result.Message)
	}
	return result, err
}

func smallJobs(ctx context.Context, client *saddle.Client, nodes int) error {
	request, store := new(pb.SolveRequest), "embedded store"
	if err := protojson.Unmarshal([]byte(hs71), request); err != nil {
		return err
	}
	if nodes > 0 {
		store = fmt.Sprint(nodes, " NATS nodes")
	}
	for _, callers := range []int{1, 8, 64} {
		latencies, began := make([][]float64, callers), time.Now()
		var group errgroup.Group
		for caller := range callers {
			group.Go(func() (err error) {
				for sent := began; err == nil && sent.Sub(began).Seconds() < *seconds; sent = time.Now() {
					_, err = solve(ctx, client, request)
					latencies[caller] = append(latencies[caller], 1000*time.Since(sent).Seconds())
				}
				return err
			})
		}
		if err := group.Wait(); err != nil {
			return err
		}
		all := slices.Sorted(slices.Values(slices.Concat(latencies...)))
		fmt.Printf("| %s | %d | %.0f | %.1f | %.1f |\n", store, callers, float64(len(all))/time.Since(began).Seconds(), all[len(all)/2], all[len(all)*99/100])
	}
	return nil
}

// lap is one batch: its wall time, and the share of their time that the workers spent in the solver.
type lap struct{ seconds, solving float64 }

func (b bench) scaling(ctx context.Context, client *saddle.Client, urls string) (err error) {
	fmt.Printf("\n| %d jobs of P1:%d, round | One worker (s) | Share in the solver | Two workers (s) | Share in the solver | Speed-up |\n|---|---|---|---|---|---|\n", *batch, *grid)
	var ratios []float64
	for round := range *rounds {
		var laps [2]lap
		for turn := range 2 {
			which := (round + turn) % 2 // neither always goes first
			if laps[which], err = b.runBatch(ctx, client, urls, which+1); err != nil {
				return err
			}
		}
		one, two := laps[0], laps[1]
		ratios = append(ratios, one.seconds/two.seconds)
		fmt.Printf("| %d | %.2f | %.0f%% | %.2f | %.0f%% | %.2f |\n", round+1, one.seconds, 100*one.solving, two.seconds, 100*two.solving, ratios[round])
	}
	slices.Sort(ratios)
	fmt.Printf("| Median | | | | | %.2f |\n", ratios[len(ratios)/2])
	return nil
}

// runBatch times a batch from its first submission to its last result, on workers of one thread each.
func (b bench) runBatch(ctx context.Context, client *saddle.Client, urls string, workers int) (l lap, err error) {
	for range workers {
		worker := fleet.Worker(b.saddle, b.dir, urls)
		worker.Env = []string{"GOMAXPROCS=1"}
		if err := worker.Start(); err != nil {
			return l, err
		}
		defer worker.Signal(syscall.SIGTERM)
	}
	request := &pb.SolveRequest{Problem: &pb.SolveRequest_Example{Example: &pb.Example{Name: "P1", Grid: int32(*grid)}}}
	var group errgroup.Group
	var mu sync.Mutex
	began := time.Now()
	for range *batch {
		group.Go(func() error {
			result, err := solve(ctx, client, request)
			mu.Lock()
			defer mu.Unlock()
			l.solving += result.GetTimings().GetLoadSeconds() + result.GetTimings().GetTotalSeconds()
			return err
		})
	}
	err = group.Wait()
	l.seconds = time.Since(began).Seconds()
	l.solving /= l.seconds * float64(workers)
	return l, err
}
