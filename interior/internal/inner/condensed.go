package inner

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/internal/base/vector"
	mg "github.com/saddle/saddle/internal/method/multigrid"
)

// freePivot stands for the curvature of a control that has none, as a share of its steepest slope. Empirical.
const freePivot = 1e-8

// condensed approximates the inverse of K. It eliminates all that is not on a mesh, the other rows first and then
// the controls, each by its diagonal. That leaves the states and their equations, for a multigrid cycle.
type condensed struct {
	k       *kkt.Matrix
	mesh    *mg.Mesh
	levels  *mg.Coupled
	threads int

	node  []int32   // of each column of K, or mg.None
	scale []float64 // of each column on the mesh
	pivot []float64 // of each other

	eliminated []int32 // in their order
	start      []int32 // of the links of each
	links      []link
}

// link is an entry of K between an eliminated column and one that is eliminated later, or not at all.
type link struct {
	to, slot int32
	share    float64 // the entry over the pivot
}

// equalitiesOf returns the rows of k in which a mesh may be found.
func equalitiesOf(k *kkt.Matrix) mg.Jacobian {
	return mg.Jacobian{Equations: k.Cols - k.Variables, Unknowns: k.Variables, Row: func(i int) ([]int32, []float64) {
		if !k.IsEquality(k.Variables + i) {
			return nil, nil
		}
		return k.OffDiagonal(k.Variables + i)
	}}
}

func newCondensed(ctx context.Context, k *kkt.Matrix, mesh *mg.Mesh, config Config) (*condensed, error) {
	const perColumn, perLink = 56, 16
	if err := config.reserve(mg.MeshBytes(mesh.Nodes(), k.Len()) + perColumn*int64(k.Cols) + perLink*int64(k.Len())); err != nil {
		return nil, err
	}
	levels, err := mg.NewCoupled(ctx, mesh, config.Threads, config.Reserve)
	if err != nil {
		return nil, err
	}
	vector := func() []float64 { return make([]float64, k.Cols) }
	c := &condensed{
		k: k, mesh: mesh, levels: levels, threads: config.Threads,
		node: slices.Repeat([]int32{mg.None}, k.Cols), scale: vector(), pivot: vector(),
	}
	for node, state := range mesh.Unknown {
		row := k.Variables + int(mesh.Equation[node])
		c.node[state], c.scale[state] = int32(node), mesh.UnknownScale[node]
		c.node[row], c.scale[row] = int32(node), mesh.EquationScale[node]
	}
	c.planElimination()
	return c, nil
}

// planElimination leaves out the links of equalities, which have no pivot, and of long
// rows and columns, which would fill the mesh. Each costs GMRES a step or two.
func (c *condensed) planElimination() {
	k := c.k
	links := make([][]link, k.Cols)
	for j := range int32(k.Cols) {
		rows, _ := k.OffDiagonal(int(j))
		for e, i := range rows {
			switch slot := k.ColStart[j] + int32(e); {
			case c.node[j] == mg.None && (int(j) >= k.Variables || c.node[i] != mg.None):
				links[j] = append(links[j], link{to: i, slot: slot})
			case c.node[i] == mg.None && c.node[j] != mg.None:
				links[i] = append(links[i], link{to: j, slot: slot})
			}
		}
	}
	c.start = []int32{0}
	for place := range k.Cols {
		j := (k.Variables + place) % k.Cols
		if c.node[j] != mg.None {
			continue
		}
		if len(links[j]) <= mg.LongestStencil && (j < k.Variables || !k.IsEquality(j)) {
			c.links = append(c.links, links[j]...)
		}
		c.eliminated, c.start = append(c.eliminated, int32(j)), append(c.start, int32(len(c.links)))
	}
}

func (c *condensed) linksOf(place int) []link { return c.links[c.start[place]:c.start[place+1]] }

// update takes in the values of K.
func (c *condensed) update(ctx context.Context) error {
	k := c.k
	clear(c.levels.K)
	clear(c.levels.H)
	clear(c.levels.C)
	for _, j := range c.eliminated {
		c.pivot[j] = *k.Diagonal(int(j))
	}
	for j := range int32(k.Cols) {
		rows, values := k.Column(int(j))
		for e, i := range rows {
			if c.node[i] != mg.None && c.node[j] != mg.None {
				c.add(i, j, values[e])
			} else if c.node[i] == c.node[j] && i != j && int(j) < k.Variables {
				c.lump(i, j, values[e])
			}
		}
	}
	for place, j := range c.eliminated {
		links := c.linksOf(place)
		if len(links) == 0 && int(j) >= k.Variables {
			c.pivot[j] -= c.stiffness(j)
		}
		if c.pivot[j] == 0 {
			c.pivot[j] = c.standIn(links)
		}
		c.eliminate(links, c.pivot[j])
	}
	return c.levels.Update(ctx)
}

