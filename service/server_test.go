package service

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// fixture is a server on a loopback port of its own, with a plain client at gRPC's defaults.
type fixture struct {
	*Server
	pb.SolverServiceClient
	address string
	conn    *grpc.ClientConn
	logs    *lockedBuffer
	stop    func() // tells the server to stop
	stopped chan error
}

type lockedBuffer struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.String()
}

func serve(t *testing.T, configure func(*Config)) *fixture {
	t.Helper()
	f := &fixture{logs: new(lockedBuffer), stopped: make(chan error, 1)}
	config := DefaultConfig()
	config.Grace, config.Logger = 0, slog.New(slog.NewJSONHandler(f.logs, nil))
	if configure != nil {
		configure(&config)
	}
	f.Server = must(NewServer(config))
	listener := must(f.Listen("127.0.0.1:0"))
	f.address = listener.Addr().String()
	ctx, stop := context.WithCancel(context.Background())
	f.stop = stop
	go func() {
		f.stopped <- f.Serve(ctx, listener)
		close(f.stopped)
	}()
	f.conn = must(grpc.NewClient(f.address, grpc.WithTransportCredentials(insecure.NewCredentials())))
	f.SolverServiceClient = pb.NewSolverServiceClient(f.conn)
	t.Cleanup(func() {
		f.conn.Close()
		stop()
		if err := <-f.stopped; err != nil {
			t.Error(err)
		}
	})
	return f
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func example(grid int32) *pb.SolveRequest {
	return &pb.SolveRequest{Problem: &pb.SolveRequest_Example{Example: &pb.Example{Name: "P1", Grid: grid}}}
}

// finish reads a stream to its end, and returns its last message.
func finish[M any](stream interface{ Recv() (*M, error) }) (last *M, err error) {
	for {
		next, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return last, nil
		} else if err != nil {
			return last, err
		}
		last = next
	}
}

func (f *fixture) solve(ctx context.Context, request *pb.SolveRequest, options ...grpc.CallOption) (*pb.Result, error) {
	stream, err := f.Solve(ctx, request, options...)
	if err != nil {
		return nil, err
	}
	last, err := finish(stream)
	return last.GetResult(), err
}

// hold starts a solve with callbacks, and leaves its first evaluation open.
func (f *fixture) hold(ctx context.Context, t *testing.T) pb.SolverService_SolveDuplexClient {
	t.Helper()
	stream := must(f.SolveDuplex(ctx))
	callbacks := &pb.SolveRequest_Callbacks{Callbacks: &pb.Callbacks{Variables: &pb.Variables{Start: []float64{3}}}}
	if err := stream.Send(&pb.SolveDuplexRequest{Message: &pb.SolveDuplexRequest_Solve{Solve: &pb.SolveRequest{Problem: callbacks}}}); err != nil {
		t.Fatal(err)
	}
	if first := must(stream.Recv()); first.GetEvaluate() == nil {
		t.Fatalf("the first message is %v; want an evaluation", first)
	}
	return stream
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("it never happened that %s", what)
		}
	}
}

func (f *fixture) wantIdle(t *testing.T) {
	t.Helper()
	eventually(t, "the server held nothing", func() bool {
		running, queued, bytes := f.gate.Load()
		return running == 0 && queued == 0 && bytes == 0
	})
}

func (f *fixture) scrape() string {
	recorder := httptest.NewRecorder()
	f.Metrics().ServeHTTP(recorder, httptest.NewRequest("GET", "/metrics", nil))
	return recorder.Body.String()
}

func wantStatus(t *testing.T, err error, code codes.Code, words string) {
	t.Helper()
	if s := status.Convert(err); s.Code() != code || !strings.Contains(s.Message(), words) {
		t.Errorf("got %v; want %v with %q", err, code, words)
	}
}

