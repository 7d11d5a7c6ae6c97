package service

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/encoding/gzip"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/emptypb"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

const alice, bob = "alice-0123456789abcdef", "bob-0123456789abcdef"

func as(ctx context.Context, token string) context.Context {
	return metadata.AppendToOutgoingContext(ctx, "authorization", "Bearer "+token)
}

func TestTokensGuardEveryCallButHealth(t *testing.T) {
	f := serve(t, func(c *Config) { c.Tokens = []string{alice, bob} })
	_, err := f.solve(t.Context(), example(4))
	wantStatus(t, err, codes.Unauthenticated, "needs a token")
	_, err = f.GetCapabilities(as(t.Context(), alice+"0"), &pb.GetCapabilitiesRequest{})
	wantStatus(t, err, codes.Unauthenticated, "not one of")
	must(healthpb.NewHealthClient(f.conn).Check(t.Context(), &healthpb.HealthCheckRequest{}))

	must(f.solve(as(t.Context(), alice), example(4)))
	must(f.GetCapabilities(as(t.Context(), bob), &pb.GetCapabilitiesRequest{}))
	callers := map[string]bool{}
	for _, caller := range regexp.MustCompile(`"caller":"token-\w+"`).FindAllString(f.logs.String(), -1) {
		callers[caller] = true
	}
	if len(callers) != 2 || strings.Contains(f.logs.String(), "0123456789abcdef") {
		t.Errorf("the log should tell two callers apart, and show no token:\n%s", f.logs)
	}
	if _, err := NewServer(Config{Tokens: []string{"hunter2"}}); err == nil || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("a short token gives %v", err)
	}
}

func TestEveryMethodOfTheContractNeedsAToken(t *testing.T) {
	f := serve(t, withTokens)
	for _, file := range []protoreflect.FileDescriptor{pb.File_saddle_v1_solver_proto, pb.File_saddle_v1_jobs_proto} {
		service := file.Services().Get(0)
		for i := range service.Methods().Len() {
			method := fmt.Sprintf("/%s/%s", service.FullName(), service.Methods().Get(i).Name())
			err := f.conn.Invoke(t.Context(), method, new(emptypb.Empty), new(emptypb.Empty))
			if status.Code(err) != codes.Unauthenticated {
				t.Errorf("%s gives %v", method, err)
			}
		}
	}
}

func TestEachCallerHasItsOwnRate(t *testing.T) {
	f := serve(t, func(c *Config) { c.Tokens, c.Limits.Rate = []string{alice, bob}, 1 })
	var err error
	eventually(t, "a call was refused", func() bool {
		_, err = f.GetCapabilities(as(t.Context(), alice), &pb.GetCapabilitiesRequest{})
		return err != nil
	})
	wantStatus(t, err, codes.ResourceExhausted, "--max-rate")
	must(f.solve(as(t.Context(), bob), example(4)))
}

func TestAFullQueueRefusesAtOnce(t *testing.T) {
	f := serve(t, func(c *Config) { c.Limits.Solves, c.Limits.Queue = 1, 1 })
	ctx, vanish := context.WithCancel(t.Context())
	f.hold(ctx, t)
	queued := must(f.Solve(t.Context(), example(4)))
	eventually(t, "a call was queued", func() bool { return strings.Contains(f.scrape(), "saddle_solves_queued 1") })
	_, err := f.solve(t.Context(), example(4))
	wantStatus(t, err, codes.ResourceExhausted, "--max-queue")

	vanish()
	if last, err := finish(queued); last.GetResult().GetStatus() != pb.Status_STATUS_OPTIMAL {
		t.Errorf("once the place is free, the queued call ends with %v, %v", last, err)
	}
	f.wantIdle(t)
}

