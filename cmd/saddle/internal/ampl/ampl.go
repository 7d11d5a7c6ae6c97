// Package ampl speaks the protocol by which AMPL, Pyomo and JuMP call a solver:
// it reads STUB.nl, writes STUB.sol, and takes Ipopt's options. docs/ampl.md describes it.
package ampl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/saddle/saddle/cmd/saddle/internal/input"
	"github.com/saddle/saddle/cmd/saddle/internal/report"
)

// Call is one run of the program by a modelling system.
type Call struct {
	Program        string   // the name it was run by, which names its environment variable
	Args           []string // STUB, flags and settings
	Version        string
	Began          time.Time // max_cpu_time counts from here
	Stdout, Stderr io.Writer
}

// The bits of wantsol.
const (
	wantFile = 1 << iota
	wantPrimals
	wantDuals
	wantSilence
)

// Asked says whether a command line is in this protocol's form.
func Asked(args []string) bool {
	words, wantSol := splitFlags(args)
	if len(words) == 0 {
		return wantSol
	}
	// After the stub, -s may be a slip in another command.
	return args[0] == "-s" || slices.ContainsFunc(args, isAMPLFlag) || input.Stub(words[0]) != words[0]
}

func isAMPLFlag(arg string) bool { return strings.HasPrefix(arg, "-AMPL") }

// splitFlags removes the flags from args, and says whether one asks for a .sol file.
func splitFlags(args []string) (words []string, wantSol bool) {
	for _, arg := range args {
		if isAMPLFlag(arg) || arg == "-s" {
			wantSol = true
		} else if arg != "-e" && arg != "--" { // -e stops an echo of the options, which there never is
			words = append(words, arg)
		}
	}
	return words, wantSol
}

// Run solves the model. Whatever goes wrong once it is found is reported in the .sol file and is
// no error, because callers ignore that file unless the exit code is 0.
func (c Call) Run(ctx context.Context) error {
	words, wantSol := splitFlags(c.Args)
	if len(words) == 0 {
		return errors.New("no model is named; run: saddle STUB[.nl] -AMPL [key=value ...]")
	}
	path, data, err := readModel(words[0])
	if err != nil {
		return err
	}
	h := readHeader(data)
	s, err := readSettings(c.Program, words[1:])
	out := &log{w: c.Stdout, level: s.PrintLevel}
	if err == nil && s.outputFile != "" {
		var file *os.File
		if file, err = os.Create(s.outputFile); err == nil {
			defer file.Close()
			out.tee(file)
		}
	}
	a := answer{code: codeBadOption}
	if err == nil {
		a, err = c.solve(ctx, input.NL(path, data), s, out)
	}
	wantSol = wantSol || s.WantSol&wantFile != 0
	if err != nil {
		if a.message = input.Explain(err, path); !wantSol {
			return errors.New(a.message)
		}
	}
	a.message = report.Printable("saddle " + c.Version + ": " + a.message)
	if c.conclude(a, err != nil, s, out); !wantSol {
		return nil
	}
	return writeSol(input.Stub(path)+".sol", h, s.Objective, a)
}

func readModel(stub string) (path string, data []byte, err error) {
	paths := []string{stub}
	if input.Stub(stub) == stub {
		paths = []string{stub + ".nl", stub + ".NL", stub + ".nl.gz", stub}
	}
	for _, path = range paths {
		if data, err = os.ReadFile(path); !errors.Is(err, os.ErrNotExist) {
			return path, data, err
		}
	}
	return "", nil, fmt.Errorf("%s: no such file", paths[0])
}

// conclude prints the verdict, and the vectors that wantsol asks for.
func (c Call) conclude(a answer, failed bool, s *settings, out *log) {
	if failed {
		fmt.Fprintln(c.Stderr, a.message)
	} else if s.WantSol&wantSilence == 0 {
		out.printf(summaryLevel, "%s\n", a.message)
	}
	if s.WantSol&wantPrimals != 0 {
		printVector(c.Stdout, "variable", a.result.GetVariableNames(), a.result.GetX())
	}
	if s.WantSol&wantDuals != 0 {
		printVector(c.Stdout, "dual", a.result.GetRowNames(), a.result.GetRowDuals())
	}
}

func printVector(w io.Writer, kind string, names []string, values []float64) {
	for i, value := range values {
		fmt.Fprintf(w, "%s %s = %v\n", kind, report.Name(names, i), value)
	}
}
