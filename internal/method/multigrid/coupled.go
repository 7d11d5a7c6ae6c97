package multigrid

import (
	"context"
	"math"
)

// cheapLevel is how many times smaller than the one above it a level must be, to be visited twice. Empirical.
const cheapLevel = 4

// Pair holds what belongs to the unknown of a node, and what belongs to its equation.
type Pair struct{ Y, Z float64 }

// Coupled approximates the inverse of the optimality system of a mesh's control,
//
//	[ H   Kᵀ ] [ y ]
//	[ K  −C  ] [ z ]
//
// All four blocks are coarsened alike, and a node's y and z are relaxed together (Borzì and Schulz).
// So it needs neither H nor C to be definite, nor any balance between them.
type Coupled struct {
	// The caller sets these before Update, in the mesh's scales and slots.
	K, H, C []float64
	// Cycle maps RHS to X.
	RHS, X []Pair

	levels []coupledLevel
	bottom *bottom
	packed []float64
}

type coupledLevel struct {
	stage
	k, kT, h, c []float64
	local       bool // h and c are diagonal
	inverse     []block
	rhs, x      []Pair
}

// block is the symmetric [yy yz; yz zz].
type block struct{ yy, yz, zz float64 }

// NewCoupled plans the levels from the values that the mesh was found with.
func NewCoupled(ctx context.Context, m *Mesh, reserve Reserve) (*Coupled, error) {
	const perNode, perEntry = 56, 32
	stages, err := coarsen(ctx, m, reserve, perNode, perEntry)
	if err != nil {
		return nil, err
	}
	c := &Coupled{}
	for _, s := range stages {
		n, values := s.len(), func() []float64 { return make([]float64, len(s.neighbour)) }
		c.levels = append(c.levels, coupledLevel{
			stage: s, k: values(), kT: values(), h: values(), c: values(), inverse: make([]block, n), rhs: make([]Pair, n), x: make([]Pair, n),
		})
	}
	top, last := &c.levels[0], stages[len(stages)-1]
	c.K, c.H, c.C, c.RHS, c.X = top.k, top.h, top.c, top.rhs, top.x
	c.bottom, c.packed = newBottom(last.graph, 2, reserve), make([]float64, 2*last.len())
	return c, nil
}

// Update takes in K, H and C.
func (c *Coupled) Update(ctx context.Context) error {
	for depth := range c.levels {
		l := &c.levels[depth]
		l.transpose(l.kT, l.k)
		if err := ctx.Err(); err != nil {
			return err
		}
		if l.down == nil {
			l.pack(c.bottom.matrix.Values[:0])
			break
		}
		l.invertDiagonal()
		next, hDiagonal, cDiagonal := &c.levels[depth+1], l.isDiagonal(l.h), l.isDiagonal(l.c)
		l.local = hDiagonal && cDiagonal
		l.down.project(next.k, l.k, l.shares, false)
		l.down.project(next.h, l.h, l.shares, hDiagonal)
		l.down.project(next.c, l.c, l.shares, cDiagonal)
	}
	return c.bottom.factorize(ctx)
}

// invertDiagonal also takes the nodes that H and C hold fast out of the coarse levels, which they would lock.
func (l *coupledLevel) invertDiagonal() {
	for i, at := range l.diagonal {
		k, h, c := l.k[at], l.h[at], l.c[at]
		scale := 1 / (k*k + h*c)
		l.inverse[i] = block{c * scale, k * scale, -h * scale}
		l.shares[i] = 1 / (1 + math.Abs(h*c)/(k*k))
	}
}

// pack lists the matrix by columns, with the blocks of K on its diagonal.
func (l *coupledLevel) pack(values []float64) {
	for j := range l.len() {
		for slot := l.start[j]; slot < l.start[j+1]; slot++ {
			values = append(values, l.kT[slot], l.h[l.mirror[slot]])
		}
		for slot := l.start[j]; slot < l.start[j+1]; slot++ {
			values = append(values, -l.c[l.mirror[slot]], l.k[slot])
		}
	}
}

