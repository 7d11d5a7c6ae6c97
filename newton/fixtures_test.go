package newton

import (
	"context"
	"math"
	"strings"
	"testing"

	"github.com/saddle/saddle/internal/base/option"
)

// options parses settings such as "mode=paper memory=0".
func options(t testing.TB, settings string) Options {
	t.Helper()
	opts := DefaultOptions()
	for setting := range strings.FieldsSeq(settings) {
		key, value, _ := strings.Cut(setting, "=")
		if err := option.Set(&opts, key, value); err != nil {
			t.Fatal(err)
		}
	}
	return opts
}

func solve(t testing.TB, system System, settings string) (Result, []Iteration) {
	t.Helper()
	var iterations []Iteration
	result, err := Solve(t.Context(), system, options(t, settings), Observer{
		Iteration: func(it Iteration) { iterations = append(iterations, it) },
	})
	if err != nil {
		t.Fatal(err)
	}
	return result, iterations
}

// scalar is one equation; derivative may be nil.
func scalar(start float64, f, derivative func(float64) float64) Func {
	system := Func{Start: []float64{start}, F: func(dst, x []float64) { dst[0] = f(x[0]) }}
	if derivative != nil {
		system.Pattern.Add(0, 0)
		system.Jacobian = func(dst, x []float64) { dst[0] = derivative(x[0]) }
	}
	return system
}

// grid is a five-point operator with the given diagonal and wind, plus u³. Its root is u_k = sin k.
func grid(side int, diagonal, wind float64) Func {
	n := side * side
	system := Func{Start: make([]float64, n)}
	var linear []float64
	add := func(i, j int, value float64) {
		system.Pattern.Add(i, j)
		linear = append(linear, value)
	}
	for k := range n {
		add(k, k, diagonal)
	}
	for k := range n {
		if k%side > 0 {
			add(k, k-1, -1-wind)
			add(k-1, k, -1+wind)
		}
		if k >= side {
			add(k, k-side, -1)
			add(k-side, k, -1)
		}
	}
	system.F = func(dst, u []float64) {
		miss := make([]float64, n)
		for k := range u {
			root := math.Sin(float64(k))
			miss[k], dst[k] = u[k]-root, u[k]*u[k]*u[k]-root*root*root
		}
		for k, value := range linear {
			dst[system.Pattern.Row[k]] += value * miss[system.Pattern.Col[k]]
		}
	}
	system.Jacobian = func(dst, u []float64) {
		copy(dst, linear)
		for k := range u {
			dst[k] += 3 * u[k] * u[k]
		}
	}
	return system
}

// hooked is a System with its description and evaluations open to change.
type hooked struct {
	Func
	describe func(*Description)
	evaluate func(*Evaluation) error // runs after Func's
}

func (h hooked) Describe() *Description {
	d := h.Func.Describe()
	if h.describe != nil {
		h.describe(d)
	}
	return d
}

func (h hooked) Evaluate(ctx context.Context, e *Evaluation) error {
	if err := h.Func.Evaluate(ctx, e); err != nil || h.evaluate == nil {
		return err
	}
	return h.evaluate(e)
}
