package model

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/saddle/saddle/interior"
)

// denseEvaluation is a problem at one point. The Hessian weighs the objective by 2 and row i by i+3.
type denseEvaluation struct {
	objective         float64
	rows, gradient    []float64
	jacobian, hessian map[[2]int32]float64 // non-zeros; of the Hessian, the upper triangle
}

func denseAt(t *testing.T, p interior.Problem, x ...float64) denseEvaluation {
	t.Helper()
	d := p.Describe()
	e := d.NewEvaluation()
	e.Order, e.X, e.ObjectiveWeight = interior.Hessians, x, 2
	for i := range e.RowWeights {
		e.RowWeights[i] = float64(i + 3)
	}
	for range 2 { // the second time, the outputs hold stale values
		if err := p.Evaluate(t.Context(), e); err != nil {
			t.Fatal(err)
		}
	}
	dense := denseEvaluation{e.Objective, e.RowValues, e.Gradient, map[[2]int32]float64{}, map[[2]int32]float64{}}
	for k, value := range e.Jacobian {
		if value != 0 {
			dense.jacobian[[2]int32{d.Jacobian.Row[k], d.Jacobian.Col[k]}] += value
		}
	}
	for k, value := range e.Hessian {
		if i, j := d.Hessian.Row[k], d.Hessian.Col[k]; value != 0 {
			dense.hessian[[2]int32{min(i, j), max(i, j)}] += value
		}
	}
	return dense
}

func mustBlocks(t *testing.T, q *Blocks) interior.Problem {
	t.Helper()
	p, err := q.Problem(t.Context(), Limits{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func triplets(entries ...[3]float64) (b SparseMatrix) {
	for _, e := range entries {
		b.Add(int(e[0]), int(e[1]), e[2])
	}
	return b
}

func TestASymmetricBlockMeansTheSameInEveryForm(t *testing.T) {
	// With q = x² + 3xy, the objective is 1 + 5x − y + q and the rows are 2y and x + q. At (2, −1), q = −2.
	want := denseEvaluation{
		objective: 10, rows: []float64{-2, 0}, gradient: []float64{6, 5},
		jacobian: map[[2]int32]float64{{0, 1}: 2, {1, 0}: 2, {1, 1}: 6},
		hessian:  map[[2]int32]float64{{0, 0}: 12, {0, 1}: 18},
	}
	for name, h := range map[string]SparseMatrix{
		"upper":          triplets([3]float64{0, 0, 2}, [3]float64{0, 1, 3}),
		"lower":          triplets([3]float64{1, 0, 3}, [3]float64{0, 0, 2}),
		"full":           triplets([3]float64{1, 0, 3}, [3]float64{0, 0, 2}, [3]float64{0, 1, 3}),
		"repeated":       triplets([3]float64{0, 0, 1}, [3]float64{0, 1, 1}, [3]float64{0, 1, 2}, [3]float64{0, 0, 1}),
		"full, repeated": triplets([3]float64{0, 1, 1}, [3]float64{1, 0, 3}, [3]float64{0, 1, 2}, [3]float64{0, 0, 2}),
	} {
		p := mustBlocks(t, &Blocks{
			Constant: 1, Gradient: []float64{5, -1}, Hessian: h, Rows: 2,
			Jacobian:      triplets([3]float64{0, 1, 1}, [3]float64{1, 0, 1}, [3]float64{0, 1, 1}),
			QuadraticRows: []QuadraticRow{{Row: 1, Hessian: h}},
		})
		if got := denseAt(t, p, 2, -1); !reflect.DeepEqual(got, want) || p.Describe().Linear {
			t.Errorf("%s: got %+v, linear %v; want %+v", name, got, p.Describe().Linear, want)
		}
	}
}

func TestAQuadraticObjectiveOverLinearRowsIsLinear(t *testing.T) {
	if !mustBlocks(t, &Blocks{Variables: 1, Hessian: triplets([3]float64{0, 0, 1})}).Describe().Linear {
		t.Error("Linear is not set")
	}
}

func TestQuadraticErrorsNameTheFieldAndThePosition(t *testing.T) {
	for want, q := range map[string]Blocks{
		"variables: there are 0":               {},
		"gradient[1]: it is NaN":               {Gradient: []float64{0, math.NaN()}},
		"lower[0]: it is +Inf":                 {Lower: []float64{math.Inf(1)}},
		"upper: its length is 1, not 2":        {Variables: 2, Upper: []float64{1}},
		"jacobian: entry 0 is at (1, 0)":       {Variables: 1, Rows: 1, Jacobian: triplets([3]float64{1, 0, 1})},
		"hessian.values[0]: it is +Inf":        {Variables: 1, Hessian: triplets([3]float64{0, 0, math.Inf(1)})},
		"hessian.values: 1 values for 0":       {Variables: 1, Hessian: SparseMatrix{Values: []float64{1}}},
		"(0, 1) is 1 but (1, 0) is 2":          {Variables: 2, Hessian: triplets([3]float64{0, 1, 1}, [3]float64{1, 0, 2})},
		"quadratic_rows[0].row: it is 0":       {Variables: 1, QuadraticRows: []QuadraticRow{{}}},
		"quadratic_rows[0].hessian: entry 0 i": {Variables: 1, Rows: 1, QuadraticRows: []QuadraticRow{{0, triplets([3]float64{0, 1, 1})}}},
	} {
		if _, err := q.Problem(t.Context(), Limits{}); !errors.As(err, new(*FieldError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
	if _, err := (&Blocks{Variables: 2e9}).Problem(t.Context(), Limits{Variables: 10}); !errors.As(err, new(*LimitError)) {
		t.Errorf("two billion variables: got %v; want a LimitError", err)
	}
}
