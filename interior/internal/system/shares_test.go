package system

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/form/formtest"
	"github.com/saddle/saddle/interior/internal/inner"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/kkt"
)

// The Hessian of −4x² − y² + 3z² is diag(−8, −2, 6).
func TestAShiftIsSharedEvenlyOrByCurvature(t *testing.T) {
	m := formtest.New([]float64{1, 1, 1}, formtest.Sum{Squares: []float64{-4, -1, 3}})
	shape, err := form.NewShape(m.Describe())
	if err != nil {
		t.Fatal(err)
	}
	layout, err := NewLayout(shape, m.Describe(), false)
	if err != nil {
		t.Fatal(err)
	}
	f := form.New(shape, m.Describe())
	s, p := New(f, layout, inner.Named(inner.Direct), inner.Config{Threads: 1}), iterate.NewPoint(f)
	if _, err := (&iterate.Evaluator{Model: m, Highest: form.Hessians}).At(t.Context(), p, form.Hessians); err != nil {
		t.Fatal(err)
	}
	for byCurvature, want := range map[bool][]float64{false: {4, 10, 18}, true: {4, 1, 6 + 12*leastShare}} {
		s.ShareShift(byCurvature)
		s.Linearize(p)
		s.setDiagonal(kkt.Shift{Primal: 12})
		if got := []float64{*s.matrix.Diagonal(0), *s.matrix.Diagonal(1), *s.matrix.Diagonal(2)}; !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("by curvature %v: the diagonal is %v, want %v", byCurvature, got, want)
		}
	}
}
