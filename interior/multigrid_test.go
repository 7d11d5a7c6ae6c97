package interior_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/method/multigrid/meshtest"
	"github.com/saddle/saddle/newton"
)

// quadratic is ½xᵀQx + gᵀx with linear rows.
type quadratic struct {
	interior.Description
	q, g, slopes []float64
}

func (p *quadratic) Describe() *interior.Description { return &p.Description }

func (p *quadratic) Evaluate(_ context.Context, e *interior.Evaluation) error {
	gradient := slices.Clone(p.g)
	for k, value := range p.q {
		i, j := p.Hessian.Row[k], p.Hessian.Col[k]
		if gradient[i] += value * e.X[j]; i != j {
			gradient[j] += value * e.X[i]
		}
	}
	e.Objective = 0
	for j, x := range e.X {
		e.Objective += x * (gradient[j] + p.g[j]) / 2
	}
	clear(e.RowValues)
	for k, slope := range p.slopes {
		e.RowValues[p.Jacobian.Row[k]] += slope * e.X[p.Jacobian.Col[k]]
	}
	copy(e.Gradient, gradient)
	copy(e.Jacobian, p.slopes)
	for k := range min(len(e.Hessian), len(p.q)) {
		e.Hessian[k] = e.ObjectiveWeight * p.q[k]
	}
	return nil
}

// heating minimises ½·tracking·‖y‖² − pull·(y, w) + ½·cost·‖u‖² subject to −Δy = u, by finite elements
// on a shuffled mesh. Here w = sin πx₁·sin πx₂·sin πx₃, for which −Δw = 3π²·w and ‖w‖² = ⅛.
type heating struct {
	side                 int
	tracking, pull, cost float64
	stateMax, controlMax float64 // of their sizes
	spread               float64 // of the units
	meanMax              float64 // if not 0, the most that ∫y may be
}

const lowestMode = 3 * math.Pi * math.Pi

func (h heating) problem() *quadratic {
	random := rand.New(rand.NewPCG(1, 1))
	cube := meshtest.NewCube(h.side, random)
	n := len(cube.Nodes)
	unit, rowUnit := meshtest.Units(2*n, h.spread, random), meshtest.Units(n, h.spread, random)
	p := &quadratic{g: make([]float64, 2*n)}
	p.Start, p.RowLower, p.RowUpper, p.Linear = make([]float64, 2*n), make([]float64, n), make([]float64, n), true
	for j, size := range unit {
		most := []float64{h.stateMax, h.controlMax}[j/n] / size
		p.Lower, p.Upper = append(p.Lower, -most), append(p.Upper, most)
	}
	addSlope := func(i, j int, slope float64) {
		p.Jacobian.Add(i, j)
		p.slopes = append(p.slopes, slope*unit[j])
	}
	for j, at := range cube.Nodes {
		for k := cube.Mass.ColStart[j]; k < cube.Mass.ColStart[j+1]; k++ {
			i, mass := int(cube.Mass.RowIndex[k]), cube.Mass.Values[k]
			addSlope(i, j, rowUnit[i]*cube.Stiffness.Values[k])
			addSlope(i, n+j, -rowUnit[i]*mass)
			p.g[i] -= h.pull * mass * unit[i] * math.Sin(math.Pi*at.X) * math.Sin(math.Pi*at.Y) * math.Sin(math.Pi*at.Z)
			if i <= j {
				p.Hessian.Add(i, j)
				p.Hessian.Add(n+i, n+j)
				p.q = append(p.q, h.tracking*mass*unit[i]*unit[j], h.cost*mass*unit[n+i]*unit[n+j])
			}
		}
		if h.meanMax != 0 {
			addSlope(n, j, math.Pow(float64(h.side), -3))
		}
	}
	if h.meanMax != 0 {
		p.RowLower, p.RowUpper = append(p.RowLower, -inf), append(p.RowUpper, h.meanMax)
	}
	return p
}

// solveBy also returns the inner solver that the solve began with.
func solveBy(t *testing.T, p interior.Problem, inner interior.InnerName, change func(*interior.Options)) (interior.Result, interior.InnerName) {
	t.Helper()
	opts := interior.DefaultOptions()
	if opts.Inner = inner; change != nil {
		change(&opts)
	}
	r, err := interior.Solve(t.Context(), p, opts, interior.Observer{Started: func(s interior.Started) { inner = s.Inner }})
	if err != nil {
		t.Fatal(err)
	}
	return r, inner
}

// reserving counts the bytes that a solve reserves, and refuses any beyond a limit.
type reserving struct{ total, limit int64 }

var errNoMemory = errors.New("no memory")

func (r *reserving) apply(o *interior.Options) {
	o.Reserve = func(bytes int64) error {
		if r.limit > 0 && r.total+bytes > r.limit {
			return errNoMemory
		}
		r.total += bytes
		return nil
	}
}

func TestMultigridControlsHeatOnAShuffledMeshInAnyUnits(t *testing.T) {
	// The optimum is y = w/(1 + cost·λ²). Linear elements on this mesh miss it by about a tenth.
	const cost = 1e-3
	want := -1 / (16 * (1 + cost*lowestMode*lowestMode))
	for _, spread := range []float64{1, 100} {
		h := heating{side: 12, tracking: 1, pull: 1, cost: cost, stateMax: inf, controlMax: inf, spread: spread}
		r, inner := solveBy(t, h.problem(), interior.InnerMultigrid, nil)
		wantStatus(t, r, newton.Optimal)
		if math.Abs(r.Objective/want-1) > 0.1 || inner != interior.InnerMultigrid || r.Unverified != "" {
			t.Errorf("units up to %g: %s reached %g, want %g; unverified: %q", spread, inner, r.Objective, want, r.Unverified)
		}
	}
}

