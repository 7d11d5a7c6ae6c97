package service

import (
	"context"
	"errors"
	"io"

	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/service/internal/admission"
	"github.com/saddle/saddle/service/internal/caller"
	"github.com/saddle/saddle/service/internal/gateway"
	"github.com/saddle/saddle/service/internal/stream"
)

// call is what one streaming call holds while it runs.
type call struct {
	server   *Server
	pass     *admission.Pass
	watchdog *stream.Watchdog
	overHTTP bool
}

// handle runs the body of a call, whose context also ends when the server's grace has passed.
func (s *Server) handle(ctx context.Context, body func(context.Context, call) error) error {
	err := s.reportPanic(ctx, stream.Supervise(s.limits.ClientTimeout, func(watchdog *stream.Watchdog) error {
		ctx, cancel := until(ctx, s.overdue)
		defer cancel()
		pass := s.gate.NewPassFor(caller.Identity(ctx))
		defer pass.Release()
		return body(ctx, call{server: s, pass: pass, watchdog: watchdog, overHTTP: gateway.Carries(ctx)})
	}))
	if err != nil && ctx.Err() != nil { // when a client leaves, what fails first is a matter of timing
		return status.FromContextError(ctx.Err()).Err()
	}
	return err
}

// inParts returns a send that cuts large responses, and gives up on a client that does not read.
func inParts[M proto.Message](c call, send func(M) error) func(M) error {
	send = stream.Sender(c.watchdog, send)
	if c.overHTTP { // where a line may have any length
		return send
	}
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
