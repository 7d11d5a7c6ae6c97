package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/saddle/saddle/internal/option"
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
	root.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return fmt.Errorf("%w; see `%s --help`", err, command.CommandPath())
	})
	root.AddCommand(newSolveCommand(), newServeCommand(), newJobsCommand(), newWorkerCommand(), newOptionsCommand())
	return root
}

func unknownCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, command := range root.Commands() {
		names = append(names, command.Name())
	}
	if guess := option.Nearest(args[0], names); guess != "" {
		return fmt.Errorf("%q is not a command; did you mean %s?", args[0], guess)
	}
	return fmt.Errorf("%q is not a command; to solve it, run `saddle solve %[1]s`", args[0])
}
