package newton

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/saddle/saddle/internal/method/multigrid/meshtest"
)

// solid is −Δu + wind·∂u/∂x + u³ = f by finite elements on a shuffled mesh, with the root that it returns.
func solid(side int, wind, spread float64) (Func, []float64) {
	random := rand.New(rand.NewPCG(1, 1))
	cube := meshtest.NewCube(side, random)
	n, volume := len(cube.Nodes), math.Pow(float64(side), -3)
	unit, rowUnit := meshtest.Units(n, spread, random), meshtest.Units(n, spread, random)
	system, root := Func{Start: make([]float64, n)}, make([]float64, n)
	for j, at := range cube.Nodes {
		root[j] = (1 + math.Sin(math.Pi*at.X)*math.Sin(math.Pi*at.Y)) / unit[j]
		rows, _ := cube.Mass.Column(j)
		for _, i := range rows {
			system.Pattern.Add(int(i), j)
		}
	}
	// each visits the term of every entry, and its slope.
	each := func(x []float64, visit func(k int, term, slope float64)) {
		for k, i := range system.Pattern.Row {
			j := system.Pattern.Col[k]
			u, want, slope := x[j]*unit[j], root[j]*unit[j], cube.Stiffness.Values[k]+wind*cube.Drift.Values[k]
			term := slope * (u - want)
			if i == j {
				term, slope = term+volume*(u*u*u-want*want*want), slope+3*volume*u*u
			}
			visit(k, rowUnit[i]*term, rowUnit[i]*slope*unit[j])
		}
	}
	system.F = func(dst, x []float64) {
		clear(dst)
		each(x, func(k int, term, _ float64) { dst[system.Pattern.Row[k]] += term })
	}
	system.Jacobian = func(dst, x []float64) { each(x, func(k int, _, slope float64) { dst[k] = slope }) }
	return system, root
}

func TestMultigridFindsTheRootOnAShuffledMesh(t *testing.T) {
	for _, c := range []struct {
		side         int
		wind, spread float64
		settings     string
		want         InnerName
	}{
		{12, 0, 1, "inner=multigrid", InnerMultigrid},
		{12, 10, 30, "inner=multigrid", InnerMultigrid},
		{12, 10, 1, "inner=multigrid mode=paper", InnerMultigrid},
		{12, 1e4, 1, "inner=multigrid", InnerMultigrid}, // which has to give up
		{12, 10, 1, "", InnerDirect},
		{32, 10, 1, "", InnerMultigrid},
	} {
		if testing.Short() && c.side > 12 {
			continue
		}
		system, root := solid(c.side, c.wind, c.spread)
		var began InnerName
		r, err := Solve(t.Context(), system, options(t, c.settings), Observer{Started: func(s Started) { began = s.Inner }})
		if err != nil || r.Status != Optimal || began != c.want || c.wind < 100 && r.InnerIterations > 12*r.Iterations {
			t.Fatalf("%+v: %s ends %s after %d iterations and %d steps; %v", c, began, r.Status, r.Iterations, r.InnerIterations, err)
		}
		for j, want := range root {
			if math.Abs(r.X[j]/want-1) > 1e-6 {
				t.Fatalf("%+v: x[%d] = %v, want %v", c, j, r.X[j], want)
			}
		}
	}
}
