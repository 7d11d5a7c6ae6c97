package ampl

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/saddle/saddle/cmd/saddle/internal/report"
	"github.com/saddle/saddle/cmd/saddle/internal/route"
	pb "github.com/saddle/saddle/gen/saddle/v1"
)

func (c Call) solve(ctx context.Context, request *pb.SolveRequest, s *settings, out *log) (answer, error) {
	out.printf(iterationLevel, "This is saddle %s\n", c.Version)
	if slices.Contains(linearSolvers, s.linearSolver) { // Pyomo's has_linear_solver looks for these words
		out.printf(iterationLevel, "It is running with linear solver %s replaced by its own\n", s.linearSolver)
	}
	if s.optionFile != "" {
		out.printf(iterationLevel, "Using option file %q\n", s.optionFile)
	}
	if len(s.ignored) > 0 {
		out.warn("these Ipopt options have no counterpart in saddle, and are ignored: " + strings.Join(s.ignored, ", "))
	}
	if len(s.setAside) > 0 {
		out.warn("the equation solver may run, so unless algorithm=interior is set these options are ignored: " + strings.Join(s.setAside, ", "))
	}
	request.Options = s.solver
	if s.Objective != 1 {
		request.GetFile().Objective = new(int32(s.Objective))
	}
	var perturbed *perturbation
	if s.runSens && s.SensSteps > 0 {
		var err error
		if perturbed, err = readPerturbation(ctx, request.GetFile().GetContent(), s.SensSteps); err != nil {
			return answer{code: codeOtherFailure}, err
		}
		request.Sensitivity = perturbed.request()
	}
	result, err := c.await(ctx, request, s, out)
	if err != nil {
		return answer{code: failureCode(err)}, err
	}
	if result.Unverified != "" {
		out.warn("not verified: " + result.Unverified)
	}
	out.summary(result, time.Since(c.Began).Seconds())
	a := answer{message: verdict(result), code: codeOf(result), result: result}
	if perturbed != nil {
		if a.estimates, err = perturbed.estimate(result); err != nil {
			a.message += "; there are no sensitivities, as " + err.Error()
		}
	}
	return a, nil
}

// await logs the solve until it ends. Setting up a huge model has steps that cannot be interrupted, so
// a solve that has not started by the deadline is soon given up: callers kill a solver that is a second late.
func (c Call) await(ctx context.Context, request *pb.SolveRequest, s *settings, out *log) (*pb.Result, error) {
	const patience = 600 * time.Millisecond
	var late <-chan time.Time
	if deadline, ok := route.Deadline(c.Began, s.solver); ok {
		late = time.After(time.Until(deadline) + patience)
	}
	var result *pb.Result
	file, started, done := request.GetFile(), make(chan struct{}), make(chan error, 1)
	go func() {
		var err error
		result, err = s.server.Solve(ctx, c.Began, request, func(event *pb.SolveResponse) error {
			if first := event.GetStarted(); first != nil {
				started <- struct{}{}
				file.Content = nil // it has been read, and may be large
				out.started(first)
			} else if it := event.GetIteration(); it != nil {
				out.iteration(it)
			} else if waiting := event.GetWaiting(); waiting != nil {
				fmt.Fprintln(c.Stderr, "saddle:", report.Printable(waiting.Reason))
			}
			return nil
		})
		done <- err
	}()
	for {
		select {
		case <-started:
			late = nil
		case err := <-done:
			return result, err
		case <-late:
			return &pb.Result{Status: pb.Status_STATUS_TIME_LIMIT, Message: "max_cpu_time was reached before the first iteration"}, nil
		}
	}
}

func failureCode(err error) int {
	switch fault := status.Convert(err); {
	case strings.HasPrefix(fault.Message(), "options."), strings.HasPrefix(fault.Message(), "file.objective:"): // objno
		return codeBadOption
	case fault.Code() == codes.ResourceExhausted:
		return codeNoMemory
	case fault.Code() == codes.Internal:
		return codeInternal
	case fault.Code() == codes.DeadlineExceeded:
		return codeTimeLimit
	case fault.Code() == codes.Canceled:
		return codeInterrupted
	default:
		return codeOtherFailure
	}
}
