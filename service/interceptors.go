package service

import (
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"runtime/debug"
	"strings"

	middleware "github.com/grpc-ecosystem/go-grpc-middleware/v2"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/auth"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/ratelimit"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/recovery"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/selector"
	"google.golang.org/grpc"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"

	"github.com/saddle/saddle/internal/api/engine"
	"github.com/saddle/saddle/service/internal/caller"
)

const requestIDHeader = "x-request-id"

func usableRequestID(id string) bool {
	const tame = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-"
	return id != "" && len(id) <= 64 && strings.Trim(id, tame) == ""
}

// interceptors guards every call, over gRPC or HTTP, in this order: request id, metrics, log, panics, identity, rate, size.
// Health checks come from probes that hold no token, so they skip the log, the identity and the rate.
func (s *Server) interceptors() ([]grpc.UnaryServerInterceptor, []grpc.StreamServerInterceptor) {
	logger := logging.LoggerFunc(func(ctx context.Context, level logging.Level, message string, fields ...any) {
		s.log.Log(ctx, slog.Level(level), message, fields...)
	})
	logOptions := []logging.Option{
		logging.WithLogOnEvents(logging.FinishCall),
		logging.WithDisableLoggingFields(logging.SystemTag[0], logging.ComponentFieldKey, logging.MethodTypeFieldKey),
	}
	onPanic := recovery.WithRecoveryHandlerContext(func(ctx context.Context, value any) error {
		return s.reportPanic(ctx, &engine.PanicError{Value: value, Stack: debug.Stack()})
	})
	authenticate, throttle := caller.Authenticator(s.config.Tokens, s.config.OperatorTokens), s.throttle
	notHealth := selector.MatchFunc(func(_ context.Context, call interceptors.CallMeta) bool {
		return call.Service != healthpb.Health_ServiceDesc.ServiceName
	})
	unary := []grpc.UnaryServerInterceptor{
		identifyUnary,
		s.metrics.Calls.UnaryServerInterceptor(),
		selector.UnaryServerInterceptor(logging.UnaryServerInterceptor(logger, logOptions...), notHealth),
		recovery.UnaryServerInterceptor(onPanic),
		selector.UnaryServerInterceptor(auth.UnaryServerInterceptor(authenticate), notHealth),
		selector.UnaryServerInterceptor(ratelimit.UnaryServerInterceptor(throttle), notHealth),
	}
	return unary, []grpc.StreamServerInterceptor{
		s.identifyStream,
		s.metrics.Calls.StreamServerInterceptor(),
		selector.StreamServerInterceptor(logging.StreamServerInterceptor(logger, logOptions...), notHealth),
		recovery.StreamServerInterceptor(onPanic),
		selector.StreamServerInterceptor(authenticateStream(authenticate), notHealth),
		selector.StreamServerInterceptor(ratelimit.StreamServerInterceptor(throttle), notHealth),
		s.measureStream,
	}
}

// withRequestID names a call in its log records and its response headers, by the caller's own id if that is tame.
func withRequestID(ctx context.Context) context.Context {
	id := strings.Join(metadata.ValueFromIncomingContext(ctx, requestIDHeader), ",")
	if !usableRequestID(id) {
		id = rand.Text()
	}
	_ = grpc.SetHeader(ctx, metadata.Pairs(requestIDHeader, id)) // fails only if the call has already ended
	return logging.InjectLogField(ctx, "request_id", id)
}

func identifyUnary(ctx context.Context, request any, _ *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (any, error) {
	return handler(withRequestID(ctx), request)
}

func (s *Server) identifyStream(service any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
	wrapped := middleware.WrapServerStream(stream)
	wrapped.WrappedContext = withRequestID(stream.Context())
	if info.FullMethod == healthpb.Health_Watch_FullMethodName {
		// A watcher never hangs up, and would hold a graceful stop to the end of its grace.
		var cancel context.CancelFunc
		wrapped.WrappedContext, cancel = until(wrapped.WrappedContext, s.draining)
		defer cancel()
	}
	return handler(service, wrapped)
}

// reportPanic logs and counts err if it is a panic, and returns it either way.
func (s *Server) reportPanic(ctx context.Context, err error) error {
	if fault, ok := errors.AsType[*engine.PanicError](err); ok {
		s.metrics.Panics.Inc()
		s.log.ErrorContext(ctx, "panic", append(logging.ExtractFields(ctx), "panic", fault.Error(), "stack", string(fault.Stack))...)
	}
	return err
}
