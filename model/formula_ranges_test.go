package model

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

// withArrays has the variables x, y and u[0] to u[2], and the parameters n = 3 and t = (10, 20, 40).
func withArrays(objective string, constraints ...string) *Formulas {
	f := inXY(objective, constraints...)
	f.Variables = append(f.Variables, Variable{Name: "u", Size: 3})
	f.Parameters = []Parameter{{Name: "n", Value: 3}, {Name: "t", Values: []float64{10, 20, 40}}}
	return f
}

func TestRangesMeanWhatTheyAreWrittenOutTo(t *testing.T) {
	for formula, want := range map[string]float64{ // at x = 2, y = 3, u = (5, 6, 7)
		"u[0] + u[n-1]*t[1]": 145, "sum(u[i] for i in 0..2)": 18, "sum(t[i]*u[2-i] for i in 0..n-1)^2": 390 * 390,
		"sum(i for i in -2..100)": 5047, "-sum(x^k for k in 1 .. 3)/2": -7, "sum(x for i in 1..0)": 0, "u[t[1]/10]": 7, "u[(4.)/2]": 7,
		"sum(u[i]*u[j] for i in 0..2 for j in i+1..2)": 107, "sum(u[i]*u[j] for i in 0..2, j in i+2..2)": 35,
		"sum(t[i]*sum(u[j] for j in 0..i) for i in 0..2)": 990, "sum(i for i in 0..2) + sum(i for i in 3..3)": 6,
		"max(t[i] - u[i]^2 for i in 0..2) + min(u[i] for i in 1..2)": -3, "max(x, sum(1 for i in 1..4))": 4, "sum(pi for pi in 1..2)": 3,
	} {
		if got := denseAt(t, mustCompile(t, withArrays(formula)), 2, 3, 5, 6, 7).objective; got != want {
			t.Errorf("%q is %v; want %v", formula, got, want)
		}
	}
}

func TestTheWordsOfARangeAreStillGoodNames(t *testing.T) {
	f := &Formulas{Variables: []Variable{{Name: "for"}, {Name: "in"}, {Name: "sum"}}, Objective: "sum*sum(for*in + for for i in 1..2) + 1.*for"}
	f.Constraints = []Constraint{{Formula: "for + in <= for*sum"}}
	if got := denseAt(t, mustCompile(t, f), 2, 3, 5); got.objective != 82 || !slices.Equal(got.rows, []float64{-5}) {
		t.Errorf("got %+v; want 82 and one row of -5", got)
	}
}

func TestChainsAndFamiliesBecomeNamedRows(t *testing.T) {
	for formula, want := range map[string]string{ // at x = 2, y = 3, u = (5, 6, 7)
		"0 <= x <= y <= 5":                           "c[0]: 0 2 +Inf, c[1]: -Inf -1 0, c[2]: -Inf 3 5",
		"y >= x >= 1":                                "c[0]: 0 1 +Inf, c[1]: 1 2 +Inf",
		"-n <= x <= t[0]":                            "c: -3 2 10",
		"t[0] >= x + y":                              "c: -Inf 5 10",
		"u[k+1] - u[k] <= t[k] for k in 0..n-2":      "c[0]: -Inf 1 10, c[1]: -Inf 1 20",
		"k <= u[k] <= 9 for k in 2..2":               "c[2]: 2 7 9",
		"0 <= u[k] <= x for k in 1..1":               "c[1,0]: 0 6 +Inf, c[1,1]: -Inf 4 0",
		"u[i] = u[j] for i in 0..1 for j in i+1..2":  "c[0,1]: 0 -1 0, c[0,2]: 0 -2 0, c[1,2]: 0 -1 0",
		"sum(u[j] for j in 0..i) >= 1 for i in 1..2": "c[1]: 1 11 +Inf, c[2]: 1 18 +Inf",
		"x = 1 for i in 0..-1":                       "",
	} {
		f := withArrays("", formula)
		f.Constraints[0].Name = "c"
		p := mustCompile(t, f)
		var got []string
		for i, value := range denseAt(t, p, 2, 3, 5, 6, 7).rows {
			d := p.Describe()
			got = append(got, fmt.Sprint(d.RowNames[i], ": ", d.RowLower[i], value, d.RowUpper[i]))
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%q gives %q; want %s", formula, got, want)
		}
	}
}

func TestEachElementHasItsNameStartBoundsAndScale(t *testing.T) {
	inf := math.Inf(1)
	d := mustCompile(t, &Formulas{
		Variables: []Variable{
			{Name: "u", Size: 2, Start: 1, Lower: new(0.0)}, {Name: "x"}, {Name: "v", Elements: &Elements{Starts: []float64{3, 4}, Uppers: []float64{inf, 5}}},
		},
		Constraints: []Constraint{{Formula: "u[i] <= v[i] for i in 0..1"}},
		Scales:      interior.Scales{Variables: []float64{1, 2, 3}, Rows: []float64{4, 5}},
	}).Describe()
	got := []any{d.Names, d.Start, d.Lower, d.Upper, d.Scales.Variables, d.Scales.Rows}
	want := []any{
		[]string{"u[0]", "u[1]", "x", "v[0]", "v[1]"}, []float64{1, 1, 0, 3, 4}, []float64{0, 0, -inf, -inf, -inf}, []float64{inf, inf, inf, inf, 5},
		[]float64{1, 1, 2, 3, 3}, []float64{4, 5},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v; want %v", got, want)
	}
}

