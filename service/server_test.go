package service

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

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
	if strings.Count(logs, `"request_id":"job-17"`) != 3 || !strings.Contains(logs, `"request_id":"`+header.Get(requestIDHeader)[0]+`"`) ||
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
	onAFakeClock(t, func(c *Config) { c.Limits.Solves, c.Grace = 1, 300*time.Millisecond }, func(t *testing.T, f *fixture) {
		watch := must(healthpb.NewHealthClient(f.conn).Watch(t.Context(), &healthpb.HealthCheckRequest{Service: "saddle.v1.SolverService"}))
		if first := must(watch.Recv()); first.Status != healthpb.HealthCheckResponse_SERVING {
			t.Errorf("a ready server is %v", first.Status)
		}
		running, waiting := f.hold(t.Context(), t), must(f.Solve(t.Context(), example(4)))
		eventually(t, "a call was queued", func() bool { return strings.Contains(f.scrape(), "saddle_solves_queued 1") })

		synctest.Wait()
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
	})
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