func TestSizeAndMemoryLimitsNameTheirFlags(t *testing.T) {
	f := serve(t, func(c *Config) {
		c.Limits.MessageBytes, c.Limits.UploadBytes, c.Limits.MemoryBytes = 1<<20, 3<<20, 4<<20
	})
	large := &pb.SolveRequest{Problem: &pb.SolveRequest_Blocks{Blocks: &pb.Blocks{Gradient: make([]float64, 1<<19)}}}
	_, err := f.solve(t.Context(), large)
	wantStatus(t, err, codes.ResourceExhausted, "--max-message-size")

	_, err = f.solve(t.Context(), large, grpc.UseCompressor(gzip.Name)) // in which its zeros take a few kilobytes
	wantStatus(t, err, codes.ResourceExhausted, "--max-message-size")

	stream := must(f.SolveDuplex(t.Context()))
	_ = wire.SendChunks(&pb.SolveDuplexRequest{Message: &pb.SolveDuplexRequest_Solve{Solve: large}}, stream.Send)
	_, err = finish(stream)
	wantStatus(t, err, codes.ResourceExhausted, "--max-upload-size")

	_, err = f.solve(t.Context(), example(100))
	wantStatus(t, err, codes.ResourceExhausted, "--max-memory")
	f.wantIdle(t)
}

func TestAStalledClientFreesItsSolve(t *testing.T) {
	onAFakeClock(t, func(c *Config) { c.Limits.ClientTimeout = 200 * time.Millisecond }, func(t *testing.T, f *fixture) {
		_, err := finish(f.hold(t.Context(), t))
		wantStatus(t, err, codes.Aborted, "did not answer an evaluation within 200ms (--client-timeout)")
		_, err = finish(must(f.SolveKkt(t.Context())))
		wantStatus(t, err, codes.Aborted, "did not send its request")
		mute := must(f.conn.NewStream(t.Context(), &pb.SolverService_ServiceDesc.Streams[0], pb.SolverService_Solve_FullMethodName))
		wantStatus(t, mute.RecvMsg(new(pb.SolveResponse)), codes.Aborted, "did not send its request")
		f.wantIdle(t)
	})
}

func TestAClientThatDoesNotReadFreesItsSolve(t *testing.T) {
	onAFakeClock(t, func(c *Config) { c.Limits.ClientTimeout = 200 * time.Millisecond }, func(t *testing.T, f *fixture) {
		request := example(60)
		request.Options = &pb.Options{ReportIterates: new(true)} // more than flow control lets through unread
		stream := must(f.Solve(t.Context(), request))
		eventually(t, "the server gave up", func() bool { return strings.Contains(f.logs.String(), "did not read its stream") })
		f.wantIdle(t)
		_, err := finish(stream)
		wantStatus(t, err, codes.Aborted, "--client-timeout")
	})
}

func TestAClientThatBreaksTheProtocolIsToldHow(t *testing.T) {
	f := serve(t, nil)
	reply := &pb.SolveDuplexRequest{Message: &pb.SolveDuplexRequest_Reply{Reply: &pb.EvaluationReply{RowValues: []float64{1}}}}
	for words, c := range map[string]struct {
		opened  bool
		message *pb.SolveDuplexRequest
		code    codes.Code
	}{
		"request: the stream ended":         {false, nil, codes.InvalidArgument},
		"solve: the first message":          {false, reply, codes.InvalidArgument},
		"reply.row_values: its length is 1": {true, reply, codes.InvalidArgument},
		"message: only reply or stop":       {true, &pb.SolveDuplexRequest{}, codes.InvalidArgument},
		"closed its side of the stream":     {true, nil, codes.Aborted},
	} {
		var stream pb.SolverService_SolveDuplexClient
		if c.opened {
			stream = f.hold(t.Context(), t)
		} else {
			stream = must(f.SolveDuplex(t.Context()))
		}
		if c.message != nil {
			_ = stream.Send(c.message)
		}
		_ = stream.CloseSend()
		_, err := finish(stream)
		wantStatus(t, err, c.code, words)
	}
	_, err := f.solve(t.Context(), &pb.SolveRequest{Problem: &pb.SolveRequest_Callbacks{Callbacks: &pb.Callbacks{}}})
	wantStatus(t, err, codes.InvalidArgument, "use SolveDuplex")
	f.wantIdle(t)
}
