package service

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	_ "google.golang.org/grpc/encoding/gzip" // lets clients compress their calls
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/service/internal/admission"
	"github.com/saddle/saddle/service/internal/jobs"
	"github.com/saddle/saddle/service/internal/metrics"
)

// Server is a gRPC server with saddle's services on it.
type Server struct {
	config  Config
	limits  limit.Limits // config.Limits, as the engine takes them
	log     *slog.Logger
	gate    *admission.Gate
	metrics *metrics.Metrics
	health  *health.Server
	grpc    *grpc.Server
	jobs    *jobService

	// draining ends when the server is told to stop, and overdue when the grace that follows has passed.
	draining, overdue context.Context
	drain, expire     context.CancelFunc
}

// NewServer returns a server that is not yet listening. If the config names a job store, it opens that until Close.
func NewServer(config Config) (*Server, error) { return newServer(config, jobs.ServerRole) }

func newServer(config Config, role jobs.Role) (_ *Server, err error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	s := &Server{
		config: config, limits: limit.Limits(config.Limits), log: cmp.Or(config.Logger, slog.New(slog.DiscardHandler)),
		gate: admission.NewGate(limit.Limits(config.Limits)), health: health.NewServer(),
	}
	s.metrics = metrics.New(s.gate)
	s.draining, s.drain = context.WithCancel(context.Background())
	s.overdue, s.expire = context.WithCancel(context.Background())
	s.grpc = grpc.NewServer(append(s.transportOptions(), s.interceptors()...)...)
	if s.jobs, err = newJobService(s, role); err != nil {
		return nil, err
	}

	pb.RegisterSolverServiceServer(s.grpc, &solverService{server: s})
	pb.RegisterJobServiceServer(s.grpc, s.jobs)
	healthpb.RegisterHealthServer(s.grpc, s.health)
	reflection.Register(s.grpc)
	return s, nil
}

func (s *Server) transportOptions() []grpc.ServerOption {
	options := []grpc.ServerOption{
		grpc.MaxRecvMsgSize(transportCeiling(s.limits)),
		grpc.MaxConcurrentStreams(16 << 10), // on one connection; far above any queue, so that refusals are ours
		grpc.MaxHeaderListSize(64 << 10),
		grpc.ConnectionTimeout(20 * time.Second),
		// Pings find a peer that has vanished without closing its connection.
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: 30 * time.Second, Timeout: 20 * time.Second}),
		// By default grpc-go hangs up on a client that pings more often than every five minutes.
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: 5 * time.Second, PermitWithoutStream: true}),
	}
	if s.config.TLS != nil {
		options = append(options, grpc.Creds(credentials.NewTLS(s.config.TLS)))
	}
	return options
}

// Metrics returns the handler of the server's Prometheus metrics.
func (s *Server) Metrics() http.Handler {
	return promhttp.HandlerFor(s.metrics.Registry, promhttp.HandlerOpts{})
}

// Listen opens a TCP address for Serve. It refuses, before opening it, one that the config does not allow.
func (s *Server) Listen(address string) (net.Listener, error) {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; give an address such as 127.0.0.1:50051", err)
	}
	if err := s.config.checkExposure(resolved); err != nil {
		return nil, err
	}
	return net.Listen("tcp", resolved.String())
}

// Serve answers calls on listener until ctx ends, and closes it. It then turns new and queued calls
// away, and gives running solves Config.Grace to finish; any that remain end with their best point so far.
// A server serves once, and is closed when Serve returns.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	defer s.Close()
	if err := s.config.checkExposure(listener.Addr()); err != nil {
		listener.Close()
		return err
	}
	if !isLocal(listener.Addr()) && s.config.TLS == nil {
		s.log.Warn("connections are not encrypted; give --tls-cert and --tls-key unless a proxy provides TLS")
	}
	s.metrics.Calls.InitializeMetrics(s.grpc)
	for name := range s.grpc.GetServiceInfo() {
		s.health.SetServingStatus(name, healthpb.HealthCheckResponse_SERVING)
	}
	defer s.jobs.start(jobs.ServerRole)()
	s.log.Info("listening", "address", listener.Addr().String())

	failed := make(chan error, 1)
	go func() { failed <- s.grpc.Serve(listener) }()
	var err error
	select {
	case err = <-failed:
	case <-ctx.Done():
	}
	s.stop()
	return err
}

// Close releases the job store of a server that is not serving. It may be called more than once.
func (s *Server) Close() { s.jobs.close() }

func (s *Server) stop() {
	const lastWords = 3 * time.Second // for interrupted solves to send their results
	s.log.Info("stopping", "grace", s.config.Grace.String())
	s.health.Shutdown()
	s.gate.Close()
	s.drain()
	defer s.expire()
	defer time.AfterFunc(s.config.Grace, s.expire).Stop()

	stopped := make(chan struct{})
	go func() {
		s.grpc.GracefulStop()
		close(stopped)
	}()
	select {
	case <-stopped:
	case <-time.After(s.config.Grace + lastWords):
		go s.grpc.Stop() // which can wait behind GracefulStop for a handler that is still reading a file
	}
}

// until returns a context that ends with ctx or with other.
func until(ctx, other context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	detach := context.AfterFunc(other, cancel)
	return ctx, func() {
		detach()
		cancel()
	}
}
