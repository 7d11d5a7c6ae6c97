package service

import (
	"context"

	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/engine"
	"github.com/saddle/saddle/service/internal/admission"
)

// solverService implements saddle.v1.SolverService.
type solverService struct {
	pb.UnimplementedSolverServiceServer
	server *Server
}

func (s *solverService) Solve(request *pb.SolveRequest, peer pb.SolverService_SolveServer) error {
	return s.server.handle(peer.Context(), func(ctx context.Context, c call) error {
		if err := c.pass.Upload(int64(proto.Size(request))); err != nil {
			return err
		}
		return c.solve(ctx, request, nil, inParts(c, peer.Send))
	})
}

func (s *solverService) SolveKkt(peer pb.SolverService_SolveKktServer) error {
	return s.server.handle(peer.Context(), func(ctx context.Context, c call) error {
		request, err := firstRequest(c, peer.Recv)
		if err != nil {
			return err
		}
		send := inParts(c, peer.Send)
		e, err := c.start(ctx, func(waiting *pb.Waiting) error {
			return send(&pb.SolveKktResponse{Event: &pb.SolveKktResponse_Waiting{Waiting: waiting}})
		})
		if err != nil {
			return err
		}
		err = e.SolveKKT(ctx, request, send)
		if err != nil && s.server.overdue.Err() != nil {
			return admission.ErrClosed
		}
		return err
	})
}

func (s *solverService) GetCapabilities(context.Context, *pb.GetCapabilitiesRequest) (*pb.GetCapabilitiesResponse, error) {
	capabilities := engine.Engine{Limits: s.server.limits}.Capabilities()
	capabilities.Version = s.server.config.Version
	return capabilities, nil
}
