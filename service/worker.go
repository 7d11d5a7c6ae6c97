package service

import (
	"context"
	"errors"
	"net/http"
	"runtime"
	"sync"
	"time"

	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/service/internal/admission"
	"github.com/saddle/saddle/service/internal/jobs"
	"github.com/saddle/saddle/service/internal/metrics"
)

// JobConfig says where jobs are kept and how they are run. Set Data to a folder, or NATS to the URLs of a
// cluster, which may need the files Credentials, CA, Cert and Key. Its other fields are the counts Replicas,
// Slots and Attempts, and the durations Lease and Retention. docs/jobs.md explains each beside its flag.
type JobConfig = jobs.Config

// Worker runs the jobs of a NATS cluster, and answers no calls.
type Worker struct{ server *Server }

// NewWorker connects to the cluster that config.Jobs names. Of the rest of
// config it follows Grace, Logger and the limits that concern a solve.
func NewWorker(config Config) (*Worker, error) {
	switch {
	case config.Jobs.NATS == "":
		return nil, errors.New("a worker takes its jobs from NATS; give --nats URL")
	case config.Jobs.Slots == 0:
		return nil, errors.New("--job-slots is 0, so the worker would run nothing; give at least 1")
	}
	server, err := newServer(config, jobs.WorkerRole)
	if err != nil {
		return nil, err
	}
	return &Worker{server}, nil
}

// Metrics returns the handler of the worker's Prometheus metrics.
func (w *Worker) Metrics() http.Handler { return w.server.Metrics() }

// Run runs jobs until ctx ends. It then gives those that are running Config.Grace
// to finish, hands the rest back to the queue, and disconnects. A worker runs once.
func (w *Worker) Run(ctx context.Context) {
	s := w.server
	defer s.jobs.close()
	defer s.jobs.start(jobs.WorkerRole)()
	s.log.Info("working", "slots", s.config.Jobs.Slots)
	<-ctx.Done()
	s.stop()
}

func newJobService(server *Server, role jobs.Role) (s *jobService, err error) {
	s = &jobService{server: server, checking: make(chan struct{}, runtime.GOMAXPROCS(0))}
	s.watchable, s.endWatching = context.WithCancel(context.Background())
	if server.config.Jobs.Enabled() {
		s.store, err = jobs.Open(context.Background(), server.config.Jobs, role, server.log)
	}
	return s, err
}

// start begins the work on jobs that no call drives. Call the result once the server has stopped, to wait for its end.
func (s *jobService) start(role jobs.Role) (wait func()) {
	const lastEvents = 500 * time.Millisecond // for watchers to hear of the jobs that finished in the grace
	server := s.server
	if s.store == nil {
		server.health.SetServingStatus(pb.JobService_ServiceDesc.ServiceName, healthpb.HealthCheckResponse_NOT_SERVING)
		return func() {}
	}
	var background sync.WaitGroup
	background.Go(s.monitor)
	if role == jobs.ServerRole {
		background.Go(func() { s.store.Sweep(server.draining) })
	}
	background.Go(func() {
		s.store.Work(server.draining, server.config.Grace, s.solve)
		time.AfterFunc(lastEvents, s.endWatching)
	})
	return background.Wait
}

func (s *jobService) close() {
	if s.store != nil {
		s.store.Close()
	}
}

// solve runs a job under the same limits as a call.
func (s *jobService) solve(ctx context.Context, request *pb.SolveRequest, emit func(*pb.SolveResponse) error) error {
	pass := s.server.gate.NewPass()
	defer pass.Release()
	if err := pass.Upload(int64(proto.Size(request))); err != nil {
		return err
	}
	e, err := pass.Start(ctx)
	if err != nil {
		return admission.ErrClosed // or its queue is full; either way the job has its own to wait in
	}
	return s.server.reportPanic(ctx, e.Solve(ctx, request, func(event *pb.SolveResponse) error {
		s.server.metrics.Observe(event)
		return emit(event)
	}))
}

// monitor keeps the server's health and the queue's metrics in step with the store.
func (s *jobService) monitor() {
	server := s.server
	gauges, ticker := metrics.NewJobs(server.metrics.Registry), time.NewTicker(time.Second)
	for wasUp := true; ; {
		load, err := s.store.Probe(server.draining)
		if server.draining.Err() != nil {
			return
		}
		up, health := err == nil, healthpb.HealthCheckResponse_NOT_SERVING
		if up {
			health = healthpb.HealthCheckResponse_SERVING
		}
		if up && !wasUp {
			server.log.Info("the job store answers again")
		} else if !up && wasUp {
			server.log.Warn("the job store does not answer", "error", err)
		}
		wasUp = up
		gauges.Set(up, load.Queued, load.Running)
		server.health.SetServingStatus("", health)
		server.health.SetServingStatus(pb.JobService_ServiceDesc.ServiceName, health)
		select {
		case <-ticker.C:
		case <-server.draining.Done():
		}
	}
}
