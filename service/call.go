package service

import (
	"context"
	"errors"
	"io"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/engine"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/service/internal/admission"
	"github.com/saddle/saddle/service/internal/stream"
)

// call is what one streaming call holds while it runs.
type call struct {
	server   *Server
	pass     *admission.Pass
	watchdog *stream.Watchdog
}

// handle runs the body of a call, whose context also ends when the server's grace has passed.
func (s *Server) handle(ctx context.Context, body func(context.Context, call) error) error {
	err := s.reportPanic(ctx, stream.Supervise(s.limits.ClientTimeout, func(watchdog *stream.Watchdog) error {
		ctx, cancel := until(ctx, s.overdue)
		defer cancel()
		pass := s.gate.NewPass()
		defer pass.Release()
		return body(ctx, call{server: s, pass: pass, watchdog: watchdog})
	}))
	if err != nil && ctx.Err() != nil { // when a client leaves, what fails first is a matter of timing
		return status.FromContextError(ctx.Err()).Err()
	}
	return err
}

// solve runs a request, and counts and logs its events on their way to send.
func (c call) solve(ctx context.Context, e engine.Engine, request *pb.SolveRequest, send func(*pb.SolveResponse) error) error {
	return e.Solve(ctx, request, func(event *pb.SolveResponse) error {
		c.server.metrics.Observe(event)
		if result := event.GetResult(); result != nil {
			if result.Status == pb.Status_STATUS_CANCELLED && c.server.overdue.Err() != nil {
				result.Message = "The server is shutting down; this is the best point so far."
			}
			c.server.log.InfoContext(ctx, "solved", append(logging.ExtractFields(ctx), "status", wire.Word(result.Status),
				"variables", len(result.X), "iterations", result.Iterations, "seconds", result.Timings.TotalSeconds)...)
		}
		return send(event)
	})
}

// inParts returns a send that cuts large responses, and gives up on a client that does not read.
func inParts[M proto.Message](c call, send func(M) error) func(M) error {
	send = stream.Sender(c.watchdog, send)
	return func(response M) error { return wire.SendParts(response, wire.PartBytes, send) }
}

// firstRequest reads the request that opens a call, whole or in chunks.
func firstRequest[M wire.Chunked](c call, receive func() (M, error)) (M, error) {
	request, err := wire.ReceiveChunks(stream.Receiver(c.watchdog, receive), c.pass.Upload)
	if errors.Is(err, io.EOF) {
		err = wire.Invalid("request", "the stream ended without one")
	}
	return request, err
}
