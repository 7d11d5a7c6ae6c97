package interior_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model"
	"github.com/saddle/saddle/newton"
)

func slopesOf(t testing.TB, s *interior.Session, inputs ...string) interior.Sensitivity {
	t.Helper()
	wantStatus(t, resolve(t, s, interior.Change{}), newton.Optimal)
	found, err := s.Sensitivity(t.Context(), inputs...)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func flat(o interior.Outputs) []float64 {
	return slices.Concat([]float64{o.Objective}, o.X, o.Duals.Row, o.Duals.Lower, o.Duals.Upper)
}

func outputsOf(r interior.Result) interior.Outputs {
	return interior.Outputs{Objective: r.Objective, X: r.X, Duals: r.Duals}
}

func one(name string, value float64) []model.Parameter {
	return []model.Parameter{{Name: name, Value: value}}
}

func TestSlopesAgreeWithClosedForms(t *testing.T) {
	// With e = p + q[1] − q[0]: x = p − e/2, y = q[1] − e/2, the objective is e²/2 and the dual is −e.
	for _, sign := range []float64{1, -1} {
		f := projection()
		f.Objective, f.Maximize = fmt.Sprintf("%v*(%s)", sign, f.Objective), sign < 0
		found := slopesOf(t, open(t, f, nil), "p", "q", "row_upper(0)", "lower(x)")
		if want := []string{"p", "q[0]", "q[1]", "row_upper(" + rowName(0) + ")", "lower(x)"}; !slices.Equal(found.Inputs, want) || found.Obstacles != nil {
			t.Fatalf("inputs %v, obstacles %v", found.Inputs, found.Obstacles)
		}
		for k, want := range [][]float64{{sign, 0.5, -0.5, -sign}, {-sign, 0.5, 0.5, sign}, {sign, -0.5, 0.5, -sign}, {-sign, 0.5, 0.5, sign}, {0, 0, 0, 0}} {
			wantNear(t, found.Inputs[k], flat(found.Slopes[k]), append(want, 0, 0, 0, 0), 1e-10)
		}
	}
}

func tight(o *interior.Options) { o.Tol = 1e-12 }

// wantDifferences compares the slopes by an input with those of two solves beside the answer.
func wantDifferences(t *testing.T, s *interior.Session, got interior.Outputs, name string, at func(offset float64) interior.Change) {
	t.Helper()
	const step = 1e-4
	above, below := flat(outputsOf(resolve(t, s, at(step)))), flat(outputsOf(resolve(t, s, at(-step))))
	resolve(t, s, at(0))
	floats.Sub(above, below)
	floats.Scale(0.5/step, above)
	wantNear(t, name, flat(got), above, 1e-5)
}

func TestSlopesAgreeWithDifferencesOfSolves(t *testing.T) {
	s := open(t, pendulum(20), tight)
	found := slopesOf(t, open(t, pendulum(20), nil), "x0", "most")
	for k, value := range []float64{0.5, 0, 1} {
		wantDifferences(t, s, found.Slopes[k], found.Inputs[k], func(offset float64) interior.Change { return set(found.Inputs[k], value+offset) })
	}

	s = sessionOf(t, hs71.problem(t), tight)
	for name, options := range map[string]func(*interior.Options){
		"auto": nil, "paper": paperMode, "rough": func(o *interior.Options) { o.Tol = 1e-3 },
		"lbfgs": func(o *interior.Options) { o.Hessian = interior.HessianLBFGS }, "pcg": func(o *interior.Options) { o.Inner = interior.InnerPCG },
	} {
		found = slopesOf(t, sessionOf(t, hs71.problem(t), options), "lower(p)", "row_lower(*)")
		wantDifferences(t, s, found.Slopes[0], name, func(offset float64) interior.Change { return interior.Change{Lower: []float64{1 + offset, 1, 1, 1}} })
		wantDifferences(t, s, found.Slopes[1], name, func(offset float64) interior.Change { return interior.Change{RowLower: []float64{25 + offset, 40}} })
		wantDifferences(t, s, found.Slopes[2], name, func(offset float64) interior.Change {
			return interior.Change{RowLower: []float64{25, 40 + offset}, RowUpper: []float64{math.Inf(1), 40 + offset}}
		})
	}
}

func TestSlopesSeeThroughABorder(t *testing.T) {
	const n = 600
	f := formulas(vars(model.Variable{Name: "x", Size: n}), one("p", 0.7),
		fmt.Sprintf("log(sum(exp(p*x[i]) for i in 0..%d)) + sum((x[i] - sin(i))^2 for i in 0..%[1]d)/%d", n-1, n), "x[0] + x[1] >= p")
	s := open(t, f, tight)
	if s.Problem().Describe().HessianBorder == 0 {
		t.Fatal("the Hessian has no border")
	}
	wantDifferences(t, s, slopesOf(t, s, "p").Slopes[0], "p", func(offset float64) interior.Change { return set("p", 0.7+offset) })
}

func TestSlopesAreBlindToUnits(t *testing.T) {
	for _, u := range [][3]float64{{1e6, 1, 1}, {1e-6, 1, 1}, {1, 1e8, 1e-8}, {1e4, 1e-8, 1e6}} {
		f := formulas(vars(within("x", u[0], 0, 10*u[0]), within("y", 1, 0, 1.25), within("z", 1, 0, 9)), one("p", 3),
			fmt.Sprintf("%v*((x/%v - p)^2 + (y - 2)^2 + (z - p/3)^2)", u[1], u[0]), fmt.Sprintf("%v*(x/%v + y) <= %[1]v*4", u[2], u[0]))
		got := slopesOf(t, open(t, f, nil), "p", "upper(y)")
		wantNear(t, fmt.Sprint(u, got.Obstacles), []float64{got.Slopes[0].X[2], got.Slopes[0].Duals.Row[0] * u[2] / u[1], got.Slopes[1].X[0] / u[0]}, []float64{1.0 / 3, -2, -1}, 1e-8)
	}
}

func TestTheAdjointIsTheTransposeOfTheSlopes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	draw := func(like []float64) (v []float64) {
		for range like {
			v = append(v, random.NormFloat64())
		}
		return v
	}
	upward := statement{hs71.variables, "-(" + hs71.objective + ")", hs71.rows, true}
	for s, inputs := range map[*interior.Session][]string{
		open(t, pendulum(15), nil):           {"x0", "most", "row_upper(*)"},
		sessionOf(t, upward.problem(t), nil): {"lower(*)", "upper(*)", "row_lower(*)"},
	} {
		forward := slopesOf(t, s, inputs...)
		like := forward.Slopes[0]
		weights := interior.Outputs{Objective: 0.3, X: draw(like.X), Duals: interior.Duals{Row: draw(like.Duals.Row), Lower: draw(like.X), Upper: draw(like.X)}}
		back, err := s.Adjoint(t.Context(), weights, inputs...)
		if err != nil || back.Obstacles != nil {
			t.Fatal(err, back.Obstacles)
		}
		for k, slopes := range forward.Slopes {
			wantNear(t, back.Inputs[k], back.Gradient[k:], []float64{floats.Dot(flat(weights), flat(slopes))}, 1e-8)
		}
	}
}

