package main

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/status"

	"github.com/saddle/saddle/cmd/saddle/internal/chart"
	"github.com/saddle/saddle/cmd/saddle/internal/input"
	"github.com/saddle/saddle/cmd/saddle/internal/report"
	"github.com/saddle/saddle/cmd/saddle/internal/route"
	"github.com/saddle/saddle/cmd/saddle/internal/solution"
	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// solveFlags holds the flags of `saddle solve`.
type solveFlags struct {
	requestFlags
	outputFlags
	server route.Server
}

func newSolveCommand() *cobra.Command {
	var f solveFlags
	command := &cobra.Command{
		Use:   "solve INPUT [key=value ...]",
		Short: "Solve a model file or a built-in example",
		Long: `Solve INPUT, in this process or on a server. INPUT is an .nl, .mps, .qps or .json file, plain
or gzipped; - for standard input; or an example from P1 to P8 with its grid, such as P1:100.
P1:50:direct takes the start that the paper's Table 1 gives for the direct solver.

"saddle options" lists the keys. Give mode, inner, memory or forcing several values, between
commas, to solve with each in turn. Ctrl-C stops with the best point so far.

Exit codes: 0 solved, 1 not solved, 2 bad input, 3 the server or saddle itself failed.`,
		Example: `  saddle solve P1:100
  saddle solve model.nl tol=1e-6 max_cpu_time=60 --out answer.json
  saddle solve model.nl --warm-start answer.json
  saddle solve P1:10 --sensitivity 'row_lower(0)'
  saddle solve equations.nl algorithm=newton inner=gmres
  saddle solve P1:50 mode=paper inner=hestenes memory=0,4 --plot convergence.svg
  saddle solve afiro.mps.gz --server 127.0.0.1:50051 --json`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("solve needs a file or an example; try `saddle solve P1:100`")
			}
			return nil
		},
		ValidArgsFunction: completeSolve,
		RunE:              f.solve,
	}
	flags := command.Flags()
	flags.SortFlags = false
	f.addOutputFlags(flags)
	f.addRequestFlags(flags)
	f.server.AddFlags(flags)
	completeFiles(command, map[string][]string{"out": solution.Extensions, "warm-start": solution.Extensions, "plot": chart.Extensions})
	return command
}

func (f *solveFlags) solve(command *cobra.Command, args []string) error {
	ctx, stop := solveContext(command.Context())
	defer stop()
	name := args[0]
	runs, err := f.runs(args[1:])
	if err != nil {
		return err
	}
	if err := f.checkOutputs(name, len(runs)); err != nil {
		return err
	}
	request, err := f.request(ctx, name, command)
	if err != nil {
		return err
	}
	histories, err := f.solveEach(ctx, request, runs, f.printer(command, name))
	if fault, fromSolver := status.FromError(err); err != nil && fromSolver {
		return status.Error(fault.Code(), input.Explain(err, name))
	} else if err != nil {
		return err
	}
	if err := f.save(name, histories); err != nil {
		return err
	}
	if len(histories) < len(runs) || slices.ContainsFunc(histories, (*report.History).NotSolved) {
		return errNotSolved
	}
	return nil
}

// solveEach solves the request with the options of each run, until Ctrl-C.
func (f *solveFlags) solveEach(ctx context.Context, request *pb.SolveRequest, runs []input.Run, printer report.Printer) ([]*report.History, error) {
	var histories []*report.History
	own, from := request.Options, began
	for i, run := range runs {
		history := &report.History{Label: run.Label}
		request.Options = run.Over(own)
		_, err := f.server.Solve(ctx, from, request, func(event *pb.SolveResponse) error {
			if i == len(runs)-1 {
				request.Problem = nil // it has been read for the last time, and may be large
			}
			defer history.Record(event)
			return printer.Event(event)
		})
		if err != nil {
			return nil, err
		}
		if histories, from = append(histories, history), time.Now(); ctx.Err() != nil {
			break
		}
	}
	return histories, printer.Compare(histories)
}
