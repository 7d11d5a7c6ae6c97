// Package pivoting computes P·A·Pᵀ = L·D·Lᵀ by the multifrontal method of Duff and
// Reid (ACM Trans. Math. Softw. 9, 1983), and solves with the result. D has blocks
// of order 1 and 2, chosen so that no entry of L exceeds 1/u. A column that gives no
// such pivot in its own front is delayed: it joins the front above.
//
// A front's arithmetic does not depend on who does it, so results are the same for
// any number of threads.
package pivoting

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse/internal/kernel"
	"github.com/saddle/saddle/sparse/internal/symbolic"
)

// Counts tallies the pivots of a factorisation.
type Counts struct {
	Negative, Zero int
	Delays         int // a column counts once for each front that passes it on
	Flops          int64
}

// NotFiniteError reports a NaN or an infinity, given or computed.
type NotFiniteError struct {
	Column int // in the matrix's own numbering
	Value  float64
}

func (e *NotFiniteError) Error() string { return fmt.Sprintf("%g in column %d", e.Value, e.Column) }

// block is what a front leaves behind. Its storage serves the next factorisation too.
type block struct {
	rows    []int32 // its pivots in order, its delayed columns, then the plan's rows
	pivots  int     // how many of the rows it eliminated
	delayed int     // and how many it passed on
	first   int     // the place of its first pivot in a solve's vector
	strips  []kernel.Supernode
	indices []int32   // the rows of each strip, as places in that vector
	lower   []float64 // L by strips
	inverse []float64 // D⁻¹: for each pivot, the diagonal entry and the one below it
	update  []float64 // until the parent has taken it; see pushUpdate
}

// Factor holds L, D and the scratch for computing them, which all grow as needed.
type Factor struct {
	plan    *symbolic.Plan
	kernels kernel.Set
	places  []place // parallel to plan.Sources
	blocks  []block
	rowMax  []float64 // the largest magnitude in each row of A

	work     []float64 // a solve's vector
	position []int32   // in it, of each column of the plan
	ones     []float64 // stand in for D in the kernels, which know no 2×2 blocks

	subtrees   []int32 // their roots, costliest first; threads take these whole
	trunk      []int32 // the fronts above them, in postorder
	isRoot     []bool
	workspaces []workspace // one for each thread
	team       team.Team
	memory     memory
	budget     budget

	// The factorisation under way.
	done      <-chan struct{}
	matrix    []float64
	threshold float64
	failure   atomic.Pointer[error]
}

// New returns a factor that uses at most the given number of threads.
func New(p *symbolic.Plan, kernels kernel.Set, threads int) *Factor {
	f := &Factor{plan: p, kernels: kernels, budget: newBudget(p)}
	f.workspaces = make([]workspace, f.divide(threads))
	for t := range f.workspaces {
		f.workspaces[t].Factor = f
	}
	return f
}

// divide splits the fronts into subtrees and a trunk, and returns how many threads are worth starting.
func (f *Factor) divide(threads int) int {
	const cyclesPerThread, subtreesPerThread = 1e6, 4
	fronts := f.plan.Fronts[:f.plan.Len()]
	cost, total := make([]float64, len(fronts)), 0.0
	for i := range fronts {
		own := fronts[i].Cost()
		cost[i], total = cost[i]+own, total+own
		if parent := fronts[i].Parent; parent != symbolic.None {
			cost[parent] += cost[i]
		}
	}
	threads = max(1, int(min(float64(threads), total/cyclesPerThread)))
	limit := 0.0
	if threads > 1 {
		limit = total / float64(subtreesPerThread*threads)
	}
	f.isRoot = make([]bool, len(fronts))
	for i := range int32(len(fronts)) {
		if parent := fronts[i].Parent; cost[i] > limit {
			f.trunk = append(f.trunk, i)
		} else if parent == symbolic.None || cost[parent] > limit {
			f.subtrees, f.isRoot[i] = append(f.subtrees, i), true
		}
	}
	slices.SortStableFunc(f.subtrees, func(i, j int32) int { return cmp.Compare(cost[j], cost[i]) })
	return threads
}

// Factorize takes the matrix's values in the order of its pattern, and a threshold u in (0, ½].
// It asks reserve, unless that is nil, before it takes more memory.
func (f *Factor) Factorize(ctx context.Context, matrix []float64, u float64, reserve func(int64) error) (Counts, error) {
	// At exactly ½, rounding could leave the last front without a pivot.
	const largestThreshold = 0.499
	f.done, f.matrix, f.threshold, f.memory.reserve = ctx.Done(), matrix, min(u, largestThreshold), reserve
	f.failure.Store(nil)
	f.budget.reset()
	if f.prepare() && f.measureRows() {
		f.factorizeFronts()
	}
	f.done, f.matrix = nil, nil
	var total Counts
	for t := range f.workspaces {
		ws := &f.workspaces[t]
		total = Counts{total.Negative + ws.counts.Negative, total.Zero + ws.counts.Zero, total.Delays + ws.counts.Delays, total.Flops + ws.counts.Flops}
		ws.counts, ws.top = Counts{}, 0
	}
	if failure := f.failure.Load(); failure != nil {
		return Counts{}, *failure
	}
	if err := ctx.Err(); err != nil {
		return total, err
	}
	f.renumber()
	return total, nil
}

func (f *Factor) factorizeFronts() {
	shared := len(f.workspaces) > 1
	if shared {
		f.team.Start(len(f.workspaces))
		defer f.team.Stop()
		f.team.Run((*subtreeJob)(f), len(f.subtrees))
	}
	for _, front := range f.trunk {
		if !f.workspaces[0].factorize(front, shared) {
			return
		}
	}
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

// prepare makes, on first use, the arrays whose size no pivot changes.
func (f *Factor) prepare() bool {
	n := len(f.plan.Perm)
	if !fit(f, &f.blocks, f.plan.Len()) || !fit(f, &f.rowMax, n) || !fit(f, &f.work, n) {
		return false
	}
	if f.places == nil {
		if !fit(f, &f.position, n) || !fit(f, &f.ones, n) || !fit(f, &f.places, len(f.plan.Sources)) {
			return false
		}
		vector.Fill(f.ones, 1)
		placeEntries(f.places, f.plan)
	}
	return true
}

// measureRows fills rowMax, and reports whether every value is finite.
func (f *Factor) measureRows() bool {
	clear(f.rowMax)
	for i := range f.plan.Len() {
		front := &f.plan.Fronts[i]
		for k := front.Entry; k < f.plan.Fronts[i+1].Entry; k++ {
			at, value := f.places[k], f.matrix[f.plan.Sources[k]]
			row, column := front.First+at.row, front.First+at.column
			if at.row >= front.Width {
				row = f.plan.Rows[front.Row+int(at.row-front.Width)]
			}
			size := math.Abs(value)
			if !(size <= math.MaxFloat64) {
				return f.fail(&NotFiniteError{Column: int(max(f.plan.Perm[row], f.plan.Perm[column])), Value: value})
			}
			f.rowMax[row], f.rowMax[column] = max(f.rowMax[row], size), max(f.rowMax[column], size)
		}
	}
	return true
}

// fail stops the factorisation, and returns false.
func (f *Factor) fail(err error) bool {
	f.failure.CompareAndSwap(nil, &err)
	return false
}

func (f *Factor) stopped() bool {
	select {
	case <-f.done:
		return true
	default:
		return f.failure.Load() != nil
	}
}
