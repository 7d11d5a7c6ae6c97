package report

import (
	"fmt"
	"math"
	"strings"
	"text/tabwriter"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// StatusWords names a status in lower case, such as "iteration limit".
func StatusWords(status pb.Status) string { return strings.ReplaceAll(wire.Word(status), "_", " ") }

// hasValues is false if the solve ended before the model had a value at any point.
func hasValues(r *pb.Result) bool {
	return len(r.X) > 0 && !math.IsNaN(r.Objective) && !math.IsNaN(r.ResidualNorm)
}

func (t *table) summary(r *pb.Result) {
	style, outcome := green, "Solved"
	if r.Status != pb.Status_STATUS_OPTIMAL {
		style, outcome = red, "Not solved ("+StatusWords(r.Status)+")"
	} else if r.Acceptable {
		outcome = "Solved to an acceptable level"
	}
	fmt.Fprintf(t.w, "%s: %s\n", t.styled(style, outcome), Printable(r.Message))
	if len(r.X) == 0 {
		return
	}
	switch {
	case !hasValues(r):
	case t.equations:
		t.line("residual", "%.1e", r.ResidualNorm)
	default:
		t.line("objective", "%.10g", r.Objective)
		t.line("errors", "primal %.1e, dual %.1e, complementarity %.1e", r.PrimalNorm, r.DualNorm, r.ComplementarityNorm)
	}
	if r.Unverified != "" {
		t.line("unverified", "%s", Printable(r.Unverified))
	}
	for _, v := range r.Violations {
		t.line("violated", "row %s, by %.3g", Name(r.RowNames, int(v.Row)), v.Amount)
	}
	t.line("work", "%s (%d inner), %s, %s", count(r.Iterations, "iteration", "iterations"), r.InnerIterations,
		count(r.Evaluations, "evaluation", "evaluations"), count(r.Factorizations, "factorisation", "factorisations"))
	t.line("time", "%s", timeSpent(r.Timings))
	t.variables(r)
	t.sensitivity(r)
}

func (t *table) line(label, format string, args ...any) {
	fmt.Fprintf(t.w, "  %-10s %s\n", label, fmt.Sprintf(format, args...))
}

func timeSpent(t *pb.Timings) string {
	total := t.GetTotalSeconds() + t.GetLoadSeconds()
	rest := total
	var shares []string
	for _, phase := range []struct {
		name    string
		seconds float64
	}{
		{"loading", t.GetLoadSeconds()}, {"evaluation", t.GetEvaluationSeconds()}, {"analysis", t.GetAnalysisSeconds()},
		{"factorisation", t.GetFactorizationSeconds()}, {"inner solves", t.GetInnerSolveSeconds()},
	} {
		if rest -= phase.seconds; phase.seconds > total/200 {
			shares = append(shares, fmt.Sprintf("%s %.0f%%", phase.name, 100*phase.seconds/total))
		}
	}
	if rest > total/200 {
		shares = append(shares, fmt.Sprintf("other %.0f%%", 100*rest/total))
	}
	return seconds(total) + ": " + strings.Join(shares, ", ")
}

func seconds(s float64) string {
	if s < 0.1 {
		return fmt.Sprintf("%.1f ms", 1000*s)
	}
	return fmt.Sprintf("%.2f s", s)
}

// variables prints a short x whole. Of a long one it prints the first few, and only after Ctrl-C.
func (t *table) variables(r *pb.Result) {
	const most = 20
	if len(r.X) > most && r.Status != pb.Status_STATUS_CANCELLED {
		return
	}
	fmt.Fprintln(t.w)
	if r.Status != pb.Status_STATUS_OPTIMAL {
		fmt.Fprintln(t.w, "The best point found:")
	}
	columns := tabwriter.NewWriter(t.w, 0, 0, 1, ' ', 0)
	for j, x := range r.X[:min(most, len(r.X))] {
		fmt.Fprintf(columns, "  %s\t= %.10g\n", variableName(r, j), x)
	}
	_ = columns.Flush() // t.w keeps the error
	if len(r.X) > most {
		fmt.Fprintf(t.w, "  and %s; --out saves them all\n", count(int32(len(r.X)-most), "more", "more"))
	}
}

func variableName(r *pb.Result, j int) string {
	if len(r.VariableNames) == 0 {
		return "x" + Name(nil, j)
	}
	return Name(r.VariableNames, j)
}

func (t *table) Compare(histories []*History) error {
	if len(histories) < 2 {
		return nil
	}
	columns := tabwriter.NewWriter(t.w, 0, 0, 2, ' ', 0)
	fmt.Fprint(columns, "\noptions\tstatus\tobjective\titerations\tinner\tbacktracks\ttime\n")
	for _, h := range histories {
		r, objective := h.Result, "-"
		if hasValues(r) {
			objective = fmt.Sprintf("%.10g", r.Objective)
		}
		fmt.Fprintf(columns, "%s\t%s\t%s\t%d\t%d\t%d\t%s\n", h.Label, StatusWords(r.Status), objective,
			r.Iterations, r.InnerIterations, r.Backtracks, seconds(r.GetTimings().GetTotalSeconds()))
	}
	_ = columns.Flush()
	return t.w.Flush()
}
