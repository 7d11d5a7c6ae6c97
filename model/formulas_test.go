package model

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

func inXY(objective string, constraints ...string) *Formulas {
	f := &Formulas{Variables: []Variable{{Name: "x"}, {Name: "y"}}, Objective: objective}
	for _, c := range constraints {
		f.Constraints = append(f.Constraints, Constraint{Formula: c})
	}
	return f
}

func mustCompile(t *testing.T, f *Formulas) interior.Problem {
	t.Helper()
	p, err := f.Problem(t.Context(), Limits{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestFormulasFollowTheRulesOfArithmetic(t *testing.T) {
	for formula, want := range map[string]float64{ // at x = 2, y = 3
		"x + y*x": 8, "x - y - 1": -2, "y/x/x": 0.75, "-x^2": -4, "x^y^2": 512, "x**-1": 0.5, "(x + y)*x": 10,
		"x - -y": 5, "x^-y*8": 1, "1.5e1 + .5 + 2. + 1E-1*x": 17.7, "\tx\r\n× y − 1": 5, "cos(pi*y)": -1,
		"max(x, y, 1) - min(x, y)": 1, "pow(y, x) + abs(-x)": 11, "ln(exp(x)) + log10(100)": 4, "atan2(x, x)": math.Pi / 4,
		"x⋅y ÷ 4 – x∗x": -2.5,
	} {
		if got := denseAt(t, mustCompile(t, inXY(formula)), 2, 3).objective; math.Abs(got-want) > 1e-13 {
			t.Errorf("%q is %v; want %v", formula, got, want)
		}
	}
}

func TestAConstantSideBecomesTheBound(t *testing.T) {
	inf := math.Inf(1)
	for formula, want := range map[string][3]float64{ // lower, value at (2, 3), upper
		"x*y <= 40": {-inf, 6, 40}, "x + 1 >= 2^3": {8, 3, inf}, "4 <= x": {4, 2, inf}, "4 ≥ x": {-inf, 2, 4},
		"x = y": {0, -1, 0}, "x == -1": {-1, 2, -1}, "1 <= x*y <= 2": {1, 6, 2}, "5 >= y >= -5": {-5, 3, 5},
	} {
		p := mustCompile(t, inXY("", formula))
		if got := [3]float64{p.Describe().RowLower[0], denseAt(t, p, 2, 3).rows[0], p.Describe().RowUpper[0]}; got != want {
			t.Errorf("%q gives %v; want %v", formula, got, want)
		}
	}
}

func TestFormulasAreDifferentiatedExactly(t *testing.T) {
	want := denseEvaluation{
		objective: 12, rows: []float64{27}, gradient: []float64{12, 4},
		jacobian: map[[2]int32]float64{{0, 1}: 27},
		hessian:  map[[2]int32]float64{{0, 0}: 2 * 6, {0, 1}: 2 * 4, {1, 1}: 3 * 18},
	}
	if got := denseAt(t, mustCompile(t, inXY("x^2*y", "y*y*y <= 1")), 2, 3); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v; want %+v", got, want)
	}
}

func TestAFormulaErrorPointsAtItsColumn(t *testing.T) {
	for formula, want := range map[string]string{
		"x + <= 1":        `column 5: expected a number, a name or (, not "<="`,
		"2x <= 1":         `column 2: an operator is missing before "x"`,
		"x × yy <= 1":     `column 5: "yy" is not a declared variable; did you mean y?`,
		"sine(x) = 0":     `column 1: "sine" is not a function; did you mean sin?`,
		"x(y) = 0":        "column 2: x is a variable",
		"sin x = 0":       "column 1: sin is a function",
		"exp(x, y) = 1":   "column 1: exp takes one argument, not 2",
		"1 = (x + y":      "column 5: this ( is never closed",
		"1 = x + y)":      "column 10: this ) closes nothing",
		"x < 1":           "column 3: a strict inequality",
		"x + y":           "column 6: a constraint needs <=, >= or =",
		"x <=":            "column 5: the formula ends",
		"0 <= x >= 1":     "column 8: a two-sided constraint",
		"0 <= x <= 1/0":   "column 1: the ends of a two-sided constraint",
		"x² <= 1":         `column 2: "²" is not read here; write a power with ^`,
		"|x| <= 1":        `column 1: "|" is not read here; write abs(...)`,
		"e^x <= 1":        `column 1: "e" is not a declared variable; for a power of Euler's number write exp`,
		"np.exp(x) = 1":   `column 1: "np" is not a declared variable; write a function without its module`,
		"x <= inf":        `column 6: "inf" is not a declared variable; leave out`,
		"x = 1 and y = 1": "column 7: a formula holds one row",
		"x = y = 1":       "column 7: a row takes one =",
		"x = 1e999":       "column 5: 1e999 is too large",
	} {
		_, err := inXY("", formula).Problem(t.Context(), Limits{})
		if want = "constraints[0].formula: " + want; !errors.As(err, new(*SyntaxError)) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v; want %s", formula, err, want)
		}
	}
}

func TestTwoFormsOfALetterAreOneNameUnlessBothAreDeclared(t *testing.T) {
	const micro, mu = "\u00b5", "\u03bc"
	for _, c := range []struct {
		first, second, formula string
		want                   float64
	}{
		{micro, "y", mu, 2}, {"x", mu + "_max", micro + "_max", 3}, {"\u00e9", "y", "e\u0301", 2}, {micro, mu, mu + " - " + micro, 1},
	} {
		f := &Formulas{Variables: []Variable{{Name: c.first}, {Name: c.second}}, Objective: c.formula}
		if got := denseAt(t, mustCompile(t, f), 2, 3).objective; got != c.want {
			t.Errorf("%+q is %v; want %v", c.formula, got, c.want)
		}
	}
}

func TestACommaWithinANumberIsWarnedOf(t *testing.T) {
	for formula, want := range map[string]string{
		"max(0,5, 0,25)": `column 5: "0,5"`, "min(1,000, 2,000)": `"1,000"`, "max(x, sin(y), 1,5*y)": `"1,5"`, "max(1,000)": `"1,000"`,
		"max(x-1,0)": "", "max(0, 5, x)": "", "max(x,0,y)": "", "max(x, pow(y-1,2), 1)": "", "max(x,0.5,1)": "",
	} {
		got := strings.Join(inXY("x", "y <= "+formula).Warnings(), "") + strings.Join(inXY(formula).Warnings(), "")
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%q: got %q; want %q", formula, got, want)
		}
	}
}

