package interior_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

// restatement is a change of units: the solver sees objective·f + offset and rows[i]·cᵢ, in unknowns xⱼ/variables[j].
type restatement struct {
	objective, offset float64
	variables, rows   []float64
}

// convexModel is strictly convex, so it has one minimum. Its rows and bounds hold at inside.
type convexModel struct {
	start, target, inside, weights []float64
	bounded                        []bool
	slopes                         [][]float64 // the first row is an equality, and the others curve
}

func drawConvexModel(random *rand.Rand) (m convexModel) {
	n := 2 + random.IntN(4)
	draw := func(low, high float64) (values []float64) {
		for range n {
			values = append(values, low+(high-low)*random.Float64())
		}
		return values
	}
	m = convexModel{start: draw(0.5, 3), target: draw(-3, 3), inside: draw(0.5, 1.5), weights: draw(0.5, 2)}
	for range n {
		m.bounded = append(m.bounded, random.IntN(2) == 0)
	}
	for range random.IntN(4) {
		m.slopes = append(m.slopes, draw(-2, 2))
	}
	return m
}

func (m convexModel) in(u restatement) (s statement) {
	x := func(j int) string { return fmt.Sprintf("(%v*x%d)", u.variables[j], j) }
	var terms []string
	for j, unit := range u.variables {
		v := free(fmt.Sprint("x", j), m.start[j]/unit)
		if m.bounded[j] {
			v = within(v.Name, v.Start, 0, 4/unit)
		}
		s.variables = append(s.variables, v)
		terms = append(terms, fmt.Sprintf("%v*sqrt(1 + (%s - %v)^2) + 0.1*%[2]s^2", m.weights[j], x(j), m.target[j]))
	}
	s.objective = fmt.Sprintf("%v*(%s) + %v", u.objective, strings.Join(terms, " + "), u.offset)
	for i, slopes := range m.slopes {
		curve, relation, terms, value := 0.2, "<=", []string{}, 0.5
		if i == 0 {
			curve, relation, value = 0, "=", 0
		}
		for j, slope := range slopes {
			terms, value = append(terms, fmt.Sprintf("%v*%s + %v*%[2]s^2", slope, x(j), curve)), value+(slope+curve*m.inside[j])*m.inside[j]
		}
		s.rows = append(s.rows, fmt.Sprintf("%v*(%s) %s %v", u.rows[i], strings.Join(terms, " + "), relation, u.rows[i]*value))
	}
	return s
}

func TestAChangeOfUnitsMovesNoMinimum(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 12))
		m := drawConvexModel(random)
		powers := func(count, most int) (factors []float64) {
			for range count {
				factors = append(factors, math.Pow10(random.IntN(2*most+1)-most))
			}
			return factors
		}
		n, rows := len(m.start), len(m.slopes)
		other := restatement{objective: powers(1, 12)[0], variables: powers(n, 8), rows: powers(rows, 8)}
		other.offset = other.objective * float64(random.IntN(2)) * 1e6
		want, _ := run(t, m.in(restatement{1, 0, powers(n, 0), powers(rows, 0)}).problem(t), nil)
		got, _ := run(t, m.in(other).problem(t), nil)
		floats.Mul(got.X, other.variables)
		if want.Status != newton.Optimal || got.Status != newton.Optimal || !floats.EqualApprox(got.X, want.X, 1e-4) {
			t.Errorf("seed %d: %s at %v, but in units %v %s at %v", seed, want.Status, want.X, other, got.Status, got.X)
		}
	}
}

// Each answer is a closed form, and holds for any factor of the objective.
func TestNothingElseInTheObjectiveExcusesAWrongPoint(t *testing.T) {
	xs := vars(free("x", 0), within("s", 0, 0, inf))
	xy := vars(free("x", 0), free("y", 0))
	for name, c := range map[string]struct {
		statement
		want float64 // |x|
	}{
		"a costly slack":              {statement{variables: xs, objective: "sqrt(1 + (x-5)^2) + 1e8*s"}, 5},
		"a costly slack that is used": {statement{variables: xs, objective: "sqrt(1 + (x-5)^2) + 1e8*s", rows: []string{"s >= 1"}}, 5},
		"a plain quadratic":           {statement{variables: xy, objective: "(x-3)^2 + (y-1)^2"}, 3},
		"a stiff term":                {statement{variables: xy, objective: "cosh(x-3) + 1e9*(y-1)^2"}, 3},
		"a constant over a maximum":   {statement{variables: xy, objective: "1e6 + x^4 - 2*x^2 + y^2"}, 1},
		"a stiff term over a saddle":  {statement{variables: xy, objective: "1e9*(y-1)^2 + x^4 - 2*x^2"}, 1},
		"a stiff tie over a saddle":   {statement{variables: xy, objective: "1e5*(x-y)^2 + x^4 - 2*x^2"}, 1},
		"a flat maximum":              {statement{variables: xy, objective: "2*x^6 - 3*x^4 + y^2"}, 1},
		"a tiny product":              {statement{variables: vars(within("x", 1, 0, inf), within("y", 1, 0, inf)), objective: "x + y", rows: []string{"x*y >= 1e-14"}}, 1e-7},
		"a flat saddle in a ball": {
			statement{variables: append(xy[:2:2], free("z", 0)), objective: "x*y*z", rows: []string{"x^2 + y^2 + z^2 <= 3"}}, 1,
		},
		"a flat saddle on a plane": {
			statement{variables: vars(within("x", 0, -1, 1), within("y", 0, -1, 1)), objective: "x^2*y", rows: []string{"sin(x - y) = 0"}}, 1,
		},
	} {
		for _, factor := range []string{"1e-12", "1", "1e9"} {
			s := c.statement
			s.objective = factor + "*(" + s.objective + ")"
			if r, _ := run(t, s.problem(t), nil); r.Status != newton.Optimal || math.Abs(math.Abs(r.X[0])/c.want-1) > 1e-2 {
				t.Errorf("%s, times %s: x = %v, want ±%v (%s)", name, factor, r.X, c.want, r.Message)
			}
		}
	}
}

