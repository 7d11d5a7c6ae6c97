package main

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/saddle/saddle/cmd/saddle/internal/input"
	"github.com/saddle/saddle/cmd/saddle/internal/solution"
	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// requestFlags say what goes into a request besides INPUT and its keys.
type requestFlags struct {
	warmStart, optionFile string
	sensitivity           []string
}

func (f *requestFlags) addRequestFlags(flags *pflag.FlagSet) {
	flags.StringVar(&f.warmStart, "warm-start", "", "start from the `file` that --out saved, or that holds the output of --json")
	flags.StringArrayVar(&f.sensitivity, "sensitivity", nil, "differentiate the answer by this `input`: parameters, fixed variables or bounds such as upper(x), between commas")
	flags.StringVar(&f.optionFile, "option-file", "", "`file` of options, one \"key value\" a line; the command line wins")
}

func (f *requestFlags) runs(args []string) ([]input.Run, error) {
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
func (f *requestFlags) request(ctx context.Context, name string, command *cobra.Command) (*pb.SolveRequest, error) {
	if name == "-" {
		defer context.AfterFunc(ctx, func() { os.Exit(exitNotSolved) })()
	}
	request, err := input.Request(name, command.InOrStdin())
	if err == nil && f.warmStart != "" {
		request.WarmStart, err = solution.Load(f.warmStart)
	}
	if err == nil && len(f.sensitivity) > 0 {
		request.Sensitivity = &pb.SensitivityRequest{Inputs: splitInputs(strings.Join(f.sensitivity, ","))}
	}
	return request, err
}

// splitInputs cuts a list at the commas that are outside brackets, as that of flow[1,2] is not.
func splitInputs(list string) (inputs []string) {
	depth, from := 0, 0
	for at, r := range list + "," {
		switch {
		case r == '[' || r == '(':
			depth++
		case r == ']' || r == ')':
			depth--
		case r == ',' && (depth <= 0 || at == len(list)):
			inputs, from = append(inputs, strings.TrimSpace(list[from:at])), at+1
		}
	}
	return inputs
}

func (f *requestFlags) oneRequest(command *cobra.Command, args []string) (*pb.SolveRequest, error) {
	runs, err := f.runs(args[1:])
	if err != nil {
		return nil, err
	}
	if len(runs) > 1 {
		return nil, fmt.Errorf("a job is one solve, but the options ask for %d; give each option one value", len(runs))
	}
	request, err := f.request(command.Context(), args[0], command)
	if err == nil {
		request.Options = runs[0].Over(request.Options)
	}
	return request, err
}
