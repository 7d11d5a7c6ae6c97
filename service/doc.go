// Package service serves saddle.v1.SolverService and JobService over gRPC, with reflection, health,
// authentication, limits, logs and metrics, and if asked over HTTP too, with a page. It is what
// `saddle serve` runs; use it to put a server inside a program or a test of your own:
//
//	server, err := service.NewServer(service.DefaultConfig())
//	...
//	err = server.Serve(ctx, listener) // until ctx ends
//
// The package does no numerics. docs/grpc.md describes the calls, docs/jobs.md the jobs,
// docs/watching.md the page and HTTP, and docs/operating.md the limits, logs and metrics.
package service
