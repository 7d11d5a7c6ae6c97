package newton

import (
	"context"
	"slices"

	mg "github.com/saddle/saddle/internal/method/multigrid"
	"github.com/saddle/saddle/sparse"
)

// cycle stands in for a factor: a multigrid cycle on the mesh in the Jacobian, and the identity on what is not on it.
type cycle struct {
	*linearProblem
	mesh   *mg.Mesh
	levels *mg.Scalar

	nodeOfRow               []int32 // or mg.None
	strayRows, strayColumns []int32 // as many of each
}

// byRows returns a copy of a square matrix that is read by rows.
func byRows(m sparse.Matrix) mg.Jacobian {
	end, columns, values := make([]int32, m.Rows+2), make([]int32, m.Len()), make([]float64, m.Len())
	for _, i := range m.RowIndex {
		end[i+2]++
	}
	for i := range m.Rows {
		end[i+2] += end[i+1]
	}
	for j := range m.Cols {
		rows, slopes := m.Column(j)
		for e, i := range rows {
			columns[end[i+1]], values[end[i+1]] = int32(j), slopes[e]
			end[i+1]++
		}
	}
	return mg.Jacobian{Equations: m.Rows, Unknowns: m.Cols, Row: func(i int) ([]int32, []float64) {
		return columns[end[i]:end[i+1]], values[end[i]:end[i+1]]
	}}
}

func newCycle(ctx context.Context, p *linearProblem, mesh *mg.Mesh) (c *cycle, err error) {
	if p.opts.Reserve != nil {
		if err := p.opts.Reserve(mg.MeshBytes(p.order, p.matrix.Len())); err != nil {
			return nil, err
		}
	}
	c = &cycle{linearProblem: p, mesh: mesh}
	if c.levels, err = mg.NewScalar(ctx, mesh, p.opts.Threads, p.opts.Reserve); err != nil {
		return nil, err
	}
	c.nodeOfRow, c.strayRows = locate(mesh.Equation, p.order)
	_, c.strayColumns = locate(mesh.Unknown, p.order)
	return c, nil
}

// locate returns where a list has each of the numbers below n, and those that it lacks.
func locate(list []int32, n int) (places, lacking []int32) {
	places = slices.Repeat([]int32{mg.None}, n)
	for place, i := range list {
		places[i] = int32(place)
	}
	for i, place := range places {
		if place == mg.None {
			lacking = append(lacking, int32(i))
		}
	}
	return places, lacking
}

func (c *cycle) update(ctx context.Context) error {
	defer timed(&c.tally.Timings.Factorization)()
	c.tally.Factorizations++
	m := c.mesh
	for to, j := range m.Unknown {
		rows, values := c.matrix.Column(int(j))
		for e, i := range rows {
			if from := c.nodeOfRow[i]; from != mg.None {
				c.levels.K[m.Slot(from, int32(to))] = m.EquationScale[from] * values[e] * m.UnknownScale[to]
			}
		}
	}
	return c.levels.Update(ctx)
}

func (c *cycle) solve(dst, rhs []float64) {
	m := c.mesh
	for node, i := range m.Equation {
		c.levels.RHS[node] = m.EquationScale[node] * rhs[i]
	}
	c.levels.Cycle()
	for node, j := range m.Unknown {
		dst[j] = m.UnknownScale[node] * c.levels.X[node]
	}
	for k, j := range c.strayColumns {
		dst[j] = rhs[c.strayRows[k]]
	}
}
