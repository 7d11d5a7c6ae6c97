package model

import (
	"reflect"
	"strings"
	"testing"

	"github.com/saddle/saddle/interior"
)

func TestTheScalingFactorSuffixIsRead(t *testing.T) {
	const file = `g3 1 1 0
3 1 2 0 0
0 0
0 0
0 0 0
0 0 0 1
0 0 0 0 0
0 0
0 0
0 0 0 0 0
S4 2 scaling_factor
0 1e-5
2 -4
S1 1 scaling_factor
0 30
S6 2 scaling_factor
0 0.5
1 0.25
C0
n0
O0 0
n0
O1 0
n0
r
3
b
3
3
3
`
	for objective, factor := range map[int]float64{0: 0.5, 2: 0.25, NoObjective: 0} {
		p, warnings, err := ReadNL(t.Context(), []byte(file), NLOptions{Objective: objective})
		if err != nil {
			t.Fatal(err)
		}
		want := interior.Scales{Objective: factor, Variables: []float64{1e-5, 0, 0}, Rows: []float64{30}}
		if got := p.Describe().Scales; !reflect.DeepEqual(got, want) || !strings.Contains(warnings[0], "negative or not finite, in 1 place") {
			t.Errorf("objective %d: got %v with %q; want %v", objective, got, warnings, want)
		}
	}
}

func TestAStartThatAnEarlierSolveLeftOfZeroIsNoUnit(t *testing.T) {
	zero := 0.0
	f := Formulas{
		Variables: []Variable{{Name: "s", Lower: &zero, Elements: &Elements{Starts: []float64{2e-15, 1.5e-15, 5e-16, 2.5e-16}}}, {Name: "x"}, {Name: "y"}},
		Objective: "sum(s[i] for i in 0..3)",
		Constraints: []Constraint{
			{Formula: "x - 100*y <= s[0]"}, {Formula: "x + 100*y <= s[1]"}, {Formula: "y >= 0.5"},
			{Formula: "y + s[2] >= 0"}, {Formula: "y - s[3] <= 1"}, {Formula: "x >= 0"},
		},
	}
	p, err := f.Problem(t.Context(), Limits{})
	if err != nil {
		t.Fatal(err)
	}
	wantClose(t, "x", mustSolve(t, p).X, 0, 50, 0, 0, 0, 0.5)
}
