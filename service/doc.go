// Package service serves saddle.v1.SolverService and JobService over gRPC, with reflection, health,
// authentication, limits, logs and metrics. It is what `saddle serve` runs; use it
// to put a server inside a program or a test of your own:
//
//	server, err := service.NewServer(service.DefaultConfig())
//	...
//	err = server.Serve(ctx, listener) // until ctx ends
//
// The package does no numerics. docs/grpc.md describes the calls, docs/jobs.md the jobs, and
// docs/operating.md the limits, logs and metrics.
package service