// add adds to entries (i, j) and (j, i) of the mesh's matrix.
func (c *condensed) add(i, j int32, value float64) {
	i, j = min(i, j), max(i, j)
	a, b, block := c.node[i], c.node[j], c.levels.H
	switch value *= c.scale[i] * c.scale[j]; {
	case int(i) >= c.k.Variables:
		block, value = c.levels.C, -value
	case int(j) >= c.k.Variables:
		c.levels.K[c.mesh.Slot(b, a)] += value
		return
	}
	if block[c.mesh.Slot(a, b)] += value; i != j {
		block[c.mesh.Slot(b, a)] += value
	}
}

// lump moves an entry between two controls to their pivots, in a way that does not depend on their units.
func (c *condensed) lump(i, j int32, value float64) {
	if ratio := math.Sqrt(*c.k.Diagonal(int(i)) / *c.k.Diagonal(int(j))); ratio > 0 && vector.IsFinite(ratio) {
		c.pivot[i] += math.Abs(value) * ratio
		c.pivot[j] += math.Abs(value) / ratio
	}
}

// stiffness estimates how far a row yields to its multiplier, from the diagonal of A.
func (c *condensed) stiffness(row int32) (sum float64) {
	rows, slopes := c.k.OffDiagonal(int(row))
	for e, i := range rows {
		if curvature := *c.k.Diagonal(int(i)); curvature > 0 {
			sum += slopes[e] * slopes[e] / curvature
		}
	}
	return sum
}

// standIn replaces a pivot of zero.
func (c *condensed) standIn(links []link) float64 {
	steepest := 0.0
	for _, l := range links {
		steepest = max(steepest, math.Abs(c.k.Values[l.slot]))
	}
	return cmp.Or(freePivot*steepest, 1)
}

// eliminate keeps the fill that falls on the mesh or on a pivot.
func (c *condensed) eliminate(links []link, pivot float64) {
	for e, a := range links {
		share := c.k.Values[a.slot] / pivot
		links[e].share = share
		if c.node[a.to] == mg.None {
			c.pivot[a.to] -= share * c.k.Values[a.slot]
			continue
		}
		for _, b := range links[e:] {
			if c.node[b.to] != mg.None {
				c.add(a.to, b.to, -share*c.k.Values[b.slot])
			}
		}
	}
}

// apply sets dst to the approximate solution for rhs.
func (c *condensed) apply(dst, rhs []float64) {
	copy(dst, rhs)
	for place, j := range c.eliminated {
		for _, l := range c.linksOf(place) {
			dst[l.to] -= l.share * dst[j]
		}
	}
	team.For(c.threads, c.mesh.Nodes(), onMesh{c, dst}, onMesh.gather)
	c.levels.Cycle()
	team.For(c.threads, c.mesh.Nodes(), onMesh{c, dst}, onMesh.scatter)
	for place, j := range slices.Backward(c.eliminated) {
		sum := dst[j] / c.pivot[j]
		for _, l := range c.linksOf(place) {
			sum -= l.share * dst[l.to]
		}
		dst[j] = sum
	}
}

// onMesh moves a vector of K's order to the nodes and back.
type onMesh struct {
	*condensed
	v []float64
}

func (o onMesh) gather(from, to int) {
	m, rows := o.mesh, o.v[o.k.Variables:]
	for node := from; node < to; node++ {
		o.levels.RHS[node] = mg.Pair{Y: m.UnknownScale[node] * o.v[m.Unknown[node]], Z: m.EquationScale[node] * rows[m.Equation[node]]}
	}
}

func (o onMesh) scatter(from, to int) {
	m, rows := o.mesh, o.v[o.k.Variables:]
	for node := from; node < to; node++ {
		x := o.levels.X[node]
		o.v[m.Unknown[node]], rows[m.Equation[node]] = m.UnknownScale[node]*x.Y, m.EquationScale[node]*x.Z
	}
}
