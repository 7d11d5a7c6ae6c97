// Package ampl speaks the protocol by which AMPL, Pyomo and JuMP call a solver:
// it reads STUB.nl, writes STUB.sol, and takes Ipopt's options. docs/ampl.md describes it.
package ampl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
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

// Run solves the model. Whatever goes wrong once it is found is reported in the .sol file and is
// no error, because callers ignore that file unless the exit code is 0.
func (c Call) Run(ctx context.Context) error {
	line := parse(c.Args)
	if len(line.words) == 0 {
		return errors.New("no model is named; run: saddle STUB[.nl] -AMPL [key=value ...]")
	}
	path, data, err := readModel(line.words[0])
	if err != nil {
		return err
	}
	h, stub := readHeader(data), input.Stub(path)
	s, err := readSettings(c.Program, line.words[1:])
	out := &log{w: c.Stdout, level: s.PrintLevel, asIpopt: c.Program == "ipopt"}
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
	wantSol := line.wantSol || s.WantSol&wantFile != 0 || line.solFile != ""
	// CasADi counts back from the end of the file that it names, so it reads no result code and needs a point.
	bare := line.solFile != "" && !h.wantsSuffixes
	if err == nil && bare && len(a.result.GetX()) == 0 {
		err = errors.New(a.message)
	}
	if err != nil {
		if a.message = input.Explain(err, path); !wantSol || bare {
			return errors.New(a.message)
		}
	}
	a.message = report.Printable("saddle " + c.Version + ": " + a.message)
	if c.conclude(a, err != nil, s, out); !wantSol {
		return nil
	}
	// APPSI is known by its option file, which it always names after the model.
	l := layout{header: h, objective: s.Objective, bare: bare, ipopts: out.asIpopt || s.optionFile == stub+".opt"}
	return writeSol(cmp.Or(line.solFile, stub+".sol"), l, a)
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
	if out.asIpopt && s.WantSol&wantSilence == 0 {
		out.printf(summaryLevel, "EXIT: %s.\n", ipoptPhrase(a.code))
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
