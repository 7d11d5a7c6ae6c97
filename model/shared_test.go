package model

import (
	"fmt"
	"reflect"
	"strings"
	"sync"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

// series joins a pattern for each j below n, in which # stands for j.
func series(n int, pattern, separator string) string {
	parts := make([]string, n)
	for j := range parts {
		parts[j] = strings.ReplaceAll(pattern, "#", fmt.Sprint(j))
	}
	return strings.Join(parts, separator)
}

// inMany is a model in x0, x1 and so on, which all have one start.
func inMany(n int, start float64, objective string, constraints ...string) *Formulas {
	f := inXY(objective, constraints...)
	f.Variables = make([]Variable, n)
	for j := range f.Variables {
		f.Variables[j] = Variable{Name: fmt.Sprint("x", j), Start: start}
	}
	return f
}

// checkSharing requires that solves at the same time each return what a lone one does, bit for bit.
func checkSharing(t *testing.T, solve func() (any, error)) {
	want, err := solve()
	if err != nil {
		t.Fatal(err)
	}
	var solves sync.WaitGroup
	for range 4 {
		solves.Go(func() {
			for range 3 {
				if got, err := solve(); err != nil || !reflect.DeepEqual(got, want) {
					t.Errorf("beside others a solve gives %+v, %v; alone it gave %+v", got, err, want)
				}
			}
		})
	}
	solves.Wait()
}

func TestGoroutinesCanSolveOneProblem(t *testing.T) {
	example, err := Example{Name: "P1", Grid: 8}.Problem(t.Context(), Limits{})
	if err != nil {
		t.Fatal(err)
	}
	mps, _ := mustReadMPS(t, everythingMPS(t))
	// A full step from 9 leaves the domain of log, so faults are traced too.
	objective := series(20, "x# - log(x#)", " + ") + " + sqrt(" + series(20, "(x# + #)^2", " + ") + ")/100"
	for name, problem := range map[string]interior.Problem{
		"example":  example,
		"nl":       mustReadNL(t, []byte(everythingNL(t)), NLOptions{}),
		"blocks":   mustBlocks(t, mps),
		"formulas": mustCompile(t, inMany(20, 9, objective, "x0*x1 >= 2")),
	} {
		t.Run(name, func(t *testing.T) {
			options := interior.DefaultOptions()
			options.MaxIter = 20
			checkSharing(t, func() (any, error) {
				result, err := interior.Solve(t.Context(), problem, options, interior.Observer{})
				result.Timings = newton.Timings{}
				return result, err
			})
		})
	}
}

func TestGoroutinesCanSolveOneSystem(t *testing.T) {
	system, err := Equations(mustCompile(t, inEquations("exp(x₁) + y = 3", "y^3 + y = x₁ + 1")))
	if err != nil {
		t.Fatal(err)
	}
	checkSharing(t, func() (any, error) {
		result, err := newton.Solve(t.Context(), system, newton.DefaultOptions(), newton.Observer{})
		result.Timings = newton.Timings{}
		return result, err
	})
	e := &newton.Evaluation{Order: newton.Gradients, X: []float64{1, 2}, RowValues: make([]float64, 2), Jacobian: make([]float64, 4)}
	ctx := t.Context()
	if n := testing.AllocsPerRun(5, func() { e.X[0]++; err = system.Evaluate(ctx, e) }); n != 0 || err != nil {
		t.Errorf("Evaluate allocates %v times, and returns %v", n, err)
	}
}
