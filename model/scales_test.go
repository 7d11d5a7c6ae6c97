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
