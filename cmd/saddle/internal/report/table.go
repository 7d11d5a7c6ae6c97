package report

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"strings"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// table prints a row for each iterate v_k, with the step that leaves it.
type table struct {
	w                *bufio.Writer
	name             string
	quiet            bool
	terminal, colour bool

	solves    int
	equations bool
	point     *pb.Iteration // the step that led to the iterate not yet printed
}

// NewTable returns a Printer for people. Unless w is a terminal, its headings are ASCII and it has no colour.
func NewTable(w io.Writer, name string, quiet bool) Printer {
	t := &table{w: bufio.NewWriter(w), name: Printable(name), quiet: quiet}
	if file, ok := w.(*os.File); ok && os.Getenv("TERM") != "dumb" {
		info, err := file.Stat()
		t.terminal = err == nil && info.Mode()&os.ModeCharDevice != 0
		t.colour = t.terminal && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM")+os.Getenv("WT_SESSION") != ""
	}
	return t
}

// The terminal's codes for the styles of text.
const bold, red, green, yellow = "1", "1;31", "1;32", "33"

func (t *table) styled(style, text string) string {
	if !t.colour {
		return text
	}
	return "\x1b[" + style + "m" + text + "\x1b[0m"
}

func (t *table) Event(event *pb.SolveResponse) error {
	switch e := event.Event.(type) {
	case *pb.SolveResponse_Waiting:
		if !t.quiet {
			fmt.Fprintln(t.w, t.styled(yellow, "Waiting: "+Printable(e.Waiting.Reason)))
		}
	case *pb.SolveResponse_Started:
		t.started(e.Started)
	case *pb.SolveResponse_Iteration:
		t.row(e.Iteration)
		t.point = e.Iteration
	case *pb.SolveResponse_Result:
		if t.point != nil && !t.quiet && (t.point.K >= 0 || hasValues(e.Result)) {
			fmt.Fprintf(t.w, "%s\n\n", t.pointColumns())
		}
		t.summary(e.Result)
		t.point = nil
	}
	return t.w.Flush()
}

func (t *table) started(s *pb.Started) {
	if t.solves++; t.solves > 1 {
		fmt.Fprintln(t.w)
	}
	t.equations = s.Algorithm == pb.Algorithm_ALGORITHM_NEWTON
	t.point = &pb.Iteration{K: -1, NextResidualNorm: s.ResidualNorm, Objective: s.Objective, PrimalNorm: s.PrimalNorm, DualNorm: s.DualNorm}
	if !t.quiet {
		fmt.Fprintf(t.w, "%s: %s\n", t.styled(bold, t.name), Sizes(s))
	}
	for _, warning := range s.Warnings {
		fmt.Fprintln(t.w, t.styled(yellow, "Warning: "+Printable(warning)))
	}
	if !t.quiet {
		t.heading()
	}
}

func (t *table) heading() {
	norm, reference, alpha, eta := "|H|", "l(k)", "alpha", "eta"
	if t.terminal {
		norm, reference, alpha, eta = "‖H‖", "ℓ(k)", "α", "η"
	}
	point := fmt.Sprintf("%4s %15s %8s %8s %9s", "k", "objective", "primal", "dual", norm)
	if t.equations {
		point = fmt.Sprintf("%4s %9s", "k", strings.Replace(norm, "H", "F", 1))
	}
	fmt.Fprintf(t.w, "\n%s\n", t.styled(bold, fmt.Sprintf("%s %4s %7s %7s %5s %4s", point, reference, alpha, eta, "inner", "back")))
}

func (t *table) pointColumns() string {
	p := t.point
	if t.equations {
		return fmt.Sprintf("%4d %9.2e", p.K+1, p.NextResidualNorm)
	}
	return fmt.Sprintf("%4d %15.8e %8.1e %8.1e %9.2e", p.K+1, p.Objective, p.PrimalNorm, p.DualNorm, p.NextResidualNorm)
}

func (t *table) row(it *pb.Iteration) {
	const rowsPerHeading = 40
	if t.quiet || t.point == nil {
		return
	}
	if it.K > t.point.K+1 {
		fmt.Fprintf(t.w, "%s\n     the server no longer has the steps before %d\n", t.pointColumns(), it.K+1)
		return
	}
	if t.terminal && it.K > 0 && it.K%rowsPerHeading == 0 {
		t.heading()
	}
	fmt.Fprintf(t.w, "%s %4d %7s %7s %5d %4d", t.pointColumns(), it.ReferenceIndex, fraction(it.Alpha), fraction(it.Eta), it.InnerIterations, it.Backtracks)
	if it.Rule != pb.Rule_RULE_NONMONOTONE {
		fmt.Fprint(t.w, " ", wire.Word(it.Rule))
	}
	fmt.Fprintln(t.w)
}

// fraction writes a number between 0 and 1 in at most seven characters.
func fraction(x float64) string {
	if 0 < x && x < 1e-3 {
		return fmt.Sprintf("%.1e", x)
	}
	return fmt.Sprintf("%.4f", x)
}
