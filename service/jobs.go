package service

import (
	"cmp"
	"context"
	"errors"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/engine"
	"github.com/saddle/saddle/internal/wire"
	"github.com/saddle/saddle/service/internal/admission"
	"github.com/saddle/saddle/service/internal/caller"
	"github.com/saddle/saddle/service/internal/jobs"
)

var errNoStore = status.Error(codes.FailedPrecondition, "this server keeps no jobs; start it with --data DIR or --nats URL")

// jobService implements saddle.v1.JobService.
type jobService struct {
	pb.UnimplementedJobServiceServer
	server *Server
	store  *jobs.Store // nil if the server keeps no jobs
	// checking bounds the problems being read. They do not wait at the gate, where long solves may hold every place.
	checking chan struct{}
	// watchable ends when the server is stopping and has no more to tell of any job.
	watchable   context.Context
	endWatching context.CancelFunc
}

func (s *jobService) SubmitJob(peer pb.JobService_SubmitJobServer) error {
	if s.store == nil {
		return errNoStore
	}
	var response *pb.SubmitJobResponse
	err := s.server.handle(peer.Context(), func(ctx context.Context, c call) error {
		request, err := firstRequest(c, peer.Recv)
		if err != nil {
			return err
		}
		if err := s.check(ctx, c.pass, request); err != nil {
			return err
		}
		response, err = s.store.Submit(ctx, caller.Identity(ctx), request, s.server.config.Limits.Jobs)
		return err
	})
	if err != nil {
		return s.unlessStopping(err)
	}
	logging.AddFields(peer.Context(), logging.Fields{"job", response.Job.Id})
	return peer.SendAndClose(response)
}

// check reads a problem as a worker will, so that its faults reach the caller now and not in a failed job.
func (s *jobService) check(ctx context.Context, pass *admission.Pass, request *pb.SubmitJobRequest) error {
	if err := jobs.Validate(request); err != nil {
		return err
	}
	select {
	case s.checking <- struct{}{}:
		defer func() { <-s.checking }()
	case <-ctx.Done():
		return status.FromContextError(ctx.Err()).Err()
	}
	err := checkSolve(ctx, engine.Engine{Limits: s.server.config.Limits, Threads: 1, Reserve: pass.Hold}, request.Solve)
	if fault, ok := errors.AsType[*wire.FieldError](err); ok {
		return &wire.FieldError{Field: "solve." + fault.Field, Err: fault.Err}
	}
	return err
}

// checkSolve is e.Check, but does not build an example, whose grid matters only to its size. That is
// checked before its memory is reserved, and the rest is the same on a small grid.
func checkSolve(ctx context.Context, e engine.Engine, request *pb.SolveRequest) error {
	const smallGrid = 4
	if request.GetExample().GetGrid() <= smallGrid || request.WarmStart != nil {
		return e.Check(ctx, request)
	}
	sizing, fits := e, errors.New("the example fits")
	sizing.Reserve = func(bytes int64) error { return cmp.Or(e.Reserve(bytes), fits) }
	if err := sizing.Check(ctx, request); !errors.Is(err, fits) {
		return err
	}
	small := proto.CloneOf(request)
	small.GetExample().Grid, e.Reserve = smallGrid, nil
	return e.Check(ctx, small)
}

func (s *jobService) WatchJob(request *pb.WatchJobRequest, peer pb.JobService_WatchJobServer) error {
	if s.store == nil {
		return errNoStore
	}
	return s.unlessStopping(s.server.handle(peer.Context(), func(ctx context.Context, c call) error {
		ctx, cancel := until(ctx, s.watchable)
		defer cancel()
		// A queued job may have no event for hours. The header tells its watcher that the call has got through.
		found := func() { _ = peer.SendHeader(metadata.Pairs(wire.JobHeader, request.Id)) } // fails only if the call has ended
		return s.store.Watch(ctx, caller.Identity(ctx), request, found, inParts(c, peer.Send))
	}))
}

// unlessStopping tells a call that the server cut short to try again.
func (s *jobService) unlessStopping(err error) error {
	if status.Code(err) == codes.Canceled && s.server.draining.Err() != nil {
		return admission.ErrClosed
	}
	return err
}

func (s *jobService) GetJob(ctx context.Context, request *pb.GetJobRequest) (*pb.GetJobResponse, error) {
	if s.store == nil {
		return nil, errNoStore
	}
	job, err := s.store.Get(ctx, caller.Identity(ctx), request.Id)
	return &pb.GetJobResponse{Job: job}, err
}

func (s *jobService) ListJobs(ctx context.Context, request *pb.ListJobsRequest) (*pb.ListJobsResponse, error) {
	if s.store == nil {
		return nil, errNoStore
	}
	return s.store.List(ctx, caller.Identity(ctx), request)
}

func (s *jobService) CancelJob(ctx context.Context, request *pb.CancelJobRequest) (*pb.CancelJobResponse, error) {
	if s.store == nil {
		return nil, errNoStore
	}
	job, err := s.store.Cancel(ctx, caller.Identity(ctx), request.Id)
	return &pb.CancelJobResponse{Job: job}, err
}

func (s *jobService) DeleteJob(ctx context.Context, request *pb.DeleteJobRequest) (*pb.DeleteJobResponse, error) {
	if s.store == nil {
		return nil, errNoStore
	}
	return &pb.DeleteJobResponse{}, s.store.Delete(ctx, caller.Identity(ctx), request.Id)
}
