package interior_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

// Each case is one kind of trouble, with its answer worked out by hand.
var troubles = map[string]struct {
	statement
	x, duals []float64
	tol      float64
}{
	"undefined at the start":     {statement: statement{variables: vars(free("x", 0)), objective: "2*x - log(x)"}, x: []float64{0.5}},
	"undefined at the full step": {statement: statement{variables: vars(free("x", 7)), objective: "x - 2*log(x)"}, x: []float64{2}},
	"undefined past a bound":     {statement: statement{variables: vars(within("x", -3, 0, inf)), objective: "x^1.5 + 2*x"}, x: []float64{0}},
	"Newton points at a maximum": {statement: statement{variables: vars(free("x", 0.2)), objective: "x^4 - 8*x^2"}, x: []float64{2}},
	"steep start":                {statement: statement{variables: vars(free("x", 3e4)), objective: "(x-2)^4"}, x: []float64{2}, tol: 1e-2},
	"far but bounded":            {statement: statement{variables: vars(free("x", 0)), objective: "1e-10*(x-3e9)^2"}, x: []float64{3e9}},
	"no multiplier exists": {
		statement: statement{variables: vars(free("x", 2)), objective: "x", rows: []string{"(x-1)^2 <= 0"}}, x: []float64{1}, tol: 1e-3,
	},
	"fixed variable": {
		statement: statement{variables: vars(within("u", 0, 3, 3), free("v", 0)), objective: "(v-u)^2", rows: []string{"v >= 7"}},
		x:         []float64{3, 7}, duals: []float64{8},
	},
	"every variable fixed": {
		statement: statement{variables: vars(within("u", 0, 3, 3)), objective: "u^2", rows: []string{"u <= 4"}},
		x:         []float64{3}, duals: []float64{0},
	},
	"dependent rows": {
		statement: statement{variables: vars(free("u", 0), free("v", 0)), objective: "u^2 + v^2", rows: []string{"u + v = 4", "3*u + 3*v = 12"}},
		x:         []float64{2, 2},
	},
	"more equalities than variables": {
		statement: statement{variables: vars(free("u", 0), free("v", 0)), objective: "u", rows: []string{"u + v = 5", "u - v = 1", "u*v = 6"}},
		x:         []float64{3, 2},
	},
	"row in tiny units": {
		statement: statement{variables: vars(free("u", 0), free("v", 0)), objective: "u^2 + v^2", rows: []string{"1e-11*(u+v) = 4e-11"}},
		x:         []float64{2, 2}, duals: []float64{4e11},
	},
	"no interior": {
		statement: statement{variables: vars(within("u", 0.5, 0, 1), within("v", 0.5, 0, 1)), objective: "u - 2*v", rows: []string{"u*v = 1"}},
		x:         []float64{1, 1},
	},
	"degenerate feasibility problem": {
		statement: statement{variables: vars(free("u", 3), free("v", 0)), rows: []string{"(u+v-2)^2 = 0", "u - v = 0", "u >= 0"}},
		x:         []float64{1, 1}, tol: 1e-3,
	},
	"start at a maximum of the violation": {
		statement: statement{variables: vars(free("x", 0)), objective: "(x^2-4)^2", rows: []string{"x^4 = 16"}},
	},
	"linearised rows block the way": {
		statement: statement{
			variables: vars(free("x", -2), within("s", 3, 0, inf), within("t", 1, 0, inf)),
			objective: "x", rows: []string{"x^2 - s = -1", "x - t = 1"},
		},
		x: []float64{1, 2, 0}, duals: []float64{0, 1},
	},
	"curved row rejects the full step": {
		statement: statement{variables: vars(free("u", 0.8), free("v", 0.6)), objective: "2*(u^2+v^2-1) - u", rows: []string{"u^2 + v^2 = 1"}},
		x:         []float64{1, 0}, duals: []float64{1.5},
	},
	"a correction must not leap past the near root": {
		statement: statement{variables: vars(free("x", 1)), objective: "0.001*x", rows: []string{"x^2 = 9"}}, x: []float64{3},
	},
	"range row": {
		statement: statement{variables: vars(free("u", 0), free("v", 0)), objective: "(u-3)^2 + (v-3)^2", rows: []string{"1 <= u + v <= 2"}},
		x:         []float64{1, 1}, duals: []float64{-4},
	},
	"linear program": {
		statement: statement{
			variables: vars(within("u", 0, 0, inf), within("v", 0, 0, inf)), objective: "3*u + 5*v", maximize: true,
			rows: []string{"u <= 4", "2*v <= 12", "3*u + 2*v <= 18"},
		},
		x: []float64{2, 6}, duals: []float64{0, 1.5, 1},
	},
}

