package ampl

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/saddle/saddle/cmd/saddle/internal/report"
	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// The least print_level at which each part of the log appears.
const summaryLevel, iterationLevel = 1, 5

// log prints a solve in the shape of Ipopt's output, which callers parse.
// Pyomo takes any line that starts with a digit for an iteration, so no other may.
type log struct {
	w         io.Writer
	level     int
	equations bool
	asIpopt   bool // add the marks that programs look for in Ipopt's log
}

// tee copies the log to file. At print_level 0, it goes there alone and in full.
func (l *log) tee(file io.Writer) {
	if l.level == 0 {
		l.w, l.level = file, iterationLevel
	} else {
		l.w = io.MultiWriter(l.w, file)
	}
}

func (l *log) printf(level int, format string, args ...any) {
	if l.level >= level {
		fmt.Fprintf(l.w, format, args...)
	}
}

func (l *log) warn(warning string) {
	l.printf(summaryLevel, "Warning: %s\n", report.Printable(warning))
}

func (l *log) started(s *pb.Started) {
	for _, warning := range s.Warnings {
		l.warn(warning)
	}
	l.printf(iterationLevel, "Solving %s\n", report.Sizes(s))
	first := &pb.Iteration{
		K: -1, NextResidualNorm: s.ResidualNorm,
		Objective: s.Objective, PrimalNorm: s.PrimalNorm, DualNorm: s.DualNorm,
	}
	l.equations = s.Algorithm == pb.Algorithm_ALGORITHM_NEWTON
	l.iteration(first)
}

func (l *log) iteration(it *pb.Iteration) {
	if l.level < iterationLevel {
		return
	}
	const rowsPerHeading = 20
	row, primal, trials := it.K+1, it.PrimalNorm, it.Backtracks+1
	if row%rowsPerHeading == 0 {
		fmt.Fprint(l.w, "\niter    objective    inf_pr   inf_du lg(mu)  ||d||  lg(rg) alpha_du alpha_pr  ls inner\n")
	}
	if l.equations {
		primal = it.NextResidualNorm
	}
	if row == 0 {
		trials = 0
	}
	phase := ' '
	if it.Rule == pb.Rule_RULE_RESTORATION {
		phase = 'r'
	}
	fmt.Fprintf(l.w, "%4d%c %14.7e %8.2e %8.2e %5s %8.2e %5s %8.2e %8.2e %3d %5d\n", row, phase, it.Objective, primal, it.DualNorm,
		logarithm(it.Mu), it.StepNorm, logarithm(it.Regularization), it.DualAlpha, it.Alpha, trials, it.InnerIterations)
}

func logarithm(value float64) string {
	if !(value > 0) {
		return "-"
	}
	return strconv.FormatFloat(math.Log10(value), 'f', 1, 64)
}

func (l *log) summary(r *pb.Result, seconds float64) {
	primal := r.PrimalNorm
	if l.equations {
		primal = r.ResidualNorm
	}
	var b strings.Builder
	fmt.Fprintf(&b, "\nNumber of Iterations....: %d\n\n", r.Iterations)
	// Pyomo expects a scaled and an unscaled column. Ours are both in the user's units.
	for _, line := range []struct {
		label string
		value float64
	}{
		{"Objective...............", r.Objective}, {"Dual infeasibility......", r.DualNorm},
		{"Constraint violation....", primal}, {"Complementarity.........", r.ComplementarityNorm},
		{"Overall NLP error.......", max(primal, r.DualNorm, r.ComplementarityNorm)},
	} {
		fmt.Fprintf(&b, "%s: %24.16e %24.16[2]e\n", line.label, line.value)
	}
	fmt.Fprintf(&b, "\nTotal seconds in saddle = %.3f\n", seconds)
	if l.asIpopt {
		fmt.Fprintf(&b, "Total seconds in IPOPT = %.3f\n", seconds)
	}
	fmt.Fprintf(&b, "Total seconds in NLP function evaluations = %.3f\n\n", r.GetTimings().GetEvaluationSeconds())
	l.printf(summaryLevel, "%s", b.String())
}

// verdict words a result for the log and the .sol file.
func verdict(r *pb.Result) string {
	const feasible = 1e-6
	words := report.StatusWords(r.Status)
	if r.Status == pb.Status_STATUS_TIME_LIMIT && len(r.X) > 0 && len(r.RowDuals) == len(r.RowValues) && r.PrimalNorm <= feasible {
		words += ", feasible solution" // the phrase by which JuMP knows that it may use the point
	}
	return words + "; " + r.Message
}