func TestMultigridAgreesWithDirect(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	for name, h := range map[string]heating{
		"bounded controls": {cost: 1e-3, stateMax: inf, controlMax: 8, spread: 1},
		"other units":      {cost: 1e-3, stateMax: inf, controlMax: 8, spread: 100},
		"bounded states":   {cost: 1e-3, stateMax: 0.3, controlMax: inf, spread: 1},
		"a dense row":      {cost: 1e-3, stateMax: inf, controlMax: 8, spread: 1, meanMax: 0.05},
		"bang-bang":        {stateMax: 0.3, controlMax: 20, spread: 1},
	} {
		h.side, h.tracking, h.pull = 10, 1, 1
		want, _ := solveBy(t, h.problem(), interior.InnerDirect, nil)
		r, _ := solveBy(t, h.problem(), interior.InnerMultigrid, nil)
		wantStatus(t, r, newton.Optimal)
		// Where the bounds pin both a state and its control, direct has to take over.
		if r.InnerIterations > 60*r.Iterations && h.cost > 0 {
			t.Errorf("%s: %d steps in %d iterations", name, r.InnerIterations, r.Iterations)
		}
		wantNear(t, name, []float64{r.Objective}, []float64{want.Objective}, 1e-8)
	}
}

// Late in mode paper, (44) asks for nearly all that rounding allows, and the more so the shorter the memory.
func TestMultigridNeedsFewerStepsUnderTheNonmonotoneRule(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	var steps [2]int
	for i, memory := range []int{0, 4} {
		r, _ := solveBy(t, example(t, "P5-3D", 24), interior.InnerMultigrid, func(o *interior.Options) { o.Mode, o.Memory = newton.Paper, memory })
		wantStatus(t, r, newton.Optimal)
		steps[i] = r.InnerIterations
	}
	if steps[1] >= steps[0] {
		t.Errorf("N = 0 takes %d steps, and N = 4 takes %d", steps[0], steps[1])
	}
}

// With ½(cost·‖u‖² − ‖y‖²), the origin is stationary. It is a minimum only if cost·λ² > 1 for the lowest mode.
func TestMultigridTellsASaddlePointFromAMinimum(t *testing.T) {
	for _, share := range []float64{0.5, 2} {
		h := heating{side: 9, tracking: -1, cost: share / (lowestMode * lowestMode), stateMax: inf, controlMax: 1, spread: 1}
		r, _ := solveBy(t, h.problem(), interior.InnerMultigrid, nil)
		wantStatus(t, r, newton.Optimal)
		if left := r.Objective < -1e-6; left != (share < 1) || r.Unverified != "" {
			t.Errorf("cost·λ² = %g: the objective is %g; unverified: %q", share, r.Objective, r.Unverified)
		}
	}
}

func TestMultigridSaysWhenThereIsNoMemoryToCheckTheCurvature(t *testing.T) {
	h := heating{side: 10, tracking: -1, cost: 2 / (lowestMode * lowestMode), stateMax: inf, controlMax: inf, spread: 1}
	var ample reserving
	checked, _ := solveBy(t, h.problem(), interior.InnerMultigrid, ample.apply)
	scarce := reserving{limit: ample.total - 1}
	r, _ := solveBy(t, h.problem(), interior.InnerMultigrid, scarce.apply)
	wantStatus(t, r, newton.Optimal)
	if checked.Unverified != "" || !strings.Contains(r.Unverified, "memory") {
		t.Errorf("unverified: %q with enough memory, and %q without", checked.Unverified, r.Unverified)
	}

	// That search leaves a plain saddle point.
	h.cost, h.controlMax = h.cost/8, 1
	scarce.total = 0
	if r, _ = solveBy(t, h.problem(), interior.InnerMultigrid, scarce.apply); !(r.Objective < -1e-6) {
		t.Errorf("%s at %g", r.Status, r.Objective)
	}

	opts := interior.DefaultOptions()
	opts.Inner = interior.InnerMultigrid
	(&reserving{limit: 1 << 20}).apply(&opts)
	if _, err := interior.Solve(t.Context(), h.problem(), opts, interior.Observer{}); !errors.Is(err, errNoMemory) {
		t.Errorf("got %v, want the refusal", err)
	}
}

func TestAutoTakesMultigridForALargeSolidOnAnyThreads(t *testing.T) {
	if testing.Short() {
		t.Skip("solves 50,000 variables twice")
	}
	var first interior.Result
	for _, threads := range []int{1, 2} {
		r, inner := solveBy(t, example(t, "P5-3D", 32), interior.InnerAuto, func(o *interior.Options) { o.Threads, o.MaxIter = threads, 3 })
		if threads == 1 {
			first = r
		}
		if inner != interior.InnerMultigrid || !slices.Equal(r.X, first.X) {
			t.Errorf("%d threads: %s reached %v, against %v on one", threads, inner, r.Objective, first.Objective)
		}
	}
	for name, grid := range map[string]int{"P5-3D": 12, "P5": 100} {
		if _, inner := solveBy(t, example(t, name, grid), interior.InnerAuto, func(o *interior.Options) { o.MaxIter = 0 }); inner != interior.InnerDirect {
			t.Errorf("%s:%d takes %s", name, grid, inner)
		}
	}
}
