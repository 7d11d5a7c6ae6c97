package interior

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/saddle/saddle/newton"
)

// verdict ends a solve. It travels as an error, and reaches the caller as a Result.
type verdict struct {
	status  newton.Status
	message string
}

func (v *verdict) Error() string { return v.message }

func conclude(status newton.Status, format string, args ...any) *verdict {
	return &verdict{status, fmt.Sprintf(format, args...)}
}

func optimal() *verdict { return conclude(newton.Optimal, "optimal solution found") }

func orVerdict(err error, v *verdict) error {
	if err != nil {
		return err
	}
	return v
}

// result reports the last iterate if it settles the matter, and otherwise the best one.
func (s *solver) result(end *verdict) Result {
	switch {
	case !s.started:
		s.best.keepStart(s.form.user)
	case end.status == newton.Unbounded, end.status == newton.Optimal && s.quality.error <= s.best.quality.error:
		s.best.keep(s.cur, s.quality)
	}
	w := s.work
	r := Result{
		Status: end.status, Message: end.message, Measures: s.best.quality.Measures,
		X: s.best.x, RowValues: s.best.rows, Duals: s.best.duals, ResidualNorm: s.cur.norm,
		Iterations: s.k, InnerIterations: w.innerIterations, Backtracks: w.backtracks,
		Evaluations: w.evaluations, Factorizations: w.factorizations, Timings: w.timings,
	}
	if s.started && end.status != newton.Optimal && end.status != newton.Unbounded {
		r.Violations = s.form.user.worstRows(r.RowValues, s.opts.Tol)
		r.Message += s.form.user.describeViolations(r.Violations)
	}
	r.Timings.Total = time.Since(w.began)
	return r
}

func (d *Description) worstRows(values []float64, tol float64) []Violation {
	const most = 10
	var worst []Violation
	for i, value := range values {
		if excess, bound := d.rowExcess(i, value); excess > tol*max(1, math.Abs(bound)) {
			worst = append(worst, Violation{Row: i, Name: nameAt(d.RowNames, i), Amount: excess})
		}
	}
	slices.SortStableFunc(worst, func(a, b Violation) int { return cmp.Compare(b.Amount, a.Amount) })
	return slices.Clone(worst[:min(len(worst), most)])
}

func (d *Description) describeViolations(worst []Violation) string {
	const most = 3
	if len(worst) == 0 {
		return ""
	}
	var rows []string
	for _, v := range worst[:min(len(worst), most)] {
		rows = append(rows, fmt.Sprintf("%s by %.3g", d.rowLabel(v.Row), v.Amount))
	}
	return ". Most violated: " + strings.Join(rows, ", ")
}
