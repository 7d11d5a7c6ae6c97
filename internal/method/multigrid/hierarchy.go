package multigrid

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

// ErrUnfit says that multigrid does not suit a matrix.
var ErrUnfit = errors.New("multigrid: the matrix does not coarsen, or is singular on the coarsest level")

// All empirical.
const (
	coarsestNodes = 300
	strongShare   = 0.25 // of the strongest link
	mostGrowth    = 2    // of the entries, from the finest level to any other
)

// Reserve is asked for memory before it is allocated. It may be nil.
type Reserve func(bytes int64) error

func (r Reserve) take(bytes int64) error {
	if r == nil {
		return nil
	}
	return r(bytes)
}

// stage is the structure of one level.
type stage struct {
	*graph
	down   *coarsening // nil on the coarsest
	shares []float64   // of its interpolation, that each node takes
}

// coarsen plans the levels of a mesh, and reserves what each will hold for its nodes and entries.
func coarsen(ctx context.Context, m *Mesh, threads int, reserve Reserve, perNode, perEntry int64) ([]stage, error) {
	const structurePerNode, structurePerEntry = 120, 40 // P, its transpose, their product's pattern and the scratch
	var stages []stage
	g, values := m.graph, m.values
	for {
		bytes := (perNode+structurePerNode)*int64(g.len()) + (perEntry+structurePerEntry)*int64(len(values))
		if err := cmp.Or(ctx.Err(), reserve.take(bytes)); err != nil {
			return nil, err
		}
		level := stage{graph: g}
		if g.len() <= coarsestNodes {
			return append(stages, level), nil
		}
		strong := g.strongPart(values, strongShare)
		group, groups := g.aggregate(strong)
		if groups == 0 {
			return nil, ErrUnfit
		}
		if level.down = newCoarsening(g, g.interpolation(strong, group), groups, mostGrowth*len(m.values), threads); level.down == nil {
			return nil, ErrUnfit
		}
		level.shares = slices.Repeat([]float64{1}, int(g.len()))
		stages, g = append(stages, level), level.down.coarse
		coarse := make([]float64, len(g.neighbour))
		level.down.project(coarse, values, level.shares, false)
		values = coarse
	}
}

// bottom is the factor of the coarsest level, whose matrix has a block of some order for each entry of the graph.
type bottom struct {
	matrix  sparse.Matrix
	lu      *sparse.LU
	reserve Reserve
}

func newBottom(g *graph, order int32, reserve Reserve) *bottom {
	p := &sparse.Pattern{Rows: int(order * g.len()), Cols: int(order * g.len()), ColStart: []int32{0}}
	for column := range order * g.len() {
		for _, i := range g.neighbours(column / order) {
			for part := range order {
				p.RowIndex = append(p.RowIndex, order*i+part)
			}
		}
		p.ColStart = append(p.ColStart, int32(p.Len()))
	}
	return &bottom{matrix: sparse.NewMatrix(p), reserve: reserve}
}

func (b *bottom) factorize(ctx context.Context) (err error) {
	if vector.FirstNonFinite(b.matrix.Values) >= 0 {
		return ErrUnfit
	}
	if b.lu == nil {
		b.lu, err = sparse.NewLU(ctx, b.matrix, sparse.LUOptions{Reserve: b.reserve, Threads: 1})
	}
	if err == nil {
		err = b.lu.Factorize(ctx, b.matrix.Values)
	}
	if _, singular := errors.AsType[*sparse.SingularError](err); singular {
		return ErrUnfit
	}
	return err
}
