package service

import (
	"context"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

const operator = "operator-0123456789abcdef"

func withTokens(c *Config) { c.Tokens, c.OperatorTokens = []string{alice, bob}, []string{operator} }

// creeping returns a request that takes this many iterations: steps so well centred barely reduce μ.
func creeping(grid, iterations int32) *pb.SolveRequest {
	request := example(grid)
	request.Options = &pb.Options{
		Mode: pb.Mode_MODE_PAPER, MaxIter: &iterations, SigmaMin: new(0.998), SigmaMax: new(0.999), DeltaMax: new(0.0), Threads: new(int32(1)),
	}
	return request
}

// begin starts a solve, and returns once the server has named it.
func (f *fixture) begin(ctx context.Context, request *pb.SolveRequest) (id string, stream pb.SolverService_SolveClient) {
	stream = must(f.Solve(ctx, request))
	return idOf(stream), stream
}

func idOf(stream grpc.ClientStream) string { return must(stream.Header()).Get(wire.SolveHeader)[0] }

// watch returns a solve's events, with their parts joined, and how it finished.
func (f *fixture) watch(ctx context.Context, request *pb.WatchSolveRequest) (events []*pb.SolveResponse, finished *pb.SolveInfo, err error) {
	for stream := must(f.WatchSolve(ctx, request)); ; {
		response, err := wire.ReceiveParts(stream.Recv)
		if response.GetEvent() == nil {
			return events, response.GetFinished(), err
		}
		events = append(events, response.GetEvent())
	}
}

func (f *fixture) list(ctx context.Context, states ...pb.SolveState) []*pb.SolveInfo {
	return must(f.ListSolves(ctx, &pb.ListSolvesRequest{States: states})).Solves
}

func ownEvents(stream pb.SolverService_SolveClient) (events []*pb.SolveResponse) {
	for len(events) == 0 || events[len(events)-1].GetResult() == nil {
		events = append(events, must(wire.ReceiveParts(stream.Recv)))
	}
	return events
}

func sameEvents(a, b []*pb.SolveResponse) bool {
	return slices.EqualFunc(a, b, func(a, b *pb.SolveResponse) bool { return proto.Equal(a, b) })
}

func TestWatchersHearWhatTheCallerHears(t *testing.T) {
	f := serve(t, nil)
	id, stream := f.begin(t.Context(), creeping(200, 2)) // whose result comes in parts
	live := make(chan []*pb.SolveResponse)
	go func() {
		events, _, _ := f.watch(t.Context(), &pb.WatchSolveRequest{Id: id})
		live <- events
	}()
	own := ownEvents(stream)
	late, finished, err := f.watch(t.Context(), &pb.WatchSolveRequest{Id: id})
	if !sameEvents(<-live, own) || !sameEvents(late, own) {
		t.Errorf("a watcher's events are not the caller's: %v", err)
	}
	if finished.GetName() != "P1:200" || finished.State != pb.SolveState_SOLVE_STATE_COMPLETED || finished.Status != pb.Status_STATUS_ITERATION_LIMIT || finished.Iterations != 2 {
		t.Errorf("it finished as %v", finished)
	}
	rest, _, _ := f.watch(t.Context(), &pb.WatchSolveRequest{Id: id, FromPosition: 2})
	last, _, _ := f.watch(t.Context(), &pb.WatchSolveRequest{Id: id, SkipProgress: true})
	if !sameEvents(rest, own[2:]) || !sameEvents(last, own[3:]) {
		t.Errorf("from position 2 come %d events, and without progress %d", len(rest), len(last))
	}
	if want := `"msg":"solving","solve":"` + id; !strings.Contains(f.logs.String(), want) {
		t.Errorf("the log lacks %s:\n%s", want, f.logs)
	}
	f.wantIdle(t)
}

func TestNoIterateIsKeptForWatchers(t *testing.T) {
	f, request := serve(t, nil), example(20)
	request.Options = &pb.Options{ReportIterates: new(true), ReportDuals: new(true)}
	id, stream := f.begin(t.Context(), request)
	own := ownEvents(stream)
	watched, _, _ := f.watch(t.Context(), &pb.WatchSolveRequest{Id: id})
	for i := range len(own) - 1 {
		if rows := 20 * 20; proto.Size(own[i]) < 8*rows || proto.Size(watched[i]) > 2*rows {
			t.Fatalf("event %d takes %d bytes for the caller, and %d for a watcher", i, proto.Size(own[i]), proto.Size(watched[i]))
		}
	}
}

func TestAStoppedSolveGivesItsBestPoint(t *testing.T) {
	f := serve(t, withTokens)
	for stopper, message := range map[string]string{alice: "stopped on request", operator: "an operator stopped"} {
		id, stream := f.begin(as(t.Context(), alice), creeping(30, 100_000))
		variables := must(stream.Recv()).GetStarted().Variables
		must(f.StopSolve(as(t.Context(), stopper), &pb.StopSolveRequest{Id: id}))
		r := must(finish(stream)).GetResult()
		if r.Status != pb.Status_STATUS_CANCELLED || len(r.X) != int(variables) || !strings.Contains(r.Message, message) {
			t.Errorf("it ends as %v, with %d of %d values: %s", r.Status, len(r.X), variables, r.Message)
		}
		if again := must(f.StopSolve(as(t.Context(), stopper), &pb.StopSolveRequest{Id: id})).Solve; again.State != pb.SolveState_SOLVE_STATE_CANCELLED || !again.StopRequested {
			t.Errorf("it stands as %v", again)
		}
	}
}

func TestASolveWithoutAResultSaysWhy(t *testing.T) {
	f := serve(t, nil)
	_, refusal := f.solve(t.Context(), example(1))
	_, failed, _ := f.watch(t.Context(), &pb.WatchSolveRequest{Id: f.list(t.Context())[0].Id})
	if failed.State != pb.SolveState_SOLVE_STATE_FAILED || !strings.HasSuffix(refusal.Error(), failed.Message) {
		t.Errorf("its caller hears %v, and its watcher %v", refusal, failed)
	}
	wantStatus(t, wire.SolveFault(failed), codes.InvalidArgument, "example.grid")

	ctx, vanish := context.WithCancel(t.Context())
	id := idOf(f.hold(ctx, t))
	vanish()
	if _, left, _ := f.watch(t.Context(), &pb.WatchSolveRequest{Id: id}); left.State != pb.SolveState_SOLVE_STATE_CANCELLED || strings.Contains(left.Message, "context") {
		t.Errorf("a solve whose caller has left stands as %v", left)
	}
}

func TestACallerSeesOnlyTheirOwnSolves(t *testing.T) {
	f := serve(t, withTokens)
	id := idOf(f.hold(as(t.Context(), alice), t))
	for ctx, code := range map[context.Context]codes.Code{t.Context(): codes.Unauthenticated, as(t.Context(), bob): codes.NotFound} {
		_, _, err := f.watch(ctx, &pb.WatchSolveRequest{Id: id})
		wantStatus(t, err, code, "")
		_, err = f.StopSolve(ctx, &pb.StopSolveRequest{Id: id})
		wantStatus(t, err, code, "")
	}
	_, err := f.ListSolves(t.Context(), &pb.ListSolvesRequest{})
	wantStatus(t, err, codes.Unauthenticated, "needs a token")
	for token, want := range map[string]int{alice: 1, bob: 0, operator: 1} {
		if got := f.list(as(t.Context(), token), pb.SolveState_SOLVE_STATE_RUNNING); len(got) != want || want > 0 && got[0].StopRequested {
			t.Errorf("%s sees %v", token, got)
		}
	}
}

func TestAWaitingCallerIsToldAndCanBeStopped(t *testing.T) {
	onAFakeClock(t, func(c *Config) { c.Limits.Solves = 1 }, func(t *testing.T, f *fixture) {
		f.hold(t.Context(), t)
		id, stream := f.begin(t.Context(), example(4))
		reason := must(stream.Recv()).GetWaiting().GetReason()
		if waiting := f.list(t.Context(), pb.SolveState_SOLVE_STATE_WAITING); !strings.Contains(reason, "--max-solves") || len(waiting) != 1 || waiting[0].Message != reason {
			t.Errorf("the caller is told %q, and the list holds %v", reason, waiting)
		}
		must(f.StopSolve(t.Context(), &pb.StopSolveRequest{Id: id}))
		_, err := finish(stream)
		wantStatus(t, err, codes.Canceled, "stopped on request before it had a point")

		own := must(f.SolveDuplex(t.Context()))
		must(0, own.Send(&pb.SolveDuplexRequest{Message: &pb.SolveDuplexRequest_Solve{Solve: example(4)}}))
		must(0, own.Send(&pb.SolveDuplexRequest{Message: &pb.SolveDuplexRequest_Stop{Stop: &pb.Stop{}}}))
		_, err = finish(own)
		wantStatus(t, err, codes.Canceled, "stopped while it waited for its turn")
	})
}

func TestOneCallersFloodDoesNotHoldUpAnother(t *testing.T) {
	const places, queue = 16, 32
	onAFakeClock(t, func(c *Config) { withTokens(c); c.Limits.Solves, c.Limits.Queue = places, queue }, func(t *testing.T, f *fixture) {
		for range places {
			f.hold(as(t.Context(), alice), t)
		}
		for range queue {
			f.begin(as(t.Context(), alice), example(4))
		}
		_, err := f.solve(as(t.Context(), alice), example(4))
		wantStatus(t, err, codes.ResourceExhausted, "--max-queue")
		began := time.Now()
		if result, err := f.solve(as(t.Context(), bob), example(4)); result.GetStatus() != pb.Status_STATUS_OPTIMAL || time.Since(began) > 0 {
			t.Errorf("the other caller's solve ends with %v, %v after a wait of %v", result.GetStatus(), err, time.Since(began))
		}
	})
}

func TestAWatcherThatDoesNotReadNeverHoldsUpTheSolve(t *testing.T) {
	onAFakeClock(t, func(c *Config) { c.Limits.Solves = 1 }, func(t *testing.T, f *fixture) {
		ahead, leave := context.WithCancel(t.Context())
		f.hold(ahead, t)
		id, stream := f.begin(t.Context(), creeping(3, 3000)) // more than flow control lets through unread
		watcher := must(f.WatchSolve(t.Context(), &pb.WatchSolveRequest{Id: id}))
		idOf(watcher)
		began := time.Now()
		leave()
		if result := must(finish(stream)).GetResult(); result.Iterations != 3000 || time.Since(began) > 0 {
			t.Errorf("the solve took %d iterations, and waited for %v", result.Iterations, time.Since(began))
		}
		time.Sleep(2 * f.limits.ClientTimeout)
		synctest.Wait()
		_, err := finish(watcher)
		wantStatus(t, err, codes.Aborted, "--client-timeout")
	})
}

func TestSolvesAreListedInPages(t *testing.T) {
	f := serve(t, nil)
	for grid := range int32(5) {
		must(f.solve(t.Context(), example(3+grid)))
	}
	var names []string
	for request := (&pb.ListSolvesRequest{PageSize: 2}); len(names) == 0 || request.PageToken != ""; {
		page := must(f.ListSolves(t.Context(), request))
		for _, solve := range page.Solves {
			names = append(names, solve.Name)
		}
		request.PageToken = page.NextPageToken
	}
	if got := strings.Join(names, " "); got != "P1:7 P1:6 P1:5 P1:4 P1:3" {
		t.Errorf("the pages hold %s", got)
	}
	for field, request := range map[string]*pb.ListSolvesRequest{"page_size": {PageSize: -1}, "page_token": {PageToken: "x"}, "states[0]": {States: []pb.SolveState{99}}} {
		_, err := f.ListSolves(t.Context(), request)
		wantStatus(t, err, codes.InvalidArgument, field)
	}
}
