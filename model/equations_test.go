package model

import "testing"

func TestEquationsTakeAHugeBoundForNone(t *testing.T) {
	for _, c := range []struct {
		lower, upper float64
		square       bool
	}{{-1e20, 1e20, true}, {-1e19, 1e19, true}, {-9e18, 1e20, false}, {-1e20, 9e18, false}, {1e20, 1e21, false}} {
		blocks := &Blocks{
			Lower: []float64{c.lower}, Upper: []float64{c.upper},
			Jacobian: triplets([3]float64{0, 0, 1}), RowLower: []float64{2}, RowUpper: []float64{2},
		}
		p, err := blocks.Problem(t.Context(), Limits{})
		if err != nil {
			t.Fatal(err)
		}
		if _, err := Equations(p); (err == nil) != c.square {
			t.Errorf("bounds of %g and %g give the error %v", c.lower, c.upper, err)
		}
	}
}
