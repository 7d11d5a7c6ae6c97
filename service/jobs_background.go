package service

import (
	"context"
	"sync"
	"time"

	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/service/internal/admission"
	"github.com/saddle/saddle/service/internal/jobs"
	"github.com/saddle/saddle/service/internal/metrics"
)

// start begins the work on jobs that no call drives. Call the result once the server has stopped, to wait for its end.
func (s *jobService) start(role jobs.Role) (wait func()) {
	const lastEvents = 500 * time.Millisecond // for watchers to hear of the jobs that finished in the grace
	server := s.server
	if s.store == nil {
		server.health.SetServingStatus(pb.JobService_ServiceDesc.ServiceName, healthpb.HealthCheckResponse_NOT_SERVING)
		return func() {}
	}
	var background sync.WaitGroup
	background.Go(func() { s.monitor(role) })
	if role == jobs.ServerRole {
		background.Go(func() { s.store.Sweep(server.draining) })
	}
	background.Go(func() {
		s.store.Work(server.draining, server.config.Grace, s.solve)
		time.AfterFunc(lastEvents, s.endWatching)
	})
	return background.Wait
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
func (s *jobService) monitor(role jobs.Role) {
	server, every := s.server, time.Second
	if role == jobs.WorkerRole {
		every = 10 * time.Second // workers are many, and nobody asks after their health
	}
	gauges, ticker := metrics.NewJobs(server.metrics.Registry), time.NewTicker(every)
	var lastAlarm time.Time
	for wasUp := true; ; {
		state, err := s.store.Probe(server.draining)
		if server.draining.Err() != nil {
			return
		}
		up, health := err == nil, healthpb.HealthCheckResponse_NOT_SERVING
		if up && state.Loss == "" {
			health = healthpb.HealthCheckResponse_SERVING
		}
		if up && !wasUp {
			server.log.Info("the job store answers again")
		} else if !up && wasUp {
			server.log.Warn("the job store does not answer", "error", err)
		}
		if state.Loss != "" && time.Since(lastAlarm) > time.Minute {
			server.log.Error("health is NOT_SERVING, because the job store has lost data", "loss", state.Loss)
			lastAlarm = time.Now()
		}
		wasUp = up
		gauges.Set(up, state.Loss != "", state.Queued, state.Running)
		server.health.SetServingStatus("", health)
		server.health.SetServingStatus(pb.JobService_ServiceDesc.ServiceName, health)
		select {
		case <-ticker.C:
		case <-server.draining.Done():
		}
	}
}