func TestBadVariablesAreNamed(t *testing.T) {
	for want, v := range map[string]Variable{
		`variables[1].name: "1a" is not a name`:            {Name: "1a"},
		`variables[1].name: "x" is the name of variable 0`: {Name: "x"},
		"variables[1].start: it is NaN":                    {Name: "y", Start: math.NaN()},
		"variables[1].upper: it is -Inf":                   {Name: "y", Upper: new(math.Inf(-1))},
	} {
		if _, err := (&Formulas{Variables: []Variable{{Name: "x"}, v}}).Problem(t.Context(), Limits{}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v; want %s", err, want)
		}
	}
}

func TestNestingIsLimitedButLengthIsNot(t *testing.T) {
	for _, limits := range []Limits{{Depth: 10}, {}} {
		_, err := inXY(strings.Repeat("(", 5_000_000)).Problem(t.Context(), limits)
		if over, ok := errors.AsType[*LimitError](err); !ok || over.Limit != "depth" {
			t.Errorf("%+v: got %v; want the limit on depth", limits, err)
		}
	}
	if _, err := inXY(strings.Repeat("x*y + ", 10_000)+"1").Problem(t.Context(), Limits{Depth: 10}); err != nil {
		t.Error(err)
	}
}

func inEquations(first, second string) *Formulas {
	return &Formulas{Variables: []Variable{{Name: "x₁"}, {Name: "y"}}, Equations: []Constraint{{Formula: first}, {Formula: second}}}
}

