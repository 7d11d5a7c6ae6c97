package model

import (
	"errors"
	"math"
	"strings"
	"testing"
)

func TestExampleSizesAreKnownBeforeBuilding(t *testing.T) {
	for _, info := range Examples() {
		for _, grid := range []int{2, 3, 6} {
			p, err := Example{Name: info.Name, Grid: grid}.Problem(t.Context(), Limits{})
			if err != nil {
				t.Fatal(err)
			}
			d := p.Describe()
			want := Size{Variables: len(d.Start), Rows: len(d.RowLower), Entries: d.Jacobian.Len()}
			if got, err := (Example{Name: info.Name, Grid: grid}).Size(); err != nil || got != want || d.Hessian.Len() >= want.Entries {
				t.Errorf("%s at grid %d: Size = %+v, %v; want %+v", info.Name, grid, got, err, want)
			}
		}
	}
	p1 := Example{Name: "p1", Grid: 100}
	size, _ := p1.Size()
	_, err := p1.Problem(t.Context(), Limits{Variables: 10592})
	if size.Variables != 10593 || !errors.As(err, new(*LimitError)) {
		t.Errorf("P1 at grid 100 has %d variables; the paper has 10593", size.Variables)
	}
}

// The seven-point stencil is exact for a quadratic, whose Laplacian here is 2 + 4 + 6.
func TestTheCubeHasASevenPointLaplacian(t *testing.T) {
	const grid, side, h = 6, 5, 1.0 / 6
	p, err := Example{Name: "P5-3D", Grid: grid}.Problem(t.Context(), Limits{})
	if err != nil {
		t.Fatal(err)
	}
	x := make([]float64, len(p.Describe().Start))
	cost := 0.0
	for node := range side * side * side {
		a, b, c := float64(node/side/side+1)*h, float64(node/side%side+1)*h, float64(node%side+1)*h
		x[node] = a*a + 2*b*b + 3*c*c
		cost += h * h * h / 2 * math.Pow(x[node]-math.Sin(2*math.Pi*a)*math.Sin(2*math.Pi*b)*math.Sin(2*math.Pi*c), 2)
	}
	e := evaluateAt(t, p, x...)
	const center = side * side * side / 2
	if want := h * h * (-12 - math.Exp(x[center])); math.Abs(e.RowValues[center]-want) > 1e-13 || math.Abs(e.Objective-cost) > 1e-13 {
		t.Errorf("central row %v, objective %v; want %v and %v", e.RowValues[center], e.Objective, want, cost)
	}
}

func TestBadExamplesAreExplained(t *testing.T) {
	for want, example := range map[string]Example{
		`name: there is no example "P9"; choose from P1, P2`: {Name: "P9"},
		"grid: the grid of P1 is 1; it must be 2 or more":    {Name: "P1", Grid: 1},
		"smaller grid": {Name: "P5-3D", Grid: math.MaxInt},
		"direct_start: the paper gives a direct start for P1 to P4 only": {Name: "P5", DirectStart: true},
	} {
		if _, err := example.Problem(t.Context(), Limits{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v; want %s", example, err, want)
		}
	}
}

func BenchmarkBuildExample(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		if _, err := (Example{Name: "P1", Grid: 200}).Problem(b.Context(), Limits{}); err != nil {
			b.Fatal(err)
		}
	}
}
