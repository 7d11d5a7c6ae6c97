package sensitivity

import (
	"context"
	"math"

	"github.com/saddle/saddle/internal/base/vector"
)

// Kind is a reason why a derivative does not exist, or cannot be found.
type Kind int

// The kinds.
const (
	WeaklyActive Kind = iota
	DependentRows
	SingularHessian
	Undefined
	NoHessian
	Unsettled // no set of active bounds was found that fits the answer
)

// Obstacle is such a reason, with the variables and the rows that it concerns.
type Obstacle struct {
	Kind            Kind
	Variables, Rows []int
	Operation       string // that is undefined
}

// All empirical.
const (
	nullShift      = 1e-9 // of the scaled matrix, for inverse iteration
	nullIterations = 3
	involved       = 1e-3 // the share of a null vector's largest entry from which another counts
)

// Obstacle returns what denies the answer every derivative, or nil.
func (a *Analysis) Obstacle() *Obstacle { return a.obstacle }

func (a *Analysis) obstacleAt(kind Kind, bodies []int) *Obstacle {
	o := &Obstacle{Kind: kind}
	for _, k := range bodies {
		if a.isRow(k) {
			o.Rows = append(o.Rows, k-a.firstRow)
		} else if !a.isBorder(k) {
			o.Variables = append(o.Variables, k)
		}
	}
	return o
}

// findNullVector leaves one of the singular matrix in answer.
func (a *Analysis) findNullVector(ctx context.Context) error {
	if size := vector.MaxAbs(a.answer); size > singularGrowth && vector.IsFinite(size) { // the test of the factor has found one
		return nil
	}
	for column := range a.origins {
		*a.matrix.Diagonal(column) += nullShift * a.signOf(column)
	}
	_, err := a.solver.Update(ctx)
	a.randomize(a.answer)
	for k := 0; k < nullIterations && err == nil; k++ {
		largest := vector.MaxAbs(a.answer)
		for column, value := range a.answer {
			a.rhs[column] = value / largest
		}
		_, err = a.solve(ctx, solvable)
	}
	return err
}

// blame reads a null vector. If it moves x, the Hessian is flat that way. If not, it is a combination of rows that vanishes on the free variables.
func (a *Analysis) blame(null []float64) *Obstacle {
	kind, from, to := SingularHessian, 0, a.form.N
	if vector.MaxAbs(null[from:to]) < involved*vector.MaxAbs(null) {
		kind, from, to = DependentRows, a.matrix.Variables, a.matrix.Variables+a.form.M
	}
	var bodies []int
	clear(a.u)
	for column, least := from, involved*vector.MaxAbs(null[from:to]); column < to; column++ {
		if k := a.origins[column]; math.Abs(null[column]) > least {
			bodies, a.u[k] = append(bodies, k), a.scale[column]*null[column]
		}
	}
	if kind == DependentRows {
		bodies = append(bodies, a.boundsUnder(bodies)...)
	}
	return a.obstacleAt(kind, bodies)
}

// boundsUnder returns the active bounds that balance the multipliers u of these rows.
func (a *Analysis) boundsUnder(rows []int) (variables []int) {
	largest := 0.0
	for _, k := range rows {
		largest = max(largest, math.Abs(a.u[k])*a.bodies[k].size)
	}
	a.multiply(a.r, a.u)
	for j, b := range a.bodies[:a.variables] {
		if b.kept && b.active != Neither && math.Abs(a.r[j])*b.size > involved*largest {
			variables = append(variables, j)
		}
	}
	return variables
}