func TestAnEquationErrorPointsAtWhatWasWritten(t *testing.T) {
	for formula, want := range map[string]string{
		"y +": "column 4: the formula ends", "(y + 1": "column 1: this ( is never closed",
		"y ≤ 1": "column 3: an equation cannot hold <=", "y < 1": "column 3: an equation cannot hold <",
	} {
		_, err := inEquations("y", formula).Problem(t.Context(), Limits{})
		if want = "equations[1].formula: " + want; err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v; want %s", formula, err, want)
		}
	}
}

func TestEquationsMoveTheRightSideOver(t *testing.T) {
	system, err := Equations(mustCompile(t, inEquations("x₁^2 = 1", "x₁ - y")))
	if err != nil {
		t.Fatal(err)
	}
	e := system.Describe().NewEvaluation()
	e.Order, e.X = newton.Gradients, []float64{2, 3}
	if err := system.Evaluate(t.Context(), e); err != nil || !slices.Equal(e.RowValues, []float64{3, -1}) {
		t.Errorf("F = %v, %v; want [3 -1]", e.RowValues, err)
	}
	if slices.Sort(e.Jacobian); !slices.Equal(e.Jacobian, []float64{-1, 1, 4}) {
		t.Errorf("the Jacobian holds %v; want -1, 1 and 4", e.Jacobian)
	}
}

func TestAConstantObjectiveLeavesASystemSquare(t *testing.T) {
	if _, err := Equations(mustCompile(t, inXY("7", "x^2 = 1", "x = y"))); err != nil {
		t.Error(err)
	}
}

func TestEquationsRefuseOtherProblemsWithTheReason(t *testing.T) {
	bounded := inXY("", "x = 1", "y = 1")
	bounded.Variables[1].Lower = new(0.0)
	for want, f := range map[string]*Formulas{
		"1 equation in 2 variables": inXY("", "x = 1"),
		"row 1 is not an equality":  inXY("", "x = 1", "y <= 1"),
		`variable "y" has a bound`:  bounded,
		"has an objective":          inXY("(x - y)^2", "x = 1", "y = 1"), // flat at the start
	} {
		if _, err := Equations(mustCompile(t, f)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}

func TestEquationsRefuseAMalformedProblem(t *testing.T) {
	lopsided := mustCompile(t, inXY("", "x = 1", "y = 1"))
	lopsided.Describe().RowUpper = nil
	for want, p := range map[string]interior.Problem{"is nil": nil, "RowLower has length 2 and RowUpper 0": lopsided} {
		if _, err := Equations(p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}

func FuzzFormulas(f *testing.F) {
	f.Add("-x^2 + max(y, 1e-3)/pi", "1 <= sin(x)*y <= 2")
	f.Fuzz(func(t *testing.T, objective, constraint string) {
		formulas := inXY(objective, constraint)
		formulas.Warnings()
		p, err := formulas.Problem(t.Context(), Limits{Depth: 100})
		if err != nil {
			return
		}
		e := p.Describe().NewEvaluation()
		e.Order = interior.Hessians
		if err := p.Evaluate(t.Context(), e); err != nil && !errors.As(err, new(*newton.UndefinedError)) {
			t.Error(err)
		}
	})
}

func TestAConstraintThatOnlyTouchesTheMinimumCostsFewDigits(t *testing.T) {
	f := Formulas{Variables: []Variable{{Name: "x"}, {Name: "y"}}, Objective: "100*(y - x^2)^2 + (1 - x)^2", Constraints: []Constraint{{Formula: "x^2 + y^2 <= 2"}}}
	p, err := f.Problem(t.Context(), Limits{})
	if err != nil {
		t.Fatal(err)
	}
	if x := mustSolve(t, p).X; max(math.Abs(x[0]-1), math.Abs(x[1]-1)) > 1e-5 {
		t.Errorf("x = %v; want 1 and 1 to five digits", x)
	}
}