// Cycle sets X to the approximate solution for RHS.
func (c *Coupled) Cycle() { c.cycle(0, true) }

// cycle improves the x of a level, or if it is fresh, starts it from zero.
func (c *Coupled) cycle(depth int, fresh bool) {
	l := &c.levels[depth]
	if l.down == nil {
		for i, r := range l.rhs {
			c.packed[2*i], c.packed[2*i+1] = r.Z, r.Y
		}
		c.bottom.lu.Solve(c.packed, c.packed)
		for i := range l.x {
			l.x[i] = Pair{c.packed[2*i], c.packed[2*i+1]}
		}
		return
	}
	next := &c.levels[depth+1]
	for i := range l.len() {
		if fresh {
			l.x[i] = l.inverse[i].times(l.less(l.rhs[i], l.start[i], l.diagonal[i]))
		} else {
			l.relax(i)
		}
	}
	l.restrict(next.rhs, fresh)
	c.cycle(depth+1, true)
	if next.down != nil && cheapLevel*len(next.k) < len(l.k) {
		c.cycle(depth+1, false)
	}
	l.correct(next.x)
	for i := l.len() - 1; i >= 0; i-- {
		l.relax(i)
	}
}

// restrict sets dst to the residual as the next level sees it.
func (l *coupledLevel) restrict(dst []Pair, fresh bool) {
	clear(dst)
	for i := range l.len() {
		var r Pair
		if fresh { // a sweep from zero leaves only the upper triangle's terms
			r = l.less(r, l.diagonal[i]+1, l.start[i+1])
		} else {
			r = l.residual(i)
		}
		r.Y, r.Z = r.Y*l.shares[i], r.Z*l.shares[i]
		targets, weights := l.down.p.row(i)
		for e, j := range targets {
			sum := &dst[j]
			sum.Y, sum.Z = sum.Y+weights[e]*r.Y, sum.Z+weights[e]*r.Z
		}
	}
}

// correct adds the next level's solution to x.
func (l *coupledLevel) correct(coarse []Pair) {
	for i := range l.len() {
		var sum Pair
		sources, weights := l.down.p.row(i)
		for e, j := range sources {
			sum.Y, sum.Z = sum.Y+weights[e]*coarse[j].Y, sum.Z+weights[e]*coarse[j].Z
		}
		l.x[i].Y += l.shares[i] * sum.Y
		l.x[i].Z += l.shares[i] * sum.Z
	}
}

func (l *coupledLevel) relax(i int32) {
	change := l.inverse[i].times(l.residual(i))
	l.x[i].Y += change.Y
	l.x[i].Z += change.Z
}

func (l *coupledLevel) residual(i int32) Pair {
	r := l.less(l.rhs[i], l.start[i], l.start[i+1])
	if at, x := l.diagonal[i], l.x[i]; l.local {
		r.Y, r.Z = r.Y-l.h[at]*x.Y, r.Z+l.c[at]*x.Z
	}
	return r
}

// less subtracts from r the terms of some slots of a row. It leaves out H and C if they are diagonal.
func (l *coupledLevel) less(r Pair, from, to int32) Pair {
	x, columns := l.x, l.neighbour[from:to]
	k, kT := l.k[from:to], l.kT[from:to]
	if l.local {
		for e, j := range columns {
			r.Y, r.Z = r.Y-kT[e]*x[j].Z, r.Z-k[e]*x[j].Y
		}
		return r
	}
	h, c := l.h[from:to], l.c[from:to]
	for e, j := range columns {
		r.Y, r.Z = r.Y-(h[e]*x[j].Y+kT[e]*x[j].Z), r.Z-(k[e]*x[j].Y-c[e]*x[j].Z)
	}
	return r
}

func (b block) times(r Pair) Pair { return Pair{b.yy*r.Y + b.yz*r.Z, b.yz*r.Y + b.zz*r.Z} }
