package difference

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/sparse"
)

// chain is f_i = x_i³ + sin(x_{i+1}), with its exact Jacobian.
func chain(x []float64) (f Function, fx []float64, entries sparse.Coordinates, values []float64) {
	f = func(dst, x []float64) error {
		for i := range dst {
			dst[i] = x[i]*x[i]*x[i] + math.Sin(x[i+1])
		}
		return nil
	}
	fx = make([]float64, len(x)-1)
	_ = f(fx, x)
	for i := range fx {
		entries.Add(i, i)
		entries.Add(i, i+1)
		values = append(values, 3*x[i]*x[i], math.Cos(x[i+1]))
	}
	return f, fx, entries, values
}

func mustNew(t *testing.T, rows, cols int, entries sparse.Coordinates, lower, upper []float64) *Jacobian {
	t.Helper()
	d, err := New(rows, cols, entries, lower, upper)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestNoTwoColumnsOfAGroupShareARow(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		var entries sparse.Coordinates
		for range random.IntN(150) {
			entries.Add(random.IntN(20), random.IntN(30))
		}
		d, columns := mustNew(t, 20, 30, entries, nil, nil), 0
		for _, group := range d.groups {
			taken := map[int32]bool{}
			for _, j := range group {
				rows, _ := d.matrix.Column(int(j))
				for _, i := range rows {
					if taken[i] {
						t.Fatalf("group %v meets row %d twice", group, i)
					}
					taken[i] = true
				}
			}
			columns += len(group)
		}
		if columns != 30 {
			t.Fatalf("%d columns are coloured", columns)
		}
	}
}

func TestEstimatesAreAccurateCheapAndWithinBounds(t *testing.T) {
	x := []float64{1, 2, -1, 0.5, 0, 1.5}
	lower, upper := []float64{1, 0, -1 - 1e-9, -9, -1e-5, 1.5}, []float64{5, 2, 0, 9, 1e-6, 1.5}
	f, fx, entries, want := chain(x)
	want[len(want)-1] = 0 // the last variable is fixed
	entries.Add(0, 0)     // a repeated position must not count twice
	want = append(want, 0)
	for _, c := range []struct {
		scheme      Scheme
		evaluations int
		accuracy    float64
	}{{FirstOrder(), 2, 1e-6}, {SecondOrder(), 4, 1e-8}} {
		got, evaluations := make([]float64, len(want)), 0
		d, counted := mustNew(t, 5, 6, entries, lower, upper), func(dst, x []float64) error {
			evaluations++
			for j := range x {
				if x[j] < lower[j] || x[j] > upper[j] {
					t.Errorf("x[%d] = %v is out of bounds", j, x[j])
				}
			}
			return f(dst, x)
		}
		_ = d.Estimate(got, counted, x, fx, c.scheme) // which also finds the steps
		evaluations = 0
		err := d.Estimate(got, counted, x, fx, c.scheme)
		if err != nil || evaluations != c.evaluations || !floats.EqualApprox(got, want, c.accuracy) {
			t.Errorf("got %v in %d evaluations (%v), want %v", got, evaluations, err, want)
		}
	}
}

func TestEstimateLooksOnTheSideWhereTheFunctionIsDefined(t *testing.T) {
	diagonal := sparse.Coordinates{Row: []int32{0, 1}, Col: []int32{0, 1}}
	got, zero := make([]float64, 2), make([]float64, 2)
	err := mustNew(t, 2, 2, diagonal, nil, nil).Estimate(got, func(dst, x []float64) error {
		dst[0], dst[1] = 2*x[0]+0*math.Sqrt(x[0]), 3*x[1]+0*math.Sqrt(-x[1])
		return nil
	}, zero, zero, SecondOrder())
	if err != nil || !floats.EqualApprox(got, []float64{2, 3}, 1e-12) {
		t.Errorf("got %v, %v", got, err)
	}
	err = mustNew(t, 2, 2, diagonal, nil, nil).Estimate(got, func(dst, x []float64) error {
		dst[0], dst[1] = 0, math.Sqrt(-x[1]*x[1])
		return nil
	}, zero, zero, FirstOrder())
	if undefined := (*UndefinedError)(nil); !errors.As(err, &undefined) || *undefined != (UndefinedError{Row: 1, Column: 1}) {
		t.Errorf("at an isolated point: %v", err)
	}
}

func TestCheckFindsExactlyTheWrongAndMissingEntries(t *testing.T) {
	x := floats.Span(make([]float64, 201), -3, 3)
	f, fx, entries, values := chain(x)
	if got, err := mustNew(t, 200, 201, entries, nil, nil).Check(values, f, x, fx); err != nil || len(got) != 0 {
		t.Fatalf("a right Jacobian has mistakes %v, %v", got, err)
	}
	values[2*17] *= 1.01
	entries.Row, entries.Col, values = slices.Delete(entries.Row, 301, 302), slices.Delete(entries.Col, 301, 302), slices.Delete(values, 301, 302)
	d := mustNew(t, 200, 201, entries, nil, nil)
	got, err := d.Check(values, f, x, fx)
	if err != nil || len(got) != 2 || got[0].Row != 17 || got[0].Column != 17 || got[0].Missing ||
		got[1].Row != 150 || got[1].Column != 151 || !got[1].Missing || math.Abs(got[1].Estimate-math.Cos(x[151])) > 1e-8 {
		t.Fatalf("got %+v, %v", got, err)
	}
	floats.Scale(2, values)
	got, _ = d.Check(values, f, x, fx)
	if warnings := Warnings(got, func(int, int) string { return "it" }); len(warnings) != mostMistakes+1 {
		t.Fatalf("%d warnings for a Jacobian that is all wrong", len(warnings))
	}
}
