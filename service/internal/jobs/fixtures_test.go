package jobs

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

const owner = "owner"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func wantStatus(t *testing.T, err error, code codes.Code, words string) {
	t.Helper()
	if status.Code(err) != code || !strings.Contains(fmt.Sprint(err), words) {
		t.Fatalf("got %v; want %v with %q", err, code, words)
	}
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}

// fixture is an embedded store that no worker serves until the test starts one.
type fixture struct {
	*Store
	t     testing.TB
	ctx   context.Context
	close func()
}

func open(t *testing.T, configure func(*Config)) *fixture {
	t.Parallel()
	return openAt(t, t.TempDir(), configure)
}

func openAt(t *testing.T, dir string, configure func(*Config)) *fixture {
	config := DefaultConfig()
	config.Data, config.Slots = dir, 2
	if configure != nil {
		configure(&config)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	t.Cleanup(cancel)
	f := &fixture{Store: must(Open(ctx, config, ServerRole, slog.New(slog.DiscardHandler))), t: t, ctx: ctx}
	f.patience, f.lastWords = 0, time.Minute // a loaded machine is no outage
	f.close = sync.OnceFunc(f.Close)
	t.Cleanup(f.close)
	return f
}

// work starts a worker, and returns what stops it without grace.
func (f *fixture) work(solve Solve) (stop func()) {
	draining, drain := context.WithCancel(f.ctx)
	var working sync.WaitGroup
	working.Go(func() { f.Work(draining, 0, solve) })
	stop = func() {
		drain()
		working.Wait()
	}
	f.t.Cleanup(stop)
	return stop
}

// counting returns a request that count takes this many iterations over.
func counting(iterations int32) *pb.SubmitJobRequest {
	return &pb.SubmitJobRequest{Solve: &pb.SolveRequest{Problem: &pb.SolveRequest_Example{Example: &pb.Example{Grid: iterations}}}}
}

// large returns a request whose x, which count echoes in each event, has n components.
func large(n int) *pb.SubmitJobRequest {
	request := counting(2)
	request.Solve.WarmStart = &pb.Result{X: make([]float64, n)}
	for i := range n {
		request.Solve.WarmStart.X[i] = float64(i)
	}
	return request
}

func (f *fixture) submit(request *pb.SubmitJobRequest) string {
	return must(f.Submit(f.ctx, owner, request, 0)).Job.Id
}

func (f *fixture) job(id string) *pb.Job { return must(f.Get(f.ctx, owner, id)) }

// count stands in for a solver.
func count(ctx context.Context, request *pb.SolveRequest, emit func(*pb.SolveResponse) error) error {
	return countUntil(nil)(ctx, request, emit)
}

// countUntil returns a count that holds back its result until it is released or stopped.
func countUntil(released <-chan struct{}) Solve {
	return func(ctx context.Context, request *pb.SolveRequest, emit func(*pb.SolveResponse) error) error {
		result := &pb.Result{Status: pb.Status_STATUS_OPTIMAL, Iterations: request.GetExample().Grid, X: request.WarmStart.GetX()}
		err := emit(&pb.SolveResponse{Event: &pb.SolveResponse_Started{Started: new(pb.Started)}})
		for k := int32(0); k < result.Iterations && err == nil; k++ {
			err = emit(&pb.SolveResponse{Event: &pb.SolveResponse_Iteration{Iteration: &pb.Iteration{K: k, X: result.X}}})
		}
		if err != nil {
			return err
		}
		if released != nil {
			select {
			case <-released:
			case <-ctx.Done():
				result.Status = pb.Status_STATUS_CANCELLED
			}
		}
		return emit(&pb.SolveResponse{Event: &pb.SolveResponse_Result{Result: result}})
	}
}

var never = make(chan struct{})

func (f *fixture) events(request *pb.WatchJobRequest) (events []*pb.WatchJobResponse, err error) {
	err = f.Watch(f.ctx, owner, request, func() {}, func(event *pb.WatchJobResponse) error {
		events = append(events, event)
		return nil
	})
	return events, err
}

// story tells events in words, each after its position.
func story(events []*pb.WatchJobResponse) string {
	var words []string
	for _, event := range events {
		word := wire.Word(event.GetFinished().GetState()) + wire.Word(event.GetEvent().GetResult().GetStatus())
		switch {
		case event.GetRestarted() != nil:
			word = fmt.Sprint("attempt", event.GetRestarted().Attempt)
		case event.GetEvent().GetStarted() != nil:
			word = "started"
		case event.GetEvent().GetIteration() != nil:
			word = fmt.Sprint("k", event.GetEvent().GetIteration().K)
		}
		words = append(words, fmt.Sprintf("%d:%s", event.Position, word))
	}
	return strings.Join(words, " ")
}

func (f *fixture) wantStory(id, want string) {
	f.t.Helper()
	if events, err := f.events(&pb.WatchJobRequest{Id: id}); err != nil || story(events) != want {
		f.t.Errorf("the events are %q, %v; want %q", story(events), err, want)
	}
}

// awaitEvents returns once a job's journal holds n events.
func (f *fixture) awaitEvents(id string, n int64) {
	j := journal{store: f.Store, job: ref(owner + "." + id)}
	eventually(f.t, "the events are stored", func() bool { return must(j.tail(f.ctx)).end() >= n })
}

// wantEmpty checks that nothing but the roster is left in the store.
func (f *fixture) wantEmpty() {
	f.t.Helper()
	for _, stream := range []jetstream.Stream{f.bucketStream, f.objectsStream, f.journals, f.queue, f.front} {
		eventually(f.t, stream.CachedInfo().Config.Name+" is empty", func() bool {
			return int(must(stream.Info(f.ctx)).State.Msgs) == len(must(f.names(f.ctx, stream, bucketPrefix+callerPrefix)))
		})
	}
}
