package differences

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/internal/method/difference"
	"github.com/saddle/saddle/newton"
	"github.com/saddle/saddle/sparse"
)

// spoilable is f = a²·b and c = a·log b, on a ≥ 2, with a hook that spoils its derivatives.
type spoilable struct {
	supplies form.Order
	spoil    func(*form.Evaluation)
}

func (p spoilable) Describe() *form.Description {
	return &form.Description{
		Start: []float64{2, 3}, Lower: []float64{2, math.Inf(-1)}, RowLower: []float64{0}, RowUpper: []float64{1},
		Supplies: p.supplies, Names: []string{"a", "b"}, RowNames: []string{"cap"},
		Jacobian: sparse.Coordinates{Row: []int32{0, 0}, Col: []int32{1, 0}},
		Hessian:  sparse.Coordinates{Row: []int32{0, 0, 1}, Col: []int32{0, 1, 1}},
	}
}

func (p spoilable) Evaluate(_ context.Context, e *form.Evaluation) error {
	a, b := e.X[0], e.X[1]
	if a < 2 || e.Order > p.supplies {
		panic("asked for more than the problem offers")
	}
	if b <= 0 {
		return &newton.UndefinedError{Row: 0, Operation: "log"}
	}
	e.Objective, e.RowValues[0] = a*a*b, a*math.Log(b)
	if e.Order >= form.Gradients {
		e.Gradient[0], e.Gradient[1], e.Jacobian[0], e.Jacobian[1] = 2*a*b, a*a, a/b, math.Log(b)
	}
	if s, w := e.ObjectiveWeight, e.RowWeights[0]; e.Order == form.Hessians {
		e.Hessian[0], e.Hessian[1], e.Hessian[2] = 2*s*b, 2*s*a+w/b, -w*a/(b*b)
	}
	if p.spoil != nil {
		p.spoil(e)
	}
	return nil
}

func TestDifferencesSupplyGradientsAtABound(t *testing.T) {
	p := Estimate(spoilable{supplies: form.Values}, difference.Steps{})
	e := p.Describe().NewEvaluation()
	e.Order, e.X = form.Gradients, []float64{2, 3}
	if err := p.Evaluate(t.Context(), e); err != nil || p.Describe().Supplies != form.Gradients ||
		!floats.EqualApprox(e.Gradient, []float64{12, 4}, 1e-9) || !floats.EqualApprox(e.Jacobian, []float64{2.0 / 3, math.Log(3)}, 1e-9) {
		t.Fatalf("Evaluate = %+v, %v", e, err)
	}
}

func TestTheNoiseOfSinglePrecisionIsReportedWhereItIs(t *testing.T) {
	p := Estimate(spoilable{form.Values, func(e *form.Evaluation) { e.Objective = float64(float32(e.Objective)) }}, difference.Steps{})
	e := p.Describe().NewEvaluation()
	e.Order, e.X = form.Gradients, []float64{2.5, 3.1}
	if err := p.Evaluate(t.Context(), e); err != nil {
		t.Fatal(err)
	}
	// Near 19, single precision has a spacing of 2e-6.
	if noise := e.Noise; noise.Objective < 5e-7 || noise.Objective > 1e-5 || noise.RowValues[0] > 1e-13 {
		t.Errorf("the noise is %+v", noise)
	}
	got, bounds := slices.Concat(e.Gradient, e.Jacobian), slices.Concat(e.Noise.Gradient, e.Noise.Jacobian)
	for k, want := range []float64{15.5, 6.25, 2.5 / 3.1, math.Log(3.1)} {
		if math.Abs(got[k]-want) > 2*bounds[k] || bounds[k] > 0.02*want {
			t.Errorf("entry %d is %v ± %v; want %v", k, got[k], bounds[k], want)
		}
	}
}

func TestDerivativeCheckNamesTheOneWrongEntry(t *testing.T) {
	for want, spoil := range map[string]func(*form.Evaluation){
		"": nil,
		`gradient at variable 1 ("b") is given as 5, but finite differences give 4`: func(e *form.Evaluation) { e.Gradient[1]++ },
		`Jacobian at row 0 ("cap"), variable 0 ("a")`:                               func(e *form.Evaluation) { e.Jacobian[1] *= 1.01 },
		`Hessian at variable 1 ("b"), variable 0 ("a")`:                             func(e *form.Evaluation) { e.Hessian[1] *= 2 },
		"undefined at the start":                                                    func(e *form.Evaluation) { e.Gradient[0] = math.NaN() },
	} {
		got, err := Check(t.Context(), spoilable{form.Hessians, spoil}, []float64{2, 3})
		if err != nil || len(got) != min(len(want), 1) || !strings.Contains(strings.Join(got, ""), want) {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}
