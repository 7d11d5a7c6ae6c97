// Package saddle is the Go client of a saddle server.
//
// A problem written for package interior or newton goes remote by changing one line.
// Its functions still run here, on the calling goroutine; the linear algebra runs on the server:
//
//	result, err := interior.Solve(ctx, problem, opts, observer) // in process
//	result, err := client.Solve(ctx, problem, opts, observer)   // on the server
//
// A problem that is data (formulas, sparse blocks, a file or a built-in example)
// goes to the server whole, as a SolveRequest. [Client.Events] ranges over its
// progress, and [Client.Result] waits for its answer. [FromGonum] and [Matrix]
// bring in gonum's problems and matrices. [Client.SubmitJob] queues a request as
// a job, which outlives the call, for [Client.WatchJob] or [Client.JobResult] to come back to.
//
// Messages of any size are cut and joined out of sight. A limit or an infeasible
// model is a result; an error from the server answers to status.Code, and names
// the field at fault.
package saddle