func TestAnObstacleSaysWhichAndWhy(t *testing.T) {
	positive, xy := vars(within("x", 1, 0, 9), free("y", 1)), vars(free("x", 1), free("y", 1))
	for name, c := range map[string]struct {
		model           *model.Formulas
		kind            interior.ObstacleKind
		variables, rows []int
		words           string
	}{
		"a weak bound":       {formulas(positive, one("p", 0), "(x - p)^2 + y^2"), interior.WeaklyActive, []int{0}, nil, "variable x"},
		"a weak curved row":  {formulas(xy, one("p", 1), "(x - p)^2 + y^2", "x^2 + y^2 <= 1"), interior.WeaklyActive, nil, []int{0}, "row " + rowName(0)},
		"a row twice":        {formulas(xy, one("p", 1), "x^2 + y^2", "x + y >= p", "y <= 7", "0.3*x + 0.3*y >= 0.3"), interior.DependentRows, nil, []int{0, 2}, "redundant"},
		"a row on a bound":   {formulas(positive, one("p", 0), "x + y^2", "x >= p"), interior.DependentRows, []int{0}, []int{0}, "bounds of variable x"},
		"a valley":           {formulas(xy, one("p", 1), "(x + y/3 - p)^2"), interior.SingularHessian, []int{0, 1}, nil, "variables x, y"},
		"a face of optima":   {formulas(vars(within("x", 1, 0, 9), within("y", 1, 0, 9)), one("p", 1), "x + y", "x + y >= p"), interior.SingularHessian, []int{0, 1}, nil, "unique"},
		"a faint curvature":  {formulas(xy, one("p", 1), "(0.1*y + 0.2*y - 0.3*y)^2*x^2 + (y - p)^2"), interior.SingularHessian, []int{0}, nil, "variable x"},
		"a quartic":          {formulas(xy, one("p", 0), "x^4 - p*x + y^2"), interior.SingularHessian, []int{0}, nil, "variable x"},
		"a corner":           {formulas(xy, one("p", 1), "abs(x - p) + y^2"), interior.NotSmooth, nil, nil, "abs"},
		"a root of zero":     {formulas(xy, one("p", 0), "(x - 1 - sqrt(p))^2 + y^2"), interior.NotSmooth, nil, nil, "input"},
		"a bound that jumps": {formulas(xy, one("p", 0), "x + y^2", "x >= sqrt(p)"), interior.NotSmooth, nil, nil, "input"},
	} {
		for _, tol := range []float64{1e-8, 1e-11} {
			s := open(t, c.model, func(o *interior.Options) { o.Tol = tol })
			forward := slopesOf(t, s, "p")
			back, err := s.Adjoint(t.Context(), interior.Outputs{X: []float64{1, 0}}, "p")
			if err != nil || !math.IsNaN(forward.Slopes[0].X[0]) || !math.IsNaN(back.Gradient[0]) {
				t.Errorf("%s, %g: the slope is %v, and the gradient %v (%v)", name, tol, forward.Slopes[0].X, back.Gradient, err)
			}
			for _, got := range [][]interior.Obstacle{forward.Obstacles, back.Obstacles} {
				if len(got) != 1 || got[0].Kind != c.kind || !slices.Equal(got[0].Variables, c.variables) || !slices.Equal(got[0].Rows, c.rows) || !strings.Contains(got[0].Message, c.words) {
					t.Errorf("%s, %g: got %+v", name, tol, got)
				}
			}
		}
	}
}

