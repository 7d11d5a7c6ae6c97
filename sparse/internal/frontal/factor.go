// Package frontal computes P·A·Pᵀ = L·D·Lᵀ by the multifrontal method, with
// pivots in a fixed order, and solves with the result. For an unsymmetric A
// it computes L·D·Uᵀ, where U is lower triangular too and has the pattern of L.
//
// Threads only divide the entries among themselves. Each entry sees the same
// operations in the same order, so results do not depend on their number.
package frontal

import (
	"context"
	"math"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/sparse/internal/kernel"
	"github.com/saddle/saddle/sparse/internal/symbolic"
)

// Rule says what becomes of a pivot.
type Rule struct {
	Definite               bool    // refuse a pivot that is not positive
	Threshold, Replacement float64 // a pivot no larger than the first takes the size of the second, or is refused if that is 0
	Positive               int     // a replacement is positive in the matrix's columns before this one
	Single                 bool    // take the updates of large fronts in single precision
}

// Outcome counts the pivots, or names the first that was refused.
type Outcome struct {
	Negative, Replaced int // a replaced pivot is not also negative
	Refused            bool
	Column             int // in the matrix's own numbering
	Pivot              float64
}

// Factor holds L, D and all the scratch that computing them takes.
type Factor struct {
	plan    *symbolic.Plan
	kernels kernel.Set
	schedule

	values, inverse []float64 // L by strips, and D⁻¹
	arena           []float64
	workspaces      []workspace // one for each thread, then the trunk's
	team            team.Team
	solver          solver
	mirror          *Factor // holds U; for a symmetric matrix it is this one

	// The factorisation under way.
	done    <-chan struct{}
	matrix  []float64
	rule    Rule
	limit   atomic.Int32 // fronts from this one on are abandoned
	lock    sync.Mutex   // guards outcome and the lowering of limit
	outcome Outcome
}

// Bytes is the memory that New takes.
func Bytes(p *symbolic.Plan, threads int) int64 {
	s := newSchedule(p, threads)
	return 8 * int64(p.Values()+2*len(p.Perm)+len(p.Borders)+s.arenaLen()+3*p.Len())
}

// New allocates a factor that uses at most the given number of threads.
func New(p *symbolic.Plan, kernels kernel.Set, threads int) *Factor {
	f := &Factor{plan: p, kernels: kernels, schedule: newSchedule(p, threads), inverse: make([]float64, len(p.Perm))}
	f.allocate()
	f.setMirror(f)
	f.solver = newSolver(f, threads)
	return f
}

// allocate makes room for one triangle.
func (f *Factor) allocate() {
	f.values, f.arena = aligned(f.plan.Values()), aligned(f.arenaLen())
	f.workspaces = make([]workspace, f.threads+1)
	for t := range f.threads {
		f.workspaces[t] = workspace{Factor: f, area: f.arena[f.rootsLen+t*f.subtreeWorkspace:]}
	}
	f.workspaces[f.threads] = workspace{Factor: f, area: f.arena[f.rootsLen:]}
}

func (f *Factor) setMirror(mirror *Factor) {
	f.mirror = mirror
	for t := range f.workspaces {
		ws := &f.workspaces[t]
		ws.other, ws.triangles = &mirror.workspaces[t], []*workspace{ws}
		if mirror != f {
			ws.triangles = append(ws.triangles, ws.other)
		}
	}
}

// aligned returns n zeros that begin on a cache line, with a line to spare
// after them for the kernels to read.
func aligned(n int) []float64 {
	s := make([]float64, n+2*kernel.Lanes)
	preferHugePages(s)
	skip := -uintptr(unsafe.Pointer(&s[0])) / 8 % kernel.Lanes
	return s[skip:][:n]
}

// Factorize takes the matrix's values in the order of its pattern. Its only error is the context's.
func (f *Factor) Factorize(ctx context.Context, matrix []float64, rule Rule) (Outcome, error) {
	f.done, f.matrix, f.rule, f.outcome = ctx.Done(), matrix, rule, Outcome{}
	f.limit.Store(math.MaxInt32)
	if f.threads > 1 {
		f.team.Start(f.threads)
		defer f.team.Stop()
		f.team.Run((*subtreeJob)(f), len(f.subtrees))
	}
	for _, front := range f.trunk {
		if !f.workspaces[f.threads].factorize(front, f.threads > 1) {
			break
		}
	}
	for t := range f.workspaces {
		ws := &f.workspaces[t]
		f.outcome.Negative, ws.negative = f.outcome.Negative+ws.negative, 0
		f.outcome.Replaced, ws.replaced = f.outcome.Replaced+ws.replaced, 0
	}
	f.done, f.matrix = nil, nil
	return f.outcome, ctx.Err()
}

type subtreeJob Factor

func (j *subtreeJob) Do(member, item int) {
	root := j.subtrees[item]
	for front := j.plan.Fronts[root].Lowest; front <= root; front++ {
		if !j.workspaces[member].factorize(front, false) {
			return
		}
	}
}

// refuse abandons the fronts from this one on. Earlier ones continue, so the
// pivot reported is the one at which a single thread would have stopped.
func (f *Factor) refuse(front, column int32, pivot float64) {
	f.lock.Lock()
	defer f.lock.Unlock()
	if front < f.limit.Load() {
		f.limit.Store(front)
		f.outcome = Outcome{Refused: true, Column: int(f.plan.Perm[column]), Pivot: pivot}
	}
}

func (f *Factor) abandoned(front int32) bool {
	select {
	case <-f.done:
		return true
	default:
		return front >= f.limit.Load()
	}
}
