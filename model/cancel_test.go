package model

import (
	"context"
	"errors"
	"strings"
	"testing"
)

func TestLoadingALargeModelEndsWithItsContext(t *testing.T) {
	const size = 50_000
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var full SparseMatrix
	for k := range size {
		full.Add(k%2, 1-k%2, 1)
	}
	errorOf := func(_ any, err error) error { return err }
	_, _, nl := ReadNL(ctx, objectiveNL(strings.Repeat("o41 ", size)+"v0"), NLOptions{})
	_, _, mps := ReadMPS(ctx, []byte(strings.Repeat("* a comment\n", size)), MPSOptions{})
	for name, err := range map[string]error{
		"nl":       nl,
		"mps":      mps,
		"example":  errorOf(Example{Name: "P1", Grid: 200}.Problem(ctx, Limits{})),
		"formulas": errorOf(inXY(strings.Repeat("x*y + ", size)+"1").Problem(ctx, Limits{})),
		"blocks":   errorOf((&Blocks{Variables: 2, Hessian: full}).Problem(ctx, Limits{})),
		// A short formula, whose dense Hessian is the work.
		"compiling": errorOf(denseHessian(1000).Problem(ctx, Limits{})),
	} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v; want the context's error", name, err)
		}
	}
}

// denseHessian is exp(x + xx + xxx + …), in n variables.
func denseHessian(n int) *Formulas {
	f, names := new(Formulas), make([]string, n)
	for j := range names {
		names[j] = strings.Repeat("x", j+1)
		f.Variables = append(f.Variables, Variable{Name: names[j]})
	}
	f.Objective = "exp(" + strings.Join(names, " + ") + ")"
	return f
}