func TestAWeakBoundSparesWhatItDoesNotTouch(t *testing.T) {
	s := open(t, formulas(vars(within("x", 1, 0, 9), free("y", 1)), []model.Parameter{{Name: "p"}, {Name: "q", Value: 2}}, "(x - p)^2 + (y - q^2)^2 + 5*p"), nil)
	found := slopesOf(t, s, "p", "q")
	wantNear(t, "the objective by p, and x by q", append([]float64{found.Slopes[0].Objective}, found.Slopes[1].X...), []float64{5, 0, 4}, 1e-9)
	back, _ := s.Adjoint(t.Context(), interior.Outputs{X: []float64{0, 1}}, "p", "q")
	wantNear(t, "the gradient of y", back.Gradient, []float64{0, 4}, 1e-9)
}

// The solver leaves x about √tol from its bound, and so cannot tell these apart.
func TestABoundThatIsBarelyActiveOrInactiveIsToldApart(t *testing.T) {
	for p, want := range map[float64]float64{1e-6: 1, -1e-6: 0} {
		found := slopesOf(t, open(t, formulas(vars(within("x", 1, 0, 9)), one("p", p), "exp(x - p) - x"), nil), "p")
		wantNear(t, fmt.Sprint(p, found.Obstacles), found.Slopes[0].X, []float64{want}, 1e-6)
	}
}

