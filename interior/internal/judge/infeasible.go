package judge

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/newton"
)

// CrossedBounds is the verdict on a model with a lower bound above its upper one, or nil.
func CrossedBounds(d *form.Description) error {
	const crossed = "%s has a lower bound of %g above its upper bound of %g"
	for j := range d.Start {
		if lower, upper := d.Bounds(j); lower > upper {
			return Conclude(newton.Infeasible, crossed, d.VariableLabel(j), lower, upper)
		}
	}
	for i := range d.RowLower {
		if lower, upper := d.RowBounds(i); lower > upper {
			return Conclude(newton.Infeasible, crossed, d.RowLabel(i), lower, upper)
		}
	}
	return nil
}

// ConstantRows is the verdict on a model with a violated row that no step can change, or nil.
func ConstantRows(p *iterate.Point, tol float64) error {
	kept := p.Form.Rows
	for i, value := range p.Raw.RowValues {
		if len(kept) > 0 && int(kept[0]) == i {
			kept = kept[1:]
		} else if violation(p.Form.User, i, value, tol) > 0 {
			return Conclude(newton.Infeasible, "%s is outside its bounds, and its Jacobian lists no variable that is free to change it",
				p.Form.User.RowLabel(i))
		}
	}
	return nil
}

// violation is how far a row's value lies outside its bounds, or 0 if that is within the tolerance.
func violation(d *form.Description, row int, value, tol float64) float64 {
	if excess, bound := d.RowExcess(row, value); excess > tol*max(1, math.Abs(bound)) {
		return excess
	}
	return 0
}

// Violation is package interior's.
type Violation struct {
	Row    int
	Name   string
	Amount float64
}

// WorstRows lists the most violated rows, worst first.
func WorstRows(d *form.Description, values []float64, tol float64) []Violation {
	const most = 10
	var worst []Violation
	for i, value := range values {
		if amount := violation(d, i, value, tol); amount > 0 {
			worst = append(worst, Violation{i, d.RowName(i), amount})
		}
	}
	slices.SortStableFunc(worst, func(a, b Violation) int { return cmp.Compare(b.Amount, a.Amount) })
	return worst[:min(len(worst), most)]
}

// DescribeViolations is the sentence that follows a verdict on a point with these violations.
func DescribeViolations(d *form.Description, worst []Violation) string {
	const most = 3
	if len(worst) == 0 {
		return ""
	}
	var rows []string
	for _, v := range worst[:min(len(worst), most)] {
		rows = append(rows, fmt.Sprintf("%s by %.3g", d.RowLabel(v.Row), v.Amount))
	}
	return ". Most violated: " + strings.Join(rows, ", ")
}
