package main

import (
	"github.com/spf13/cobra"
)

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "saddle",
		Short: "saddle solves sparse nonlinear programs and systems of equations",
		Example: `  saddle solve P1:100              a built-in optimal control problem
  saddle solve model.nl tol=1e-6   a file: .nl, .mps, .qps or .json, plain or gzipped
  saddle serve                     the same over gRPC, on 127.0.0.1:50051
  saddle model.nl -AMPL            as Pyomo, JuMP and AMPL call it; writes model.sol`,
		Version:       release,
		SilenceErrors: true,
		SilenceUsage:  true,
		Args:          unknownCommand,
		RunE:          func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	root.Flags().BoolP("version", "v", false, "print the version") // answered by run
	root.SetFlagErrorFunc(explainFlag)
	root.AddCommand(newSolveCommand(), newServeCommand(), newSolvesCommand(), newJobsCommand(), newWorkerCommand(), newOptionsCommand())
	return root
}
