package model

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

// pairNL is a file in x and y whose one row complements x. Items, which include the lines of segment b, are separated by commas.
func pairNL(t *testing.T, bounds, body, objective string) interior.Problem {
	t.Helper()
	const header = "g3 1 1 0\n2 1 1 0 0\n1 1 0 1 0 0\n0 0\n2 2 2\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n"
	segments := fmt.Sprintf("C0,%s,O0 0,%s,r,5 3 1,b,%s", body, objective, bounds)
	return mustReadNL(t, []byte(header+strings.ReplaceAll(segments, ",", "\n")), NLOptions{RowFile: []byte("gap")})
}

func TestARowIsZeroUnlessItsVariableIsAtABound(t *testing.T) {
	// The row is x − 3, so x is the point of its interval that is nearest to 3.
	for bounds, x := range map[string]float64{"2 0": 3, "2 5": 5, "1 9": 3, "1 -1": -1, "0 1 4": 3, "0 4 6": 4, "0 -1 2": 2, "4 7": 7, "4 1": 1, "3": 3, "2 3": 3} {
		r := mustSolve(t, pairNL(t, bounds+",4 0", "o0,v0,n-3", "n0"))
		wantClose(t, "with bounds "+bounds+", x and the row", append(r.X, r.RowValues...), x, 0, x-3)
	}
}

// nearestAxis minimises (x − 1)² + (y − 2)² with 0 ≤ x ⊥ y ≥ 0.
func nearestAxis(t *testing.T) interior.Problem {
	return pairNL(t, "2 0,3", "v1", "o0,o5,o0,v0,n-1,n2,o5,o0,v1,n-2,n2")
}

func TestTheStagesLookLikeOneSolve(t *testing.T) {
	starts, steps := 0, 0
	r, err := interior.Solve(t.Context(), nearestAxis(t), interior.DefaultOptions(), interior.Observer{
		Started: func(interior.Started) { starts++ },
		Iteration: func(it interior.Iteration) {
			if steps++; it.K != steps-1 {
				t.Errorf("step %d is numbered %d", steps-1, it.K)
			}
		},
	})
	if err != nil || r.Status != newton.Optimal || starts != 1 || steps != r.Iterations {
		t.Fatalf("Solve = %+v, %v, after %d starts and %d steps", r, err, starts, steps)
	}
	wantClose(t, "x, y and the objective", append(r.X, r.Objective), 0, 2, 1)
}

func TestNoLimitMakesAMissedPairOptimal(t *testing.T) {
	p, options := nearestAxis(t), interior.DefaultOptions()
	for options.MaxIter = range mustSolve(t, p).Iterations {
		r, err := interior.Solve(t.Context(), p, options, interior.Observer{})
		miss := math.Abs(min(r.X[0], r.X[1]))
		if err != nil || r.Iterations > options.MaxIter || r.PrimalNorm < miss || miss > options.ConstrViolTol && r.Status != newton.IterationLimit {
			t.Fatalf("with max_iter=%d, Solve = %+v, %v", options.MaxIter, r, err)
		}
		if r.Status == newton.IterationLimit && !strings.Contains(r.Message, fmt.Sprintf(" %d iteration", options.MaxIter)) {
			t.Errorf("with max_iter=%d the message is %q", options.MaxIter, r.Message)
		}
	}
}

func TestAPairWhoseSidesBothVanishIsMetClosely(t *testing.T) {
	// x² + y² − 4xy falls along the diagonal as far as a margin allows, but on the axes it is least at 0.
	r := mustSolve(t, pairNL(t, "2 0,3", "v1", "o54,3,o5,v0,n2,o5,v1,n2,o2,n-4,o2,v0,v1"))
	if miss := min(r.X[0], r.X[1]); miss > 1e-5 || math.Abs(r.Objective) > 1e-7 {
		t.Errorf("x is %v and the objective %v; want 0", r.X, r.Objective)
	}
}

func TestAPairThatCannotHoldIsNamed(t *testing.T) {
	// The row is −y ≤ −1, and x has no upper bound at which it might be negative.
	r, err := interior.Solve(t.Context(), pairNL(t, "2 0,0 1 2", "o16,v1", "v0"), interior.DefaultOptions(), interior.Observer{})
	if err != nil || r.Status != newton.Infeasible || len(r.Violations) != 1 || r.Violations[0].Name != "gap" {
		t.Errorf("Solve = %+v, %v; want gap to be infeasible", r, err)
	}
}

func TestAWarmStartFromTheAnswerKeepsItsBranch(t *testing.T) {
	p, options := nearestAxis(t).(*restated), interior.DefaultOptions()
	d := *p.Describe()
	d.Start, options.WarmStart = []float64{1, 0}, true
	r, err := interior.Solve(t.Context(), p.Redescribed(d), options, interior.Observer{})
	if err != nil || r.Status != newton.Optimal {
		t.Fatalf("Solve = %+v, %v", r, err)
	}
	wantClose(t, "x", r.X, 1, 0)
}
