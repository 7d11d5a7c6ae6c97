package multigrid

import (
	"context"
	"math"

	"github.com/saddle/saddle/internal/base/team"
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

	threads  int
	splitter team.Splitter
}

type coupledLevel struct {
	stage
	parts
	next *coupledLevel // nil for the coarsest

	k, kT, h, c  []float64
	local        bool   // h and c are diagonal
	own          []Pair // their diagonals
	inverse      []block
	rhs, x, rest []Pair
}

// block is the symmetric [yy yz; yz zz].
type block struct{ yy, yz, zz float64 }

// NewCoupled plans the levels from the values that the mesh was found with.
func NewCoupled(ctx context.Context, m *Mesh, threads int, reserve Reserve) (*Coupled, error) {
	const perNode, perEntry = 96, 32
	stages, err := coarsen(ctx, m, threads, reserve, perNode, perEntry)
	if err != nil {
		return nil, err
	}
	c := &Coupled{levels: make([]coupledLevel, len(stages)), threads: max(1, threads)}
	for depth, s := range stages {
		values := func() []float64 { return make([]float64, len(s.neighbour)) }
		pairs := func() []Pair { return make([]Pair, s.len()) }
		c.levels[depth] = coupledLevel{
			stage: s, parts: newParts(s.graph), k: values(), kT: values(), h: values(), c: values(),
			own: pairs(), inverse: make([]block, s.len()), rhs: pairs(), x: pairs(), rest: pairs(),
		}
		if depth > 0 {
			c.levels[depth-1].next = &c.levels[depth]
		}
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
		next, hDiagonal, cDiagonal := l.next, l.isDiagonal(l.h), l.isDiagonal(l.c)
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
		l.own[i], l.inverse[i] = Pair{h, c}, block{c * scale, k * scale, -h * scale}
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
func (c *Coupled) Cycle() { c.cycle(&c.levels[0], true) }

// cycle improves the x of a level, or if it is fresh, starts it from zero.
func (c *Coupled) cycle(l *coupledLevel, fresh bool) {
	if l.next == nil {
		c.solveCoarsest(l)
		return
	}
	if fresh {
		c.run(l, (*coupledLevel).sweepFromZero, (*coupledLevel).residualFromZero, (*coupledLevel).restrict)
	} else {
		c.run(l, (*coupledLevel).fixSeams, (*coupledLevel).sweepForwards, (*coupledLevel).residual, (*coupledLevel).restrict)
	}
	c.cycle(l.next, true)
	if l.next.next != nil && cheapLevel*len(l.next.k) < len(l.k) {
		c.cycle(l.next, false)
	}
	c.run(l, (*coupledLevel).correct, (*coupledLevel).fixSeams, (*coupledLevel).sweepBackwards)
}

// run does each step on all the parts of a level before the next.
func (c *Coupled) run(l *coupledLevel, steps ...func(l *coupledLevel, from, to int32)) {
	count := len(l.first) - 1
	for _, step := range steps {
		c.splitter.Split(min(c.threads, count), count, func(from, to int) {
			for part := from; part < to; part++ {
				step(l, l.first[part], l.first[part+1])
			}
		})
	}
}

func (c *Coupled) solveCoarsest(l *coupledLevel) {
	for i, r := range l.rhs {
		c.packed[2*i], c.packed[2*i+1] = r.Z, r.Y
	}
	c.bottom.lu.Solve(c.packed, c.packed)
	for i := range l.x {
		l.x[i] = Pair{c.packed[2*i], c.packed[2*i+1]}
	}
}