func TestCallsAreLoggedAndCounted(t *testing.T) {
	f := serve(t, nil)
	var header metadata.MD
	result := must(f.solve(metadata.AppendToOutgoingContext(t.Context(), requestIDHeader, "job-17"), example(5), grpc.Header(&header)))
	if got := header.Get(requestIDHeader); len(got) != 1 || got[0] != "job-17" || result.Status != pb.Status_STATUS_OPTIMAL {
		t.Errorf("the request id came back as %q, with %v", got, result.Status)
	}
	forged := example(5)
	forged.GetExample().Name = "P0\n{\"level\":\"FORGED\"}"
	_, err := f.solve(metadata.AppendToOutgoingContext(t.Context(), requestIDHeader, `a "b"`), forged, grpc.Header(&header))
	wantStatus(t, err, codes.InvalidArgument, "example.name")

	logs, metrics := f.logs.String(), f.scrape()
	if strings.Count(logs, `"request_id":"job-17"`) != 2 || !strings.Contains(logs, `"request_id":"`+header.Get(requestIDHeader)[0]+`"`) ||
		strings.Contains(logs, `"FORGED"`) || strings.Contains(metrics, "FORGED") {
		t.Errorf("the log is\n%s", logs)
	}
	for _, want := range []string{
		`saddle_solves_total{status="optimal"} 1`, fmt.Sprint("saddle_iterations_total ", result.Iterations), "saddle_solves_queued 0",
		`saddle_phase_seconds_total{phase="factorization"}`,
		`grpc_server_handled_total{grpc_code="InvalidArgument",grpc_method="Solve",grpc_service="saddle.v1.SolverService",grpc_type="server_stream"} 1`,
	} {
		if !strings.Contains(metrics, want) {
			t.Errorf("the metrics lack %s", want)
		}
	}
}

func TestAPanicIsLoggedAndSparesTheServer(t *testing.T) {
	f := serve(t, nil)
	err := f.handle(t.Context(), func(ctx context.Context, c call) error {
		must(c.pass.Start(ctx))
		panic("a bug\nand its details")
	})
	if s := status.Convert(err); s.Code() != codes.Internal || s.Message() != "internal error: a bug" {
		t.Errorf("the caller sees %v", s)
	}
	if !strings.Contains(f.logs.String(), "TestAPanicIsLogged") || !strings.Contains(f.scrape(), "saddle_panics_total 1") {
		t.Errorf("the panic is not counted, or its stack is not in the log:\n%s", f.logs)
	}
	f.wantIdle(t)
	must(f.solve(t.Context(), example(4)))
}

func TestStoppingTurnsWaitingCallsAwayAndLetsRunningOnesEnd(t *testing.T) {
	f := serve(t, func(c *Config) { c.Limits.Solves, c.Grace = 1, 300*time.Millisecond })
	watch := must(healthpb.NewHealthClient(f.conn).Watch(t.Context(), &healthpb.HealthCheckRequest{Service: "saddle.v1.SolverService"}))
	if first := must(watch.Recv()); first.Status != healthpb.HealthCheckResponse_SERVING {
		t.Errorf("a ready server is %v", first.Status)
	}
	running, waiting := f.hold(t.Context(), t), must(f.Solve(t.Context(), example(4)))
	eventually(t, "a call was queued", func() bool { return strings.Contains(f.scrape(), "saddle_solves_queued 1") })

	f.stop()
	if next, err := watch.Recv(); next.GetStatus() != healthpb.HealthCheckResponse_NOT_SERVING {
		t.Errorf("a stopping server is %v, %v", next, err)
	}
	_, err := finish(waiting)
	wantStatus(t, err, codes.Unavailable, "shutting down")
	last, err := finish(running)
	if result := last.GetEvent().GetResult(); err != nil || result.GetStatus() != pb.Status_STATUS_CANCELLED || !strings.Contains(result.Message, "shutting down") {
		t.Errorf("a solve that outlasts the grace ends with %v, %v", last, err)
	}
	if err := <-f.stopped; err != nil {
		t.Error(err)
	}
}

func TestOnlyAnAuthenticatingServerListensBeyondLoopback(t *testing.T) {
	everywhere := &net.TCPAddr{IP: net.IPv4zero, Port: 50051} // judged, never opened
	for name, c := range map[string]struct {
		Config
		allowed bool
	}{
		"nothing":    {Config{}, false},
		"TLS alone":  {Config{TLS: &tls.Config{}}, false},
		"mutual TLS": {Config{TLS: &tls.Config{ClientAuth: tls.RequireAndVerifyClientCert}}, true},
		"tokens":     {Config{Tokens: []string{alice}}, true},
		"the flag":   {Config{AllowUnauthenticated: true}, true},
	} {
		if err := c.checkExposure(everywhere); (err == nil) != c.allowed {
			t.Errorf("with %s: %v", name, err)
		}
	}
}
