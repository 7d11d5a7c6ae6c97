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
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/service/internal/admission"
	"github.com/saddle/saddle/service/internal/caller"
	"github.com/saddle/saddle/service/internal/gateway"
	"github.com/saddle/saddle/service/internal/jobs"
	"github.com/saddle/saddle/service/internal/metrics"
	"github.com/saddle/saddle/service/internal/solves"
)

// Server is a gRPC server with saddle's services on it.
type Server struct {
	config   Config
	limits   limit.Limits // config.Limits, as the engine takes them
	throttle *caller.Throttle
	log      *slog.Logger
	gate     *admission.Gate
	metrics  *metrics.Metrics
	health   *health.Server
	grpc     *grpc.Server
	http     *http.Server // nil unless it is asked for
	gateway  *gateway.Gateway
	solves   *solves.Registry
	jobs     *jobService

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
		gate: admission.NewGate(limit.Limits(config.Limits)), health: health.NewServer(), solves: solves.NewRegistry(config.Limits.MemoryBytes),
	}
	s.metrics = metrics.New(s.gate)
	s.throttle = &caller.Throttle{PerSecond: s.limits.Rate}
	s.draining, s.drain = context.WithCancel(context.Background())
	s.overdue, s.expire = context.WithCancel(context.Background())
	unary, streaming := s.interceptors()
	s.grpc = grpc.NewServer(append(s.transportOptions(), grpc.ChainUnaryInterceptor(unary...), grpc.ChainStreamInterceptor(streaming...))...)
	s.gateway = gateway.New(s.limits, unary, streaming)
	if s.jobs, err = newJobService(s, role); err != nil {
		return nil, err
	}

	for _, transport := range []grpc.ServiceRegistrar{s.grpc, s.gateway} {
		pb.RegisterSolverServiceServer(transport, &solverService{server: s})
		pb.RegisterJobServiceServer(transport, s.jobs)
	}
	healthpb.RegisterHealthServer(s.grpc, s.health)
	reflection.Register(s.grpc)
	return s, nil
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
	return s.ServeWithHTTP(ctx, listener, nil)
}

// ServeWithHTTP is Serve, and also serves the page, and the calls as JSON, on web unless that is nil.
func (s *Server) ServeWithHTTP(ctx context.Context, listener, web net.Listener) error {
	defer s.Close()
	listeners := []net.Listener{listener}
	if web != nil {
		defer web.Close()
		listeners = append(listeners, web)
	}
	for _, l := range listeners {
		if err := s.config.checkExposure(l.Addr()); err != nil {
			listener.Close()
			return err
		}
		if !isLocal(l.Addr()) && s.config.TLS == nil {
			s.log.Warn("connections are not encrypted; give --tls-cert and --tls-key unless a proxy provides TLS", "address", l.Addr().String())
		}
	}
	s.metrics.Calls.InitializeMetrics(s.grpc)
	for name := range s.grpc.GetServiceInfo() {
		s.health.SetServingStatus(name, healthpb.HealthCheckResponse_SERVING)
	}
	defer s.jobs.start(jobs.ServerRole)()
	s.log.Info("listening", "address", listener.Addr().String())

	failed := make(chan error, len(listeners))
	go func() { failed <- s.grpc.Serve(listener) }()
	if web != nil {
		s.http = s.newHTTPServer()
		go func() { failed <- s.serveHTTP(web) }()
	}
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

	patience, cancel := context.WithTimeout(context.Background(), s.config.Grace+lastWords)
	defer cancel()
	stopped := make(chan struct{})
	go func() {
		s.grpc.GracefulStop()
		close(stopped)
	}()
	if s.http != nil {
		defer s.http.Close()
		_ = s.http.Shutdown(patience) // Close ends what that leaves
	}
	select {
	case <-stopped:
	case <-patience.Done():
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
