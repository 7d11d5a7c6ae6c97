package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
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
	json, quiet                      bool
	out, warmStart, plot, optionFile string
	server                           route.Server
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
	completeFiles(command, map[string][]string{"out": solution.Extensions, "warm-start": {".json"}, "plot": chart.Extensions})
	return command
}

func (f *solveFlags) addOutputFlags(flags *pflag.FlagSet) {
	flags.BoolVar(&f.json, "json", false, "print each event as one line of protobuf JSON")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "print the result alone")
	flags.StringVarP(&f.out, "out", "o", "", "save the solution, by name, in a .json or .csv `file`")
	flags.StringVar(&f.plot, "plot", "", "draw the convergence in an .svg or .png `file`")
}

func (f *solveFlags) addRequestFlags(flags *pflag.FlagSet) {
	flags.StringVar(&f.warmStart, "warm-start", "", "start from the .json `file` that --out saved")
	flags.StringVar(&f.optionFile, "option-file", "", "`file` of options, one \"key value\" a line; the command line wins")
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

func (f *solveFlags) runs(args []string) ([]input.Run, error) {
	settings := input.Arguments(args)
	if f.optionFile != "" {
		fromFile, err := input.OptionFile(f.optionFile)
		if err != nil {
			return nil, err
		}
		settings = append(fromFile, settings...)
	}
	return input.Runs(settings)
}

// request reads the input. Standard input may never end, so Ctrl-C must not wait for it.
func (f *solveFlags) request(ctx context.Context, name string, command *cobra.Command) (*pb.SolveRequest, error) {
	if name == "-" {
		defer context.AfterFunc(ctx, func() { os.Exit(exitNotSolved) })()
	}
	request, err := input.Request(name, command.InOrStdin())
	if err == nil && f.warmStart != "" {
		request.WarmStart, err = solution.Load(f.warmStart)
	}
	return request, err
}

func (f *solveFlags) printer(command *cobra.Command, name string) report.Printer {
	if f.json {
		return report.NewJSON(command.OutOrStdout(), f.quiet)
	}
	return report.NewTable(command.OutOrStdout(), name, f.quiet)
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

// checkOutputs finds fault with the files to be written before a long solve, not after it.
func (f *solveFlags) checkOutputs(name string, runs int) error {
	if f.out != "" && runs > 1 {
		return fmt.Errorf("--out saves one solution, but the options ask for %d solves; give each option one value", runs)
	}
	if err := checkOutput("--out", f.out, name, solution.Extensions); err != nil {
		return err
	}
	return checkOutput("--plot", f.plot, name, chart.Extensions)
}

func (f *solveFlags) save(name string, histories []*report.History) (err error) {
	if f.out != "" {
		err = writeFile(f.out, func(file *os.File) error { return solution.Write(file, input.Extension(f.out), histories[0].Result) })
	}
	if f.plot != "" && err == nil {
		err = writeFile(f.plot, func(file *os.File) error { return chart.Write(file, input.Extension(f.plot), name, histories) })
	}
	return err
}
