package multigrid

import "context"

// Scalar approximates the inverse of a mesh's K by a cycle with one Gauss–Seidel sweep down and one up.
type Scalar struct {
	// The caller sets K before Update, in the mesh's scales and slots.
	K []float64
	// Cycle maps RHS to X.
	RHS, X []float64

	levels []scalarLevel
	bottom *bottom
}

type scalarLevel struct {
	stage
	k, inverse, rhs, x []float64
}

// NewScalar plans the levels from the values that the mesh was found with.
func NewScalar(ctx context.Context, m *Mesh, threads int, reserve Reserve) (*Scalar, error) {
	const perNode, perEntry = 24, 8
	stages, err := coarsen(ctx, m, threads, reserve, perNode, perEntry)
	if err != nil {
		return nil, err
	}
	s := &Scalar{bottom: newBottom(stages[len(stages)-1].graph, 1, reserve)}
	for _, level := range stages {
		vector := func() []float64 { return make([]float64, level.len()) }
		s.levels = append(s.levels, scalarLevel{level, make([]float64, len(level.neighbour)), vector(), vector(), vector()})
	}
	s.K, s.RHS, s.X = s.levels[0].k, s.levels[0].rhs, s.levels[0].x
	return s, nil
}

// Update takes in K.
func (s *Scalar) Update(ctx context.Context) error {
	last := len(s.levels) - 1
	for depth, l := range s.levels[:last] {
		if err := ctx.Err(); err != nil {
			return err
		}
		for i, at := range l.diagonal {
			l.inverse[i] = 1 / l.k[at]
		}
		l.down.project(s.levels[depth+1].k, l.k, l.shares, false)
	}
	s.levels[last].transpose(s.bottom.matrix.Values, s.levels[last].k)
	return s.bottom.factorize(ctx)
}

// Cycle sets X to the approximate solution for RHS.
func (s *Scalar) Cycle() { s.cycle(0) }

func (s *Scalar) cycle(depth int) {
	l := &s.levels[depth]
	if l.down == nil {
		s.bottom.lu.Solve(l.x, l.rhs)
		return
	}
	next := &s.levels[depth+1]
	for i := range l.len() {
		l.x[i] = l.inverse[i] * l.less(l.rhs[i], l.start[i], l.diagonal[i])
	}
	clear(next.rhs)
	for i := range l.len() { // a sweep from zero leaves only the upper triangle's terms
		residual := l.less(0, l.diagonal[i]+1, l.start[i+1])
		targets, weights := l.down.p.row(i)
		for e, j := range targets {
			next.rhs[j] += weights[e] * residual
		}
	}
	s.cycle(depth + 1)
	for i := range l.len() {
		sources, weights := l.down.p.row(i)
		for e, j := range sources {
			l.x[i] += weights[e] * next.x[j]
		}
	}
	for i := l.len() - 1; i >= 0; i-- {
		l.x[i] += l.inverse[i] * l.less(l.rhs[i], l.start[i], l.start[i+1])
	}
}

// less subtracts from r the terms of some slots of a row.
func (l *scalarLevel) less(r float64, from, to int32) float64 {
	k := l.k[from:to]
	for e, j := range l.neighbour[from:to] {
		r -= k[e] * l.x[j]
	}
	return r
}
