package integration

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/integration/internal/asl"
	"github.com/saddle/saddle/integration/internal/harness"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/text"
	"github.com/saddle/saddle/model"
	"github.com/saddle/saddle/sparse"
)

func TestDerivativesAgreeWithASL(t *testing.T) {
	driver := aslDriver(t)
	for k, path := range slices.Concat(corpusNL(t, "cute"), corpusNL(t, "engineering")) {
		if testing.Short() && k%20 != 0 {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			data := readUnzipped(t, path)
			problem, _, err := model.ReadNL(t.Context(), data, model.NLOptions{})
			if err != nil {
				t.Fatal(err)
			}
			compareWithASL(t, driver, data, problem)
		})
	}
}

func TestUnusualNLFilesAgreeWithASLOrAreRefusedByName(t *testing.T) {
	refused := map[string]string{
		"mp_feasible.nl": "logical", "mp_test.nl": "logical", "scip_logic1.nl": "logical",
		"mp_element.nl": `"element"`, "pounce_idaes_helmholtz.nl": `"vf_hp"`, "uno_hs068.nl": `"myerf"`, "uno_hs069.nl": `"myerf"`,
		"scip_sos1a.nl": "SOS", "scip_sos2a.nl": "SOS", "scip_suffix1.nl": "SOS",
	}
	const pairs = "ASL evaluates the body of a complementarity row, and we its error"
	misleadASL := map[string]string{
		"moi_hs071_free_constraint.nl": "its column counts are wrong",
		"pounce_parametric.nl":         "its header leaves out a nonlinear row and the gradient",
		"mp_numberof.nl":               "ASL gives the step function numberof a slope",
		"amplnlreader_bard1.nl":        pairs, "moi_josephy.nl": pairs, "pyomo_t1a_nlxfrm.nl": pairs,
		"pyomo_cov3_nlxfrm.nl": "it has no variables",
	}
	driver := aslDriver(t)
	for _, path := range corpusNL(t, "formats") {
		name := filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			data := readUnzipped(t, path)
			problem, _, err := model.ReadNL(t.Context(), data, model.NLOptions{})
			switch reason := refused[name]; {
			case reason != "":
				if err == nil || !strings.Contains(err.Error(), reason) {
					t.Errorf("ReadNL = %v; want a refusal that names %s", err, reason)
				}
			case strings.HasSuffix(name, "_suspect.nl"): // inconsistent, so there is no right answer
			case err != nil:
				t.Error(err)
			case misleadASL[name] != "":
				t.Log("read, but not compared:", misleadASL[name])
			default:
				compareWithASL(t, driver, data, problem)
			}
		})
	}
}

func aslDriver(t *testing.T) asl.Driver {
	t.Helper()
	driver, err := asl.Build(t.TempDir())
	if err != nil {
		t.Skip(err)
	}
	return driver
}

func corpusNL(t *testing.T, folder string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(harness.Shared(t, "corpus", folder), "*.nl*"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no models in corpus/%s: %v", folder, err)
	}
	return paths
}

func readUnzipped(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err == nil {
		data, err = text.Gunzip(t.Context(), data, 0)
	}
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// compareWithASL requires the same answers wherever ASL has finite ones.
func compareWithASL(t *testing.T, driver asl.Driver, data []byte, problem interior.Problem) {
	d := problem.Describe()
	points := asl.Points(d)
	theirs, answers, err := driver.Evaluate(data, points)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(slices.Concat(d.Start, d.Lower, d.Upper, d.RowLower, d.RowUpper),
		slices.Concat(theirs.Start, theirs.Lower, theirs.Upper, theirs.RowLower, theirs.RowUpper)) {
		t.Error("the start or the bounds differ from ASL's")
	}
	for k, e := range points {
		want, where := answers[k], []string{"at the start", "nearby"}[k]
		want.Order = definedOrder(want)
		if e.Order = want.Order; e.Order < interior.Hessians {
			t.Logf("%s, ASL is defined only to order %d", where, e.Order)
		}
		if e.Order == 0 {
			continue
		}
		if err := problem.Evaluate(t.Context(), e); err != nil {
			t.Errorf("%s: %v; ASL has an answer", where, err)
			continue
		}
		requireClose(t, "objective "+where, []float64{e.Objective}, []float64{want.Objective}, 0)
		requireClose(t, "rows "+where, e.RowValues, want.RowValues, largestProduct(theirs.Jacobian, want, e.X))
		if e.Order >= interior.Gradients {
			requireClose(t, "gradient "+where, e.Gradient, want.Gradient, 0)
			got, want := onOnePattern(t, d.Jacobian, e.Jacobian, theirs.Jacobian, want.Jacobian)
			requireClose(t, "Jacobian "+where, got, want, 0)
		}
		if e.Order >= interior.Hessians {
			got, want := onOnePattern(t, upperTriangle(d.Hessian), e.Hessian, theirs.Hessian, want.Hessian)
			requireClose(t, "Hessian "+where, got, want, 0)
		}
	}
}

// definedOrder also counts as undefined the infinities and NaNs that ASL lets through.
func definedOrder(e *interior.Evaluation) interior.Order {
	for order, outputs := range [][]float64{append(slices.Clip(e.RowValues), e.Objective), slices.Concat(e.Gradient, e.Jacobian), e.Hessian} {
		if slices.ContainsFunc(outputs, func(v float64) bool { return math.IsNaN(v - v) }) {
			return min(e.Order, interior.Order(order))
		}
	}
	return e.Order
}

func upperTriangle(c sparse.Coordinates) (upper sparse.Coordinates) {
	for k, i := range c.Row {
		upper.Add(int(min(i, c.Col[k])), int(max(i, c.Col[k])))
	}
	return upper
}

// onOnePattern returns the entries of two matrices on the union of their patterns.
func onOnePattern(t *testing.T, a sparse.Coordinates, aValues []float64, b sparse.Coordinates, bValues []float64) (x, y []float64) {
	both := sparse.Coordinates{Row: slices.Concat(a.Row, b.Row), Col: slices.Concat(a.Col, b.Col)}
	size := int(slices.Max(slices.Concat(both.Row, both.Col, []int32{0}))) + 1
	pattern, slots, err := sparse.Compress(size, size, both)
	if err != nil {
		t.Fatal(err)
	}
	first, second := sparse.NewMatrix(pattern), sparse.NewMatrix(pattern)
	first.Assemble(slots[:a.Len()], aValues)
	second.Assemble(slots[a.Len():], bValues)
	return first.Values, second.Values
}

// largestProduct estimates the largest term that is summed into a row.
func largestProduct(jacobian sparse.Coordinates, e *interior.Evaluation, x []float64) (largest float64) {
	for k, j := range jacobian.Col {
		if e.Order >= interior.Gradients {
			largest = max(largest, math.Abs(e.Jacobian[k]*x[j]))
		}
	}
	return largest
}

// requireClose allows each entry a relative error, and the rounding that
// cancellation leaves among the larger entries, or among terms of the given size.
func requireClose(t *testing.T, what string, got, want []float64, terms float64) {
	t.Helper()
	largest := 1.0
	for _, v := range want {
		largest = max(largest, math.Abs(v))
	}
	for k, v := range want {
		if !(math.Abs(got[k]-v) <= 1e-9*math.Abs(v)+1e-13*largest+1e-15*terms) {
			t.Errorf("%s: entry %d is %.17g; want %.17g, among entries of up to %.3g", what, k, got[k], v, largest)
			return
		}
	}
}