func TestWithoutAHessianOnlyAVertexHasSlopes(t *testing.T) {
	for row, want := range map[string]float64{"x^2 >= p": 0.25, "x^2 <= p": math.NaN()} {
		p, err := formulas(vars(free("x", 3)), one("p", 4), "(x - 1)^2", row).Parametric(t.Context(), model.Limits{Hessian: model.HessianNone})
		if err != nil {
			t.Fatal(err)
		}
		found := slopesOf(t, sessionOf(t, p, nil), "p")
		got := found.Slopes[0]
		if math.IsNaN(got.X[0]) != math.IsNaN(want) || math.Abs(got.X[0]-want) > 1e-6 || !math.IsNaN(got.Duals.Row[0]) || found.Obstacles[0].Kind != interior.NoHessian {
			t.Errorf("%s: got %+v", row, found)
		}
	}
}

func TestSlopesNeedAnAnswerAndKnownInputs(t *testing.T) {
	s := open(t, projection(), nil)
	if _, err := s.Sensitivity(t.Context(), "p"); !errors.Is(err, interior.ErrNoAnswer) {
		t.Errorf("before a solve: %v", err)
	}
	resolve(t, s, interior.Change{})
	for want, inputs := range map[string][]string{
		"Inputs: there are none": nil, `Inputs[1]: "z" is no parameter`: {"p", "z"}, "x is not fixed": {"x"}, `no row "7"`: {"row_upper(7)"},
	} {
		if _, err := s.Sensitivity(t.Context(), inputs...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := s.Adjoint(t.Context(), interior.Outputs{X: []float64{1}}, "p"); err == nil || !strings.Contains(err.Error(), "Weights.X: has 1") {
		t.Errorf("short weights: %v", err)
	}
	if err := s.Update(t.Context(), set("p", 1)); err != nil {
		t.Fatal(err)
	}
	if _, err := s.Sensitivity(t.Context(), "p"); !errors.Is(err, interior.ErrNoAnswer) {
		t.Errorf("after a change: %v", err)
	}
	wantNear(t, "x by p, once the row is slack", slopesOf(t, s, "p").Slopes[0].X, []float64{1, 0}, 1e-9)
}

type withDescription struct {
	interior.Problem
	description interior.Description
}

func (p *withDescription) Describe() *interior.Description { return &p.description }

func TestFiniteDifferencesGiveNoSlopeByAFixedVariable(t *testing.T) {
	p := &withDescription{Problem: statement{variables: vars(free("x", 3), within("p", 2, 2, 2)), objective: "x", rows: []string{"p*x >= 4"}}.problem(t)}
	p.description = *p.Problem.Describe()
	p.description.Supplies = interior.Values
	found := slopesOf(t, sessionOf(t, p, nil), "row_lower(0)", "p")
	if wantNear(t, "x by the bound", found.Slopes[0].X, []float64{0.5}, 1e-6); !math.IsNaN(found.Slopes[1].X[0]) {
		t.Errorf("x by p is %v", found.Slopes[1].X)
	}
}

func TestAValleyOfAnswersSparesWhatIsTheSameAlongIt(t *testing.T) {
	f := formulas(vars(free("x", 1), free("y", 1), free("z", 1)), []model.Parameter{{Name: "p", Value: 3}, {Name: "tilt"}}, "(z - 1)^2 + tilt*x", "x + 2*y + z = p^2", "0.5*x + y = 0.5")
	s := open(t, f, nil)
	found := slopesOf(t, s, "p", "tilt")
	by := found.Slopes[0]
	wantNear(t, "the objective and z by p", []float64{by.Objective, by.X[2]}, []float64{84, 6}, 1e-7)
	if !math.IsNaN(by.X[0]) || !math.IsNaN(by.X[1]) || !math.IsNaN(found.Slopes[1].Objective) || !slices.Equal(found.Obstacles[0].Variables, []int{0, 1}) {
		t.Errorf("got %+v", found)
	}
	back, _ := s.Adjoint(t.Context(), interior.Outputs{X: []float64{0, 0, 1}}, "p", "tilt")
	if wantNear(t, "the gradient of z", back.Gradient, []float64{6}, 1e-7); !math.IsNaN(back.Gradient[1]) {
		t.Errorf("got %+v", back)
	}
}
