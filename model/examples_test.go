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
			p, err := Example(t.Context(), info.Name, grid, IterativeStart)
			if err != nil {
				t.Fatal(err)
			}
			d := p.Describe()
			want := Size{Variables: len(d.Start), Rows: len(d.RowLower), Entries: d.Jacobian.Len()}
			if got, err := ExampleSize(info.Name, grid); err != nil || got != want || d.Hessian.Len() >= want.Entries {
				t.Errorf("%s at grid %d: ExampleSize = %+v, %v; want %+v", info.Name, grid, got, err, want)
			}
		}
	}
	size, _ := ExampleSize("p1", 100)
	if size.Variables != 10593 || !errors.As(size.Check(Limits{Variables: 10592}), new(*LimitError)) {
		t.Errorf("P1 at grid 100 has %d variables; the paper has 10593", size.Variables)
	}
}

// The seven-point stencil is exact for a quadratic, whose Laplacian here is 2 + 4 + 6.
func TestTheCubeHasASevenPointLaplacian(t *testing.T) {
	const grid, side, h = 6, 5, 1.0 / 6
	p, err := Example(t.Context(), "P5-3D", grid, IterativeStart)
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
	if want := h * h * (-12 - math.Exp(x[center])); math.Abs(e.Rows[center]-want) > 1e-13 || math.Abs(e.Objective-cost) > 1e-13 {
		t.Errorf("central row %v, objective %v; want %v and %v", e.Rows[center], e.Objective, want, cost)
	}
}

func TestBadExamplesAreExplained(t *testing.T) {
	for _, c := range []struct {
		name  string
		grid  int
		start Start
		want  string
	}{
		{"P9", 10, IterativeStart, "choose from P1, P2"},
		{"P1", 1, IterativeStart, "2 or more"},
		{"P5-3D", math.MaxInt, IterativeStart, "smaller grid"},
		{"P5", 10, DirectStart, "P1 to P4 only"},
		{"P1", 10, 7, "unknown start"},
	} {
		if _, err := Example(t.Context(), c.name, c.grid, c.start); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func BenchmarkBuildExample(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Example(b.Context(), "P1", 200, IterativeStart); err != nil {
			b.Fatal(err)
		}
	}
}
