package service

import (
	"bytes"
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/test/bufconn"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// fixture is a server in memory, with a plain client at gRPC's defaults.
type fixture struct {
	*Server
	pb.SolverServiceClient
	conn     *grpc.ClientConn
	web      *http.Client
	listener *bufconn.Listener
	logs     *lockedBuffer
	stop     func() // tells the server to stop
	stopped  chan error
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
	listener, web := bufconn.Listen(64<<10), newPipes()
	ctx, stop := context.WithCancel(context.Background())
	f.stop, f.listener = stop, listener
	go func() {
		f.stopped <- f.ServeWithHTTP(ctx, listener, web)
		close(f.stopped)
	}()
	dial := grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return listener.DialContext(ctx) })
	f.conn = must(grpc.NewClient("passthrough:///memory", dial, grpc.WithTransportCredentials(insecure.NewCredentials())))
	f.SolverServiceClient = pb.NewSolverServiceClient(f.conn)
	f.web = &http.Client{Transport: &http.Transport{DialContext: web.dial}}
	t.Cleanup(func() {
		f.web.CloseIdleConnections()
		f.conn.Close()
		stop()
		if err := <-f.stopped; err != nil {
			t.Error(err)
		}
	})
	return f
}

// onAFakeClock runs a test whose time passes only while every goroutine waits, so that no timeout is met by a slow machine.
func onAFakeClock(t *testing.T, configure func(*Config), test func(*testing.T, *fixture)) {
	synctest.Test(t, func(t *testing.T) { test(t, serve(t, configure)) })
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
	for deadline := time.Now().Add(3 * time.Minute); !holds(); time.Sleep(2 * time.Millisecond) {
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
