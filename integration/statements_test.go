package integration

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/integration/internal/harness"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/api/wire"
)

const hs71Formulas = `{"formulas": {
	"variables": [{"name": "x1", "start": 1, "lower": 1, "upper": 5}, {"name": "x2", "start": 5, "lower": 1, "upper": 5},
		{"name": "x3", "start": 5, "lower": 1, "upper": 5}, {"name": "x4", "start": 1, "lower": 1, "upper": 5}],
	"minimize": "x1*x4*(x1+x2+x3) + x3", "constraints": ["x1*x2*x3*x4 >= 25", "x1^2 + x2^2 + x3^2 + x4^2 = 40"]}}`

// In these files a semicolon stands for a line end.
const hs71NL = `g3 1 1 0; 4 2 1 0 1; 2 1; 0 0; 4 4 4; 0 0 0 1; 0 0 0 0 0; 8 4; 0 0; 0 0 0 0 0
C0;o2;o2;o2;v0;v1;v2;v3
C1;o54;4;o5;v0;n2;o5;v1;n2;o5;v2;n2;o5;v3;n2
O0 0;o2;o2;v0;v3;o54;3;v0;v1;v2
x4;0 1;1 5;2 5;3 1;r;2 25;4 40;b;0 1 5;0 1 5;0 1 5;0 1 5;k3;2;4;6
J0 4;0 0;1 0;2 0;3 0;J1 4;0 0;1 0;2 0;3 0;G0 4;0 0;1 0;2 1;3 0
`

// hs71ByHand has derivatives worked out by hand.
type hs71ByHand struct{}

func (hs71ByHand) Describe() *interior.Description {
	d := &interior.Description{
		Start: []float64{1, 5, 5, 1}, Lower: []float64{1, 1, 1, 1}, Upper: []float64{5, 5, 5, 5},
		RowLower: []float64{25, 40}, RowUpper: []float64{math.Inf(1), 40},
	}
	for k := range 8 {
		d.Jacobian.Add(k/4, k%4)
	}
	for i := range 4 {
		for j := range i + 1 {
			d.Hessian.Add(i, j)
		}
	}
	return d
}

func (hs71ByHand) Evaluate(_ context.Context, e *interior.Evaluation) error {
	a, b, c, d := e.X[0], e.X[1], e.X[2], e.X[3]
	f, p, s := e.ObjectiveWeight, e.RowWeights[0], 2*e.RowWeights[1]
	e.Objective = a*d*(a+b+c) + c
	copy(e.RowValues, []float64{a * b * c * d, a*a + b*b + c*c + d*d})
	copy(e.Gradient, []float64{d * (2*a + b + c), a * d, a*d + 1, a * (a + b + c)})
	copy(e.Jacobian, []float64{b * c * d, a * c * d, a * b * d, a * b * c, 2 * a, 2 * b, 2 * c, 2 * d})
	copy(e.Hessian, []float64{
		2*f*d + s,
		f*d + p*c*d, s,
		f*d + p*b*d, p * a * d, s,
		f*(2*a+b+c) + p*b*c, f*a + p*a*c, f*a + p*a*b, s,
	})
	return nil
}

func fileRequest(content string) *pb.SolveRequest {
	return &pb.SolveRequest{Problem: &pb.SolveRequest_File{File: &pb.File{Content: []byte(strings.ReplaceAll(content, ";", "\n"))}}}
}

// wantAnswer compares the objective, x, the row duals and the lower bounds' duals, in that order.
func wantAnswer(t *testing.T, form string, r *pb.Result, err error, want []float64) {
	t.Helper()
	got := slices.Concat([]float64{r.GetObjective()}, r.GetX(), r.GetRowDuals(), r.GetLowerDuals())
	if r.GetStatus() != pb.Status_STATUS_OPTIMAL || !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 2e-7 }) {
		t.Errorf("as %s: got %v, %v, %v; want %v", form, r.GetStatus(), got, err, want)
	}
}

func TestHS71IsTheSameAsFormulasCallbacksAndNL(t *testing.T) {
	// The objective and x are Hock and Schittkowski's. The duals solve ∇f = c′ᵀ·y + z there.
	want := []float64{17.0140173, 1, 4.7429996, 3.8211500, 1.3794083, 0.5522937, -0.1614686, 1.0878712, 0, 0, 0}
	client := clientOf(t, harness.Serve(t))
	for form, request := range map[string]*pb.SolveRequest{"formulas": requestOf(t, hs71Formulas), ".nl": fileRequest(hs71NL)} {
		result, err := client.Result(t.Context(), request)
		wantAnswer(t, form, result, err, want)
	}
	result, err := client.Solve(t.Context(), hs71ByHand{}, interior.DefaultOptions(), interior.Observer{})
	wantAnswer(t, "callbacks", wire.FromInteriorResult(result), err, want)
}

func TestAQPIsTheSameAsBlocksQPSAndNL(t *testing.T) {
	// Minimise x² + xy + y² + 3x + 4 with x + y ≥ 2 and x, y ≥ 0. At (0, 2) the gradient is (5, 4) = 4·(1, 1) + (1, 0).
	want := []float64{8, 0, 2, 4, 1, 0}
	client := clientOf(t, harness.Serve(t))
	for form, request := range map[string]*pb.SolveRequest{
		"blocks": requestOf(t, `{"blocks": {"variables": {"lower": [0, 0]}, "rows": {"lower": [2]}, "gradient": [3, 0], "constant": 4,
			"hessian": {"row_indices": [0, 1, 1], "column_indices": [0, 0, 1], "values": [2, 1, 2]},
			"jacobian": {"row_indices": [0, 0], "column_indices": [0, 1], "values": [1, 1]}}}`),
		"QPS": fileRequest("NAME qp;ROWS; N cost; G sum;COLUMNS; x cost 3 sum 1; y sum 1;RHS; b sum 2 cost -4;QUADOBJ; x x 2; x y 1; y y 2;ENDATA;"),
		".nl": fileRequest("g3 1 1 0; 2 1 1 0 0; 0 1; 0 0; 0 2 0; 0 0 0 1; 0 0 0 0 0; 2 2; 0 0; 0 0 0 0 0;" +
			"C0;n0;O0 0;o54;4;o5;v0;n2;o2;v0;v1;o5;v1;n2;n4;r;2 2;b;2 0;2 0;k1;1;J0 2;0 1;1 1;G0 2;0 3;1 0;"),
	} {
		result, err := client.Result(t.Context(), request)
		wantAnswer(t, form, result, err, want)
	}
}