func TestAutoSolvesEachKindOfTroubleWithEveryInnerSolver(t *testing.T) {
	for name, c := range troubles {
		for _, inner := range interior.InnerAuto.Choices() {
			t.Run(name+"/"+inner, func(t *testing.T) {
				p := c.problem(t)
				d := p.Describe()
				inside := spied{p, func(e *interior.Evaluation) error {
					for j, x := range e.X {
						if x < d.Lower[j] || x > d.Upper[j] {
							t.Errorf("evaluated at x[%d] = %v, outside its bounds", j, x)
						}
					}
					return nil
				}}
				r, _ := run(t, inside, func(o *interior.Options) { o.Inner = interior.InnerName(inner) })
				wantStatus(t, r, newton.Optimal)
				wantNear(t, "x", r.X, c.x, max(c.tol, 1e-6))
				wantNear(t, "dual", r.Duals.Row, c.duals, 1e-6)
			})
		}
	}
}

func TestAStationaryStartThatIsNoMinimumIsLeft(t *testing.T) {
	for name, c := range map[string]struct {
		statement
		minimum float64
	}{
		"maximum":            {statement{variables: vars(free("x", 0)), objective: "x^4 - 2*x^2"}, -1},
		"saddle in a box":    {statement{variables: vars(within("u", 0, -1, 1), within("v", 0, -1, 1)), objective: "u*v"}, -1},
		"maximum on a curve": {statement{variables: vars(free("u", 0), free("v", 1)), objective: "v", rows: []string{"u^2 + v^2 = 1"}}, -1},
	} {
		for _, inner := range interior.InnerAuto.Choices() {
			t.Run(name+"/"+inner, func(t *testing.T) {
				r, _ := run(t, c.problem(t), func(o *interior.Options) { o.Inner = interior.InnerName(inner) })
				wantStatus(t, r, newton.Optimal)
				wantNear(t, "objective", []float64{r.Objective}, []float64{c.minimum}, 1e-6)
			})
		}
	}
}

func TestVerdictsNameTheirCause(t *testing.T) {
	for name, c := range map[string]struct {
		statement
		status  newton.Status
		mention string
	}{
		"crossed bounds": {statement{variables: vars(within("x", 0, 3, 2)), objective: "x"}, newton.Infeasible, `variable "x"`},
		"constant row":   {statement{variables: vars(within("x", 0, 3, 3)), rows: []string{"x <= 2"}}, newton.Infeasible, `row "a" by 1`},
		"contradictory equalities": {
			statement{variables: vars(free("u", 0), free("v", 0)), objective: "u^2", rows: []string{"u + v = 1", "2*u + 2*v = 5"}},
			newton.Infeasible, "Most violated: row",
		},
		"infeasible linear program": {
			statement{variables: vars(within("u", 0, 0, 1), within("v", 0, 0, 1)), objective: "u", rows: []string{"u - v <= 5", "u + v >= 3"}},
			newton.Infeasible, `row "b" by 1`,
		},
		"disc misses half-plane": {
			statement{variables: vars(free("u", 0), free("v", 0)), objective: "u", rows: []string{"u^2 + v^2 <= 1", "u >= 3"}},
			newton.Infeasible, "Most violated: row",
		},
		"ray": {
			statement{variables: vars(free("u", 0), within("v", 0, 0, inf)), objective: "-u", rows: []string{"u - 3*v <= 1"}},
			newton.Unbounded, "without limit",
		},
		"cubic": {statement{variables: vars(within("x", 2, 1, inf)), objective: "x^3", maximize: true}, newton.Unbounded, "without limit"},
		"nowhere defined": {
			statement{variables: vars(free("x", 1)), objective: "x", rows: []string{"x <= 9", "log(-1 - x^2) >= 0"}},
			newton.Undefined, `row "b" is undefined at the start: log(-2)`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			r, _ := run(t, c.problem(t), nil)
			wantStatus(t, r, c.status)
			if !strings.Contains(r.Message, c.mention) {
				t.Errorf("message %q does not mention %q", r.Message, c.mention)
			}
		})
	}
}