func TestAFamilyOfEquationsMakesASquareSystem(t *testing.T) {
	f := &Formulas{Variables: []Variable{{Name: "u", Size: 5}}, Equations: []Constraint{
		{Formula: "u[0]"}, {Formula: "u[k-1] - 2*u[k] + u[k+1] - 2 for k in 1..3"}, {Formula: "u[4] = 16"},
	}}
	system, err := Equations(mustCompile(t, f))
	if err != nil {
		t.Fatal(err)
	}
	r, err := newton.Solve(t.Context(), system, newton.DefaultOptions(), newton.Observer{})
	if err != nil {
		t.Fatal(err)
	}
	wantClose(t, "u", r.X, 0, 1, 4, 9, 16)
}

func TestFaultsOfArraysAndRangesAreNamed(t *testing.T) {
	for formula, want := range map[string]string{
		"u[k+1] = 0 for k in 0..2":       "column 1: u[3] does not exist where k = 2; its indices run from 0 to 2",
		"t[-1] = x":                      "column 1: t[-1] does not exist;",
		"u = 0":                          "column 1: u is an array; give an index, as in u[0]",
		"u(1) = 0":                       "column 2: u is an array, not a function",
		"x[1] = 0":                       "column 2: x is not an array",
		"u[0, 1] = 0":                    "column 4: an array takes one index",
		"u[0 = 0":                        "column 5: expected an operator or ]",
		"u[x] = 0":                       "column 3: an index or a range must be a finite constant",
		"u[k/2] = 0 for k in 0..1":       "column 3: this is 0.5 where k = 1",
		"x = 0 for k in 0..1e30":         "column 19: this is 1e+30",
		"x = 0 for k in 5..0":            "column 16: the range 5..0 runs backwards",
		"x = 0 for k in 0:5":             `column 17: expected ".."`,
		"x = 0 for k in range(3)":        `column 16: write a range like for i in 0..9`,
		"x = 0 for k = 0..5":             `column 13: expected "in"`,
		"x = 0 for k in 0..5 if k":       "column 21: expected",
		"x = 0 for n in 0..5":            `column 11: "n" has a meaning already`,
		"x = 0 for k in 0..5, k in 0..1": `column 22: "k" has a meaning already`,
		"x for k in 0..5":                "column 3: a constraint needs",
		"sum(u) = 0":                     "column 1: a sum needs a range",
		"sum(x, y for i in 0..1) = 0":    `column 6: "," is not read here`,
		"sum(x for i in 0..1 = 0":        "column 21: expected",
		"sum(x for i in 0..1) = i":       `column 24: "i" is not a declared variable`,
		"(x for i in 0..1) = 0":          "column 4: a range belongs at the end",
		"max(x for i in 1..0) = 0":       "column 1: the range of this max is empty",
		"u[sum(i for i in 0..1)] = 0":    "column 7: an index or a range cannot hold a range",
		"0 <= x <= y >= 1":               "column 13: a two-sided constraint takes <= throughout",
	} {
		_, err := withArrays("", formula).Problem(t.Context(), Limits{})
		if want = "constraints[0].formula: " + want; !errors.As(err, new(*SyntaxError)) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v; want %s", formula, err, want)
		}
	}
}

func TestBadArraysAndParametersAreNamed(t *testing.T) {
	for want, f := range map[string]Formulas{
		"variables[0].size: it is -1":                     {Variables: []Variable{{Name: "u", Size: -1}}},
		"variables[0].lowers: its length is 1, not 2":     {Variables: []Variable{{Name: "u", Size: 2, Elements: &Elements{Lowers: []float64{0}}}}},
		"variables[0].starts: start is set too":           {Variables: []Variable{{Name: "u", Start: 1, Elements: &Elements{Starts: []float64{0}}}}},
		`parameters[0].name: "u" is the name of variable`: {Variables: []Variable{{Name: "u"}}, Parameters: []Parameter{{Name: "u"}}},
		"parameters[0].values[1]: it is NaN":              {Variables: []Variable{{Name: "u"}}, Parameters: []Parameter{{Name: "p", Values: []float64{0, math.NaN()}}}},
	} {
		if _, err := f.Problem(t.Context(), Limits{}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v; want %s", err, want)
		}
	}
}

// memoryLimit refuses more than so many bytes at once.
type memoryLimit int64

func (m memoryLimit) Reserve(bytes int64) error {
	if bytes > int64(m) {
		return &LimitError{Limit: "memory"}
	}
	return nil
}

