package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/saddle/saddle/cmd/saddle/internal/chart"
	"github.com/saddle/saddle/cmd/saddle/internal/input"
	"github.com/saddle/saddle/cmd/saddle/internal/report"
	"github.com/saddle/saddle/cmd/saddle/internal/solution"
)

// outputFlags say how a solve is shown and saved.
type outputFlags struct {
	json, quiet bool
	out, plot   string
}

func (f *outputFlags) addOutputFlags(flags *pflag.FlagSet) {
	flags.BoolVar(&f.json, "json", false, "print each event as one line of protobuf JSON")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "print the result alone")
	flags.StringVarP(&f.out, "out", "o", "", "save the solution, by name, in a .json or .csv `file`")
	flags.StringVar(&f.plot, "plot", "", "draw the convergence in an .svg or .png `file`")
}

func (f *outputFlags) printer(command *cobra.Command, name string) report.Printer {
	if f.json {
		return report.NewJSON(command.OutOrStdout(), f.quiet)
	}
	return report.NewTable(command.OutOrStdout(), name, f.quiet)
}

// checkOutputs finds fault with the files to be written before a long solve, not after it.
func (f *outputFlags) checkOutputs(name string, runs int) error {
	if f.out != "" && runs > 1 {
		return fmt.Errorf("--out saves one solution, but the options ask for %d solves; give each option one value", runs)
	}
	if err := checkOutput("--out", f.out, name, solution.Extensions); err != nil {
		return err
	}
	return checkOutput("--plot", f.plot, name, chart.Extensions)
}

func (f *outputFlags) save(name string, histories []*report.History) (err error) {
	if f.out != "" {
		err = writeFile(f.out, func(file *os.File) error { return solution.Write(file, input.Extension(f.out), histories[0].Result) })
	}
	if f.plot != "" && err == nil {
		err = writeFile(f.plot, func(file *os.File) error { return chart.Write(file, input.Extension(f.plot), name, histories) })
	}
	return err
}

// checkOutput reports why the flag's path, if it has one, could not or should not be written.
func checkOutput(flag, path, inputPath string, extensions []string) error {
	if path == "" {
		return nil
	}
	if !slices.Contains(extensions, strings.ToLower(filepath.Ext(path))) {
		return fmt.Errorf("%s %s: the name must end in %s", flag, path, strings.Join(extensions, " or "))
	}
	existing, absent := os.Stat(path)
	if model, err := os.Stat(inputPath); err == nil && absent == nil && os.SameFile(existing, model) {
		return fmt.Errorf("%s %s would overwrite the input; choose another name", flag, path)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return fmt.Errorf("%s: %w", flag, err)
	}
	if err := file.Close(); err != nil || absent == nil {
		return err
	}
	return os.Remove(path)
}

func writeFile(path string, write func(*os.File) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	if err := cmp.Or(write(file), file.Close()); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}
