// Package gateway carries the gRPC services' calls as JSON over HTTP. It is only another transport:
// a call passes the same interceptors, with its own peer and certificate, to the same handler.
//
// grpc-gateway cannot do that. In process it skips interceptors and refuses streams, and through
// a connection every caller would have the gateway's certificate.
package gateway

import (
	"context"
	"net/http"
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/limit"
)

// Route gives a call its place in HTTP.
type Route struct {
	Pattern string // of http.ServeMux
	Method  string // gRPC's full name
	Body    bool   // the request is the body; otherwise it is {id} and the query
}

// Routes lists every route.
func Routes() []Route {
	return []Route{
		{"POST /v1/solve", pb.SolverService_Solve_FullMethodName, true},
		{"POST /v1/kkt", pb.SolverService_SolveKkt_FullMethodName, true},
		{"GET /v1/capabilities", pb.SolverService_GetCapabilities_FullMethodName, false},
		{"GET /v1/solves", pb.SolverService_ListSolves_FullMethodName, false},
		{"GET /v1/solves/{id}/events", pb.SolverService_WatchSolve_FullMethodName, false},
		{"POST /v1/solves/{id}/stop", pb.SolverService_StopSolve_FullMethodName, false},
		{"POST /v1/jobs", pb.JobService_SubmitJob_FullMethodName, true},
		{"GET /v1/jobs", pb.JobService_ListJobs_FullMethodName, false},
		{"GET /v1/jobs/{id}", pb.JobService_GetJob_FullMethodName, false},
		{"GET /v1/jobs/{id}/events", pb.JobService_WatchJob_FullMethodName, false},
		{"POST /v1/jobs/{id}/cancel", pb.JobService_CancelJob_FullMethodName, false},
		{"DELETE /v1/jobs/{id}", pb.JobService_DeleteJob_FullMethodName, false},
	}
}

// Gateway is a grpc.ServiceRegistrar.
type Gateway struct {
	limits    limit.Limits
	unary     []grpc.UnaryServerInterceptor
	streaming []grpc.StreamServerInterceptor
	calls     map[string]func(*exchange) error // by full name
}

// New returns a gateway whose calls pass these interceptors, the first outermost.
func New(limits limit.Limits, unary []grpc.UnaryServerInterceptor, streaming []grpc.StreamServerInterceptor) *Gateway {
	return &Gateway{limits: limits, unary: unary, streaming: streaming, calls: map[string]func(*exchange) error{}}
}

// RegisterService makes a service's methods callable.
func (g *Gateway) RegisterService(description *grpc.ServiceDesc, service any) {
	prefix := "/" + description.ServiceName + "/"
	for _, method := range description.Methods {
		g.calls[prefix+method.MethodName] = func(e *exchange) error { return g.callUnary(e, service, method) }
	}
	for _, method := range description.Streams {
		g.calls[prefix+method.StreamName] = func(e *exchange) error { return g.callStream(e, service, method) }
	}
}

// callUnary reads the request inside the interceptors, so that a stranger is refused first.
func (g *Gateway) callUnary(e *exchange, service any, method grpc.MethodDesc) error {
	info := &grpc.UnaryServerInfo{Server: service, FullMethod: e.route.Method}
	handler := func(ctx context.Context, _ any) (any, error) { return method.Handler(service, ctx, e.RecvMsg, nil) }
	for _, intercept := range slices.Backward(g.unary) {
		inner := handler
		handler = func(ctx context.Context, request any) (any, error) { return intercept(ctx, request, info, inner) }
	}
	response, err := handler(e.ctx, nil)
	if err != nil {
		return err
	}
	return e.SendMsg(response)
}

func (g *Gateway) callStream(e *exchange, service any, method grpc.StreamDesc) error {
	info := &grpc.StreamServerInfo{FullMethod: e.route.Method, IsClientStream: method.ClientStreams, IsServerStream: method.ServerStreams}
	handler := method.Handler
	for _, intercept := range slices.Backward(g.streaming) {
		inner := handler
		handler = func(service any, stream grpc.ServerStream) error { return intercept(service, stream, info, inner) }
	}
	e.lines = method.ServerStreams
	return handler(service, e)
}

// Handler serves the routes. Both services must have been registered.
func (g *Gateway) Handler() http.Handler {
	routes := http.NewServeMux()
	for _, route := range Routes() {
		call := g.calls[route.Method]
		routes.HandleFunc(route.Pattern, func(w http.ResponseWriter, r *http.Request) {
			e := newExchange(w, r, route, &g.limits)
			e.finish(call(e))
		})
	}
	routes.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		refuse(w, status.Errorf(codes.NotFound, "there is no route %.10s %.100q; try POST /v1/solve or GET /v1/solves", r.Method, r.URL.Path))
	})
	return routes
}

// Carries reports whether a call came through a gateway.
func Carries(ctx context.Context) bool {
	_, ok := grpc.ServerTransportStreamFromContext(ctx).(transport)
	return ok
}
