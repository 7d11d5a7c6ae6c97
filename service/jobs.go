package service

import (
	"context"
	"runtime"
	"sync"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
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
	close  func()      // the store
	// checking bounds the problems being read. They do not wait at the gate, where long solves may hold every place.
	checking chan struct{}
	// watchable ends when the server is stopping and has no more to tell of any job.
	watchable   context.Context
	endWatching context.CancelFunc
}

func newJobService(server *Server, role jobs.Role) (s *jobService, err error) {
	s = &jobService{server: server, checking: make(chan struct{}, runtime.GOMAXPROCS(0)), close: func() {}}
	s.watchable, s.endWatching = context.WithCancel(context.Background())
	if config := jobs.Config(server.config.Jobs); config.Enabled() {
		if s.store, err = jobs.Open(context.Background(), config, role, server.log); err != nil {
			return nil, err
		}
		s.close = sync.OnceFunc(s.store.Close)
	}
	return s, nil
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
		response, err = s.store.Submit(ctx, caller.Identity(ctx), request, s.server.limits.Jobs)
		return err
	})
	if err != nil {
		return s.unlessStopping(err)
	}
	logging.AddFields(peer.Context(), logging.Fields{"job", response.Job.Id})
	return peer.SendAndClose(response)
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
