package service

import (
	"context"
	"errors"

	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/service/internal/admission"
	"github.com/saddle/saddle/service/internal/caller"
	"github.com/saddle/saddle/service/internal/solves"
)

func viewerOf(ctx context.Context) solves.Viewer {
	return solves.Viewer{Caller: caller.Identity(ctx), Operator: caller.IsOperator(ctx)}
}

func (s *solverService) ListSolves(ctx context.Context, request *pb.ListSolvesRequest) (*pb.ListSolvesResponse, error) {
	return s.server.solves.List(viewerOf(ctx), request)
}

func (s *solverService) StopSolve(ctx context.Context, request *pb.StopSolveRequest) (*pb.StopSolveResponse, error) {
	solve, err := s.server.solves.Stop(viewerOf(ctx), request.Id)
	if err == nil {
		logSolveID(ctx, solve.Id)
	}
	return &pb.StopSolveResponse{Solve: solve}, err
}

func (s *solverService) WatchSolve(request *pb.WatchSolveRequest, peer pb.SolverService_WatchSolveServer) error {
	ctx := peer.Context() // which outlasts the grace, to hear how that ends the solve
	return s.server.handle(ctx, func(_ context.Context, c call) error {
		found := func() {
			logSolveID(ctx, request.Id)
			_ = peer.SendHeader(metadata.Pairs(wire.SolveHeader, request.Id)) // fails only if the call has ended
		}
		send := inParts(c, peer.Send)
		return s.server.solves.Watch(ctx, viewerOf(ctx), request, found, func(response *pb.WatchSolveResponse) error {
			if err := c.holdToSend(response.GetEvent().GetResult()); err != nil {
				return err
			}
			return send(response)
		})
	})
}

// holdToSend accounts for the encoding of a result, if there is one. Watchers share its arrays, but each has that to itself.
func (c call) holdToSend(result *pb.Result) error {
	const (
		textGrowth = 6 // a number of eight bytes takes up to 24 as text, and the text is copied once
		buffered   = 64 << 10
	)
	bytes := proto.Size(result)
	if bytes <= buffered {
		return nil
	}
	if c.overHTTP {
		bytes *= textGrowth
	} else {
		bytes = min(bytes, 2*wire.PartBytes)
	}
	err := c.pass.Hold(int64(bytes))
	if errors.Is(err, admission.ErrCrowded) {
		return &limit.Error{What: "the server has no memory free to send the result now", Flag: limit.MemoryFlag, Max: c.server.limits.MemoryBytes}
	}
	return err
}
