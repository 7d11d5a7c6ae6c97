package safeguarded

import (
	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/internal/base/vector"
)

// lambdaStep finds the step length of λ. By (35), a length t leaves ∇ₓL = rest + (α − t)·along in the linear model.
type lambdaStep struct{ rest, along []float64 }

func newLambdaStep(f *form.Form) lambdaStep {
	return lambdaStep{make([]float64, f.N), make([]float64, f.N)}
}

// length is the one between those of x and w that leaves the least ‖∇ₓL‖.
func (l lambdaStep) length(v *iterate.Point, d iterate.Unknowns, alpha, dualAlpha float64) float64 {
	f := v.Form
	if alpha == dualAlpha || len(f.Equalities) == 0 {
		return alpha
	}
	clear(l.along)
	for j, r := range v.Dual {
		l.rest[j] = (1 - alpha) * r
	}
	for k, at := range f.Sides[:f.BoundSides] {
		l.rest[at.Body] += (alpha - dualAlpha) * at.Sign * d.W[k]
	}
	for i, change := range d.Y {
		into := l.along
		if !f.IsEquality(i) {
			into, change = l.rest, (alpha-dualAlpha)*change
		}
		rows, values := v.Gradients.Column(i)
		for e, j := range rows {
			into[j] += change * values[e]
		}
	}
	best := alpha + vector.Dot(l.rest, l.along)/vector.Dot(l.along, l.along)
	if !vector.IsFinite(best) {
		return alpha
	}
	return min(max(best, min(alpha, dualAlpha)), max(alpha, dualAlpha))
}