// At the solution (2, 4), moving the row's bound by t changes u·v by 2t, and moving u's bound by t changes it by (4 − 2)t.
func TestDualsAreDerivativesOfTheObjectiveAsWritten(t *testing.T) {
	for _, mode := range []newton.Mode{newton.Auto, newton.Paper} {
		for _, fixed := range []bool{false, true} {
			for objective, sign := range map[string]float64{"log(u*v)": 1, "-log(u*v)": -1} {
				t.Run(fmt.Sprint(mode, fixed, objective), func(t *testing.T) {
					u := within("u", 1, 0.5, 2)
					if fixed {
						u = within("u", 1, 2, 2)
					}
					s := statement{variables: vars(u, within("v", 1, 0.5, inf)), objective: objective, rows: []string{"u + v <= 6"}, maximize: sign > 0}
					r, _ := run(t, s.problem(t), func(o *interior.Options) { o.Mode = mode })
					wantStatus(t, r, newton.Optimal)
					wantNear(t, "row dual", r.Duals.Row, []float64{sign * 2 / 8}, 1e-6)
					wantNear(t, "upper dual", r.Duals.Upper, []float64{sign * 2 / 8, 0}, 1e-6)
					wantNear(t, "lower dual", r.Duals.Lower, []float64{0, 0}, 1e-6)
				})
			}
		}
	}
}

func TestEveryEventIsConsistentWithTheWindow(t *testing.T) {
	const memory = 3
	seen, raised := map[newton.Rule]bool{}, false
	for name, c := range troubles {
		_, steps := run(t, c.problem(t), func(o *interior.Options) { o.Memory = memory })
		var norms []float64
		for k, it := range steps {
			norms, seen[it.Rule] = append(norms, it.ResidualNorm), true
			if it.K != k || k > 0 && it.ResidualNorm != steps[k-1].NextResidualNorm {
				t.Fatalf("%s: step %d does not follow the one before: %+v", name, k, it)
			}
			if want := slices.Max(norms[max(0, k-memory):]); it.ReferenceNorm != want || norms[it.ReferenceIndex] != want {
				t.Errorf("%s: step %d has ℓ = %d and reference %g, want %g", name, k, it.ReferenceIndex, it.ReferenceNorm, want)
			}
			raised = raised || it.Sigma > 1
			if math.Abs(it.Eta-(1-it.Alpha*(1-it.Delta-it.Sigma))) > 1e-15*max(1, it.Sigma) {
				t.Errorf("%s: step %d has η = %g", name, k, it.Eta)
			}
			if it.Rule == newton.RuleNonmonotone && (it.Forcing >= 1 || it.NextResidualNorm > (1-1e-4*it.Alpha*(1-it.Forcing))*it.ReferenceNorm) {
				t.Errorf("%s: step %d claims (47) but breaks it", name, k)
			}
		}
	}
	if !raised {
		t.Error("no step aimed above its μ")
	}
	for _, rule := range []newton.Rule{newton.RuleNonmonotone, newton.RuleFilter, newton.RuleRestoration} {
		if !seen[rule] {
			t.Errorf("no step was accepted by rule %s", rule)
		}
	}
}

func TestAWarmStartNeedsFarFewerIterations(t *testing.T) {
	p := example(t, "P5", 20)
	cold, _ := run(t, p, nil)
	d := p.Describe()
	d.Start, d.Duals = cold.X, cold.Duals
	for i := range d.RowLower {
		d.RowLower[i] += 1e-5
		d.RowUpper[i] += 1e-5
	}
	warm, _ := run(t, p, func(o *interior.Options) { o.WarmStart = true })
	wantStatus(t, warm, newton.Optimal)
	if 2*warm.Iterations > cold.Iterations {
		t.Errorf("%d iterations warm, %d cold", warm.Iterations, cold.Iterations)
	}
}

func TestMissingDerivativesAreApproximated(t *testing.T) {
	for _, supplies := range []interior.Order{interior.Values, interior.Gradients} {
		for _, inner := range interior.InnerAuto.Choices() {
			p := hs71.problem(t)
			p.Describe().Supplies = supplies
			limited := spied{p, func(e *interior.Evaluation) error {
				if e.Order > supplies {
					t.Fatalf("asked for order %d of a problem that supplies %d", e.Order, supplies)
				}
				return nil
			}}
			r, _ := run(t, limited, func(o *interior.Options) { o.Inner = interior.InnerName(inner) })
			wantStatus(t, r, newton.Optimal)
			wantNear(t, inner, []float64{r.Objective}, []float64{hs71Objective}, 1e-7)
		}
	}
}
