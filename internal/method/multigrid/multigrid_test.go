package multigrid

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/internal/method/multigrid/meshtest"
	"github.com/saddle/saddle/sparse"
)

// equations holds the rows of a Jacobian.
type equations struct {
	unknowns [][]int32
	slopes   [][]float64
}

func (e *equations) add(i, j int, slope float64) {
	for len(e.unknowns) <= i {
		e.unknowns, e.slopes = append(e.unknowns, nil), append(e.slopes, nil)
	}
	e.unknowns[i], e.slopes[i] = append(e.unknowns[i], int32(j)), append(e.slopes[i], slope)
}

func (e *equations) jacobian() Jacobian {
	j := Jacobian{Equations: len(e.unknowns), Row: func(i int) ([]int32, []float64) { return e.unknowns[i], e.slopes[i] }}
	for _, row := range e.unknowns {
		j.Unknowns = max(j.Unknowns, 1+int(slices.Max(row)))
	}
	return j
}

// disguise shuffles the equations and changes all units. It returns the new place of each equation.
func (e *equations) disguise(spread float64, random *rand.Rand) (place []int) {
	old := *e
	rowUnits, columnUnits := meshtest.Units(len(old.slopes), spread, random), meshtest.Units(old.jacobian().Unknowns, spread, random)
	*e, place = equations{}, random.Perm(len(old.slopes))
	for i, row := range old.unknowns {
		for k, j := range row {
			e.add(place[i], int(j), rowUnits[i]*old.slopes[i][k]*columnUnits[j])
		}
	}
	return place
}

// elements is (stiffness + wind·drift)·y − mass·u, with u only if controlled.
func elements(side int, wind float64, controlled bool) *equations {
	cube, e := meshtest.NewCube(side, rand.New(rand.NewPCG(1, 1))), &equations{}
	for j := range cube.Nodes {
		for k := cube.Mass.ColStart[j]; k < cube.Mass.ColStart[j+1]; k++ {
			i := int(cube.Mass.RowIndex[k])
			if e.add(i, j, cube.Stiffness.Values[k]+wind*cube.Drift.Values[k]); controlled {
				e.add(i, len(cube.Nodes)+j, -cube.Mass.Values[k])
			}
		}
	}
	return e
}

// differences is −∇·(conductivity·∇y) on a box, with a row y = 0 for each node of one face.
func differences(sides [3]int, conductivity func(axis int, at [3]int) float64) *equations {
	e := &equations{}
	for i := range sides[0] * sides[1] * sides[2] {
		at, stride, sum := [3]int{i % sides[0], i / sides[0] % sides[1], i / sides[0] / sides[1]}, 1, 0.0
		if at[0] == 0 {
			e.add(i, i, 1)
			continue
		}
		for axis, side := range sides {
			for _, step := range []int{-1, 1} {
				if to := at[axis] + step; to >= 0 && to < side {
					lower := at
					lower[axis] = min(to, at[axis])
					e.add(i, i+step*stride, -conductivity(axis, lower))
					sum += conductivity(axis, lower)
				}
			}
			stride *= side
		}
		e.add(i, i, sum)
	}
	return e
}

func uniform(int, [3]int) float64 { return 1 }

func (m *Mesh) multiply(dst, x []float64) {
	none := make([]bool, len(x))
	for i := range m.len() {
		dst[i], _ = m.rowTimes(m.values, i, x, none)
	}
}

// stepsToSolve counts the steps of GMRES that gain eight digits.
func stepsToSolve(t *testing.T, n int, apply, precondition sparse.Operator) int {
	t.Helper()
	random, x, rhs := rand.New(rand.NewPCG(3, 3)), make([]float64, n), make([]float64, n)
	for i := range x {
		x[i] = random.Float64()
	}
	apply(rhs, x)
	clear(x)
	reached, err := sparse.NewGMRES(n, 100).Solve(t.Context(), x,
		sparse.LinearSystem{Apply: apply, Precondition: precondition, RHS: rhs, Tol: 1e-8 * vector.Length(rhs), MaxIter: 100})
	if err != nil || !reached.Converged {
		t.Errorf("GMRES reached %+v, %v", reached, err)
	}
	return reached.Iterations
}

func TestEachEquationFindsItsStateInAnyOrderAndUnits(t *testing.T) {
	for name, e := range map[string]*equations{
		"differences": differences([3]int{12, 12, 12}, uniform), "elements": elements(10, 0, false), "controlled": elements(10, 5, true),
	} {
		place := e.disguise(1e4, rand.New(rand.NewPCG(2, 2)))
		m := FindMesh(e.jacobian())
		if m == nil || m.Nodes() != len(place) {
			t.Fatalf("%s: some of the %d equations are not on the mesh", name, len(place))
		}
		for node, state := range m.Unknown {
			if int(state) >= len(place) || place[state] != int(m.Equation[node]) {
				t.Fatalf("%s: equation %d has unknown %d", name, m.Equation[node], state)
			}
		}
	}
}