func TestAnExpansionIsRefusedBeforeItTakesMemory(t *testing.T) {
	sized := func(size int) *Formulas { return &Formulas{Variables: []Variable{{Name: "u", Size: size}}} }
	for _, c := range []struct {
		*Formulas
		Limits
		want string
	}{
		{sized(1_000_001), Limits{Variables: 1_000_000}, "variables"},
		{sized(math.MaxInt), Limits{}, "variables"},
		{sized(1_000_000), Limits{Reserver: memoryLimit(1 << 20)}, "memory"},
		{inXY("", "x <= y <= k for k in 0..500000"), Limits{Rows: 1_000_000}, "rows"},
		{inXY("", "x <= j for k in 1..1001 for j in 1..1000"), Limits{Rows: 1_000_000}, "rows"},
		{inXY("sum(x*y for i in 0..1e8)"), Limits{Entries: 1_000_000}, "entries"},
		{inXY("sum(x*y for i in 0..1e6)"), Limits{Reserver: memoryLimit(1 << 20)}, "memory"},
		{inXY("sum(sum(x*j for j in 0..i) for i in 0..1e4)"), Limits{Entries: 1_000_000}, "entries"},
		{inXY("sum(x for i in 0..1e9 for j in 1..0)"), Limits{}, "entries"},
		{inXY("sum(sum(x for i in 0..1e6) for j in 0..1e6)"), Limits{}, "entries"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := c.Problem(t.Context(), c.Limits)
		runtime.ReadMemStats(&after)
		if over, ok := errors.AsType[*LimitError](err); !ok || over.Limit != c.want || after.TotalAlloc-before.TotalAlloc > 1<<20 {
			t.Errorf("%+v: got %v after %d bytes; want the limit on %s", c.Formulas, err, after.TotalAlloc-before.TotalAlloc, c.want)
		}
	}
}

func TestAVaryingParameterChangesWithoutCompilingAgain(t *testing.T) {
	f := inXY("(x - p)^2 + (y - q[1])^2", "q[0] >= x + y")
	f.Parameters = []Parameter{{Name: "p", Value: 3}, {Name: "q", Values: []float64{4, 2}}}
	constant := mustSolve(t, mustCompile(t, f))
	wantClose(t, "x, y and the dual", append(constant.X, constant.Duals.Row...), 2.5, 1.5, -1)

	p, err := f.Parametric(t.Context(), Limits{}, "q", "p")
	if err != nil {
		t.Fatal(err)
	}
	d := p.Describe()
	d.Lower[4], d.Upper[4] = 5, 5
	r := mustSolve(t, p)
	wantClose(t, "x, y, the row and its dual", slices.Concat(r.X, r.RowValues, r.Duals.Row), 3.5, 0.5, 4, -3)
}

func TestAParameterThatAnIndexReadsCannotVary(t *testing.T) {
	f := inXY("sum((x - t[i])^2 for i in 0..n) + y^2")
	f.Parameters = []Parameter{{Name: "n", Value: 1}, {Name: "t", Values: []float64{4, 2}}}
	p, err := f.Parametric(t.Context(), Limits{})
	if err != nil || !slices.Equal(p.Describe().Names, []string{"x", "y", "t[0]", "t[1]"}) {
		t.Fatalf("got %v, %v", p, err)
	}
	if _, err := f.Parametric(t.Context(), Limits{}, "n"); err == nil || !strings.Contains(err.Error(), "do not vary") {
		t.Errorf("got %v", err)
	}
}

func TestEquationsFollowTheParametersOfASession(t *testing.T) {
	f := inXY("")
	f.Variables[0].Start, f.Parameters = 1, []Parameter{{Name: "p", Value: 4}}
	f.Equations = []Constraint{{Formula: "x^2 = p"}, {Formula: "y = p*x"}}
	p, err := f.Parametric(t.Context(), Limits{})
	if err != nil {
		t.Fatal(err)
	}
	s, _ := interior.NewSession(p, interior.DefaultOptions())
	system, err := Equations(s.Problem())
	if err != nil {
		t.Fatal(err)
	}
	if err := s.Update(t.Context(), interior.Change{Parameters: []interior.Parameter{{Name: "p", Values: []float64{9}}}}); err != nil {
		t.Fatal(err)
	}
	r, err := newton.Solve(t.Context(), system, newton.DefaultOptions(), newton.Observer{})
	if err != nil {
		t.Fatal(err)
	}
	wantClose(t, "x and y", r.X, 3, 27)
}

func FuzzRanges(f *testing.F) {
	f.Add("sum((x*t[i] + y - u[i])^2 for i in 0..n-1)", "0 <= u[k] <= max(u[j] for j in 0..k) for k in 0..2, m in k..1")
	f.Fuzz(func(t *testing.T, objective, constraint string) {
		p, err := withArrays(objective, constraint).Problem(t.Context(), Limits{Depth: 100, Rows: 1000, Entries: 10_000})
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
