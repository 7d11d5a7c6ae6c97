package inner

import (
	"math/rand/v2"
	"testing"

	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

// reflected is the dense matrix Q·diag(least, 1, …, 1)·Qᵀ = I − (1 − least)·q·qᵀ, for a random unit vector q.
func reflected(t *testing.T, n int, least float64) *kkt.Matrix {
	t.Helper()
	random, q := rand.New(rand.NewPCG(1, 2)), make([]float64, n)
	for i := range q {
		q[i] = 1 + random.Float64()
	}
	var at sparse.Coordinates
	var values []float64
	for j := range n {
		for i := range j + 1 {
			at.Add(i, j)
			values = append(values, -(1-least)*q[i]*q[j]/vector.Dot(q, q))
		}
		values[len(values)-1]++
	}
	pattern, slots, err := sparse.Compress(n, n, at)
	if err != nil {
		t.Fatal(err)
	}
	k := kkt.New(pattern, n, 1)
	k.Assemble(slots, values)
	return k
}

func TestSinglePrecisionNeverVouchesForTheInertia(t *testing.T) {
	const n = 300
	for _, least := range []float64{0.5, 1e-9, -1e-9, -0.5} {
		k := reflected(t, n, least)
		d, err := buildDirect(t.Context(), k, Config{Threads: 1})
		if err != nil {
			t.Fatal(err)
		}
		d.single = true
		if _, err := d.Update(t.Context()); err != nil {
			t.Fatal(err)
		}
		x, rhs := make([]float64, n), make([]float64, n)
		vector.Fill(x, 1)
		k.MulSymVec(rhs, x)
		got, err := d.Solve(t.Context(), x, rhs, 1e-11, func(float64) {})
		if residual := k.Residual(make([]float64, n), x, rhs); err != nil || residual > 1e-11 {
			t.Errorf("least eigenvalue %g: the residual is %g, with error %v", least, residual, err)
		}
		if least < 0 && got == kkt.Positive || least == -0.5 && got != kkt.Negative || least == 0.5 && !d.single {
			t.Errorf("least eigenvalue %g: curvature %d, in single precision: %t", least, got, d.single)
		}

		exact, err := WithInertia(t.Context(), d, k, Config{Threads: 1})
		if err != nil {
			t.Fatal(err)
		}
		want := map[bool]kkt.Curvature{true: kkt.Positive, false: kkt.Negative}[least > 0]
		if got, err := exact.Update(t.Context()); got != want || err != nil {
			t.Errorf("least eigenvalue %g: the final check finds curvature %d, %v; want %d", least, got, err, want)
		}
	}
}