func TestModePaperIsHonestInSmallUnits(t *testing.T) {
	s := statement{variables: vars(free("x", 0), free("y", 0)), objective: "1e-9*((x-3)^2 + (y-1)^2)"}
	r, _ := run(t, s.problem(t), paperMode)
	wantStatus(t, r, newton.Optimal)
	wantNear(t, "x", r.X, []float64{3, 1}, 1e-6)
	s.objective = "1e6 + 1e-3*(x^4 - 2*x^2) + 1e5*y^2"
	r, _ = run(t, s.problem(t), paperMode)
	wantStatus(t, r, newton.Stalled)
}

// chain has the rows xᵢ relation factor·xᵢ₊₁, in variables that are not negative.
func chain(n int, relation string, factor float64) statement {
	s := indexed(n+1, 0, 0, inf)
	for i := range n {
		s.rows = append(s.rows, fmt.Sprintf("x%d %s %v*x%d", i, relation, factor, i+1))
	}
	return s
}

func TestAFarOptimumIsNeitherUnboundedNorInfeasible(t *testing.T) {
	bounded, feasible := chain(4, "<=", 1000), chain(36, ">=", 2)
	bounded.objective, bounded.variables[4] = "-x0", within("x4", 0, 0, 1)
	feasible.objective, feasible.variables[36] = "x0", within("x36", 0, 1, inf)
	for want, s := range map[float64]statement{-1e12: bounded, 1 << 36: feasible} {
		r, _ := run(t, s.problem(t), nil)
		wantStatus(t, r, newton.Optimal)
		wantNear(t, "objective", []float64{r.Objective}, []float64{want}, 1e-6)
		// Without scaling the optimum may be out of reach, but no false finding may stand in for it.
		r, _ = run(t, s.problem(t), func(o *interior.Options) { o.Scaling = interior.ScalingNone })
		if r.Status == newton.Unbounded || r.Status == newton.Infeasible || r.Status == newton.Optimal && math.Abs(r.Objective/want-1) > 1e-5 {
			t.Errorf("unscaled, the model with optimum %g ends at %g: %s", want, r.Objective, r.Message)
		}
	}
}

func TestInfeasibleAndUnboundedHoldInAnyUnits(t *testing.T) {
	xy := vars(within("x", 1, 0, inf), within("y", 1, 0, inf))
	for _, factor := range []string{"1e-12", "1", "1e9"} {
		for _, c := range []struct {
			objective string
			rows      []string
			want      newton.Status
		}{
			{"x", []string{"#*(x + y) <= #*1", "x - y >= 2"}, newton.Infeasible},
			{"x", []string{"#*(x^2 + y^2) <= #*1", "x + y >= 4"}, newton.Infeasible},
			{"-#*x", []string{"x - 2*y <= 1"}, newton.Unbounded},
			{"#*1e16*((x - 2)^2 - 1 + y)", nil, newton.Optimal},
		} {
			s := statement{variables: xy, objective: strings.ReplaceAll(c.objective, "#", factor)}
			for _, row := range c.rows {
				s.rows = append(s.rows, strings.ReplaceAll(row, "#", factor))
			}
			if r, _ := run(t, s.problem(t), nil); r.Status != c.want {
				t.Errorf("%s subject to %v is %s, want %s", s.objective, s.rows, r.Status, c.want)
			}
		}
	}
}

// Hock and Schittkowski's problem 25 starts on a plateau, and its minimum (50, 25, 1.5) lies at the end of a valley
// whose floor is all but stationary.
func TestAnAcceptablePointIsGivenUpWhileTheObjectiveFalls(t *testing.T) {
	var squares []string
	for i := 1.0; i < 100; i++ {
		u := 25 + math.Pow(-50*math.Log(i/100), 2.0/3)
		squares = append(squares, fmt.Sprintf("(exp(-(%v - b/10)^(c/1000)/(a/100)) - %v)^2", u, i/100))
	}
	s := statement{
		variables: vars(within("a", 1e4, 10, 1e4), within("b", 125, 0, 256), within("c", 3000, 0, 5000)),
		objective: "1e-4*(" + strings.Join(squares, " + ") + ")",
	}
	r, _ := run(t, s.problem(t), nil)
	wantStatus(t, r, newton.Optimal)
	wantNear(t, "x", r.X, []float64{5000, 250, 1500}, 1e-4)
}

// The minimum of x + c·(x² + y² − 1)² is at (−1, 0), to within 1/c. On the way there the slope is 1/c of the curvature.
func TestANarrowValleyIsFollowedToItsEndInAnyUnits(t *testing.T) {
	for _, objective := range []string{"1e-7*(x + 1e6*%s)", "1e-12*(x + 1e8*%s)", "1e-3 + 1e-9*(x + 1e5*%s)"} {
		s := statement{variables: vars(free("x", 0.1), free("y", 1)), objective: fmt.Sprintf(objective, "(x^2 + y^2 - 1)^2")}
		r, _ := run(t, s.problem(t), nil)
		wantStatus(t, r, newton.Optimal)
		wantNear(t, objective, r.X, []float64{-1}, 1e-3)
	}
}