func TestStepsDoNotGrowWithTheMeshOrDependOnUnits(t *testing.T) {
	const most = 20
	for name, build := range map[string]func(side int) *equations{
		"cube":     func(n int) *equations { return differences([3]int{n, n, n}, uniform) },
		"square":   func(n int) *equations { return differences([3]int{5 * n, 5 * n, 1}, uniform) },
		"elements": func(n int) *equations { return elements(n, 0, false) },
		"wind":     func(n int) *equations { return elements(n, 10, false) },
		"anisotropic": func(n int) *equations {
			return differences([3]int{n, n, n}, func(axis int, _ [3]int) float64 { return math.Pow(100, -float64(axis/2)) })
		},
		"layers": func(n int) *equations {
			return differences([3]int{n, n, n}, func(_ int, at [3]int) float64 { return math.Pow(1000, float64(3*at[0]/n%2)) })
		},
	} {
		for _, side := range []int{10, 20} {
			for _, spread := range []float64{1, 1e3} {
				e := build(side)
				e.disguise(spread, rand.New(rand.NewPCG(2, 2)))
				m := FindMesh(e.jacobian())
				s, err := NewScalar(t.Context(), m, 1, nil)
				if err != nil {
					t.Fatal(name, err)
				}
				copy(s.K, m.values)
				if err := s.Update(t.Context()); err != nil {
					t.Fatal(name, err)
				}
				steps := stepsToSolve(t, m.Nodes(), m.multiply, func(dst, x []float64) {
					copy(s.RHS, x)
					s.Cycle()
					copy(dst, s.X)
				})
				if steps > most {
					t.Errorf("%s of side %d, in units up to %g: %d steps", name, side, spread, steps)
				}
			}
		}
	}
}

func TestCoupledStepsDoNotDependOnTheCostOfControl(t *testing.T) {
	const side, most = 16, 20
	m := FindMesh(elements(side, 5, false).jacobian())
	c, err := NewCoupled(t.Context(), m, 1, nil)
	if err != nil {
		t.Fatal(err)
	}
	n, volume := m.Nodes(), math.Pow(side, -3)
	for _, cost := range []float64{1, 1e-3, 1e-6, 1e-9} {
		// With y in units of 1/√cost, both equations have the same size.
		copy(c.K, m.values)
		for _, at := range m.diagonal {
			c.H[at], c.C[at] = volume/math.Sqrt(cost), volume/math.Sqrt(cost)
		}
		if err := c.Update(t.Context()); err != nil {
			t.Fatal(err)
		}
		steps := stepsToSolve(t, 2*n, func(dst, x []float64) {
			clear(dst)
			for i := range m.len() {
				for slot := m.start[i]; slot < m.start[i+1]; slot++ {
					j := m.neighbour[slot]
					dst[2*j] += c.H[slot]*x[2*i] + c.K[slot]*x[2*i+1]
					dst[2*i+1] += c.K[slot]*x[2*j] - c.C[slot]*x[2*j+1]
				}
			}
		}, func(dst, x []float64) {
			for i := range n {
				c.RHS[i] = Pair{x[2*i], x[2*i+1]}
			}
			c.Cycle()
			for i, solved := range c.X {
				dst[2*i], dst[2*i+1] = solved.Y, solved.Z
			}
		})
		if steps > most {
			t.Errorf("cost %g: %d steps", cost, steps)
		}
	}
}

func TestACycleIsTheSameOnAnyThreads(t *testing.T) {
	m := FindMesh(differences([3]int{44, 44, 44}, uniform).jacobian())
	var first []Pair
	for _, threads := range []int{1, 3} {
		c, err := NewCoupled(t.Context(), m, threads, nil)
		if err != nil {
			t.Fatal(err)
		}
		copy(c.K, m.values)
		for i, at := range m.diagonal {
			c.H[at], c.C[at], c.RHS[i] = 1e-3, 1e-2, Pair{math.Sin(float64(i)), 1}
		}
		if err := c.Update(t.Context()); err != nil {
			t.Fatal(err)
		}
		if c.Cycle(); first == nil {
			first = c.X
		}
		if count := len(c.levels[0].first) - 1; count < threads || !slices.Equal(c.X, first) {
			t.Errorf("%d threads on %d parts change the result", threads, count)
		}
	}
}

func TestOnlyALargeSolidBeatsAFactor(t *testing.T) {
	tree := &equations{}
	for i := range 50000 {
		if tree.add(i, i, 7); i > 0 {
			tree.add(i, (i-1)/6, -1)
			tree.add((i-1)/6, i, -1)
		}
	}
	for name, c := range map[string]struct {
		*equations
		want bool
	}{
		"large cube": {differences([3]int{32, 32, 32}, uniform), true},
		"small cube": {differences([3]int{18, 18, 18}, uniform), false},
		"plate":      {differences([3]int{100, 100, 3}, uniform), false},
		"rod":        {differences([3]int{500, 8, 8}, uniform), false},
		"tree":       {tree, false},
	} {
		j := c.jacobian()
		if got := FindMesh(j).BeatsFactor(); got != c.want || c.want && !j.MayBeatFactor() {
			t.Errorf("%s: BeatsFactor is %t and MayBeatFactor %t", name, got, j.MayBeatFactor())
		}
	}
}

func TestAnyMatrixGivesACycleOrIsUnfit(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for range 30 {
		n, e := 1+random.IntN(600), &equations{}
		for i := range n {
			for _, j := range random.Perm(n + 3)[:1+random.IntN(4)] {
				if j != i {
					e.add(i, j, []float64{0, 1, -1, -1, 1e-300, -1e300, random.NormFloat64()}[random.IntN(7)])
				}
			}
			e.add(i, i, float64(random.IntN(20)))
		}
		m := FindMesh(e.jacobian())
		if m == nil {
			continue
		}
		c, err := NewCoupled(t.Context(), m, 1, nil)
		if err == nil {
			copy(c.K, m.values)
			err = c.Update(t.Context())
		}
		if err == nil {
			c.Cycle()
		} else if !errors.Is(err, ErrUnfit) {
			t.Errorf("order %d: %v", n, err)
		}
	}
}
