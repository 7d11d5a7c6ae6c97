package sparse

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"

	"github.com/saddle/saddle/sparse/internal/frontal"
	"github.com/saddle/saddle/sparse/internal/symbolic"
)

// AnalyzeOptions steer [Analyze]. The zero value suits most matrices.
type AnalyzeOptions struct {
	Ordering Ordering
	// Threads is the most threads that the analysis uses, and the number for which
	// [Symbolic.Bytes] counts scratch. Zero: one for each processor. It never changes a result.
	Threads int
	// Factorizations is how many the caller expects. It tells AutoOrdering
	// whether a costlier ordering will pay back. Zero: 20.
	Factorizations int
	// Pairs lists disjoint pairs of columns (a, b). Each is ordered as one vertex,
	// and a is eliminated just before b. Pairing each constraint of a KKT matrix
	// with one of its variables fills its zero diagonal before it is a pivot.
	Pairs [][2]int32
}

// Symbolic is the analysis of a symmetric pattern: the elimination order and
// the structure of the factor. It is immutable and may be shared.
type Symbolic struct {
	plan    *symbolic.Plan
	threads int
	entries int64
	flops   float64
}

// Analyze orders the symmetric pattern whose upper triangle is given, and plans its
// factorisation. Diagonal entries may be missing. It keeps no reference to its arguments.
func Analyze(ctx context.Context, upper *Pattern, opts AnalyzeOptions) (*Symbolic, error) {
	s, err := analyze(ctx, upper, opts)
	if err != nil {
		return nil, fmt.Errorf("sparse: %w", err)
	}
	return s, nil
}

func analyze(ctx context.Context, upper *Pattern, opts AnalyzeOptions) (*Symbolic, error) {
	if err := checkUpper(upper); err != nil {
		return nil, err
	}
	leader, err := pairLeaders(upper.Cols, opts.Pairs)
	if err != nil {
		return nil, err
	}
	opts.Threads = threadsOrAll(opts.Threads)
	a := symbolic.Upper{ColStart: upper.ColStart, RowIndex: upper.RowIndex}
	graph := symbolic.Graph(a, opts.Pairs)
	tree, err := orderGraph(ctx, graph, leader, opts)
	if err == nil && opts.Ordering == AutoOrdering {
		tree, err = symbolic.Centre(ctx, graph, tree, leader)
	}
	if err != nil {
		return nil, err
	}
	s := &Symbolic{threads: opts.Threads}
	s.entries, s.flops = tree.Size()
	s.plan, err = symbolic.NewPlan(ctx, a, graph, tree, leader)
	return s, err
}

// Entries is the number of entries in L, its diagonal included.
func (s *Symbolic) Entries() int64 { return s.entries }

// Flops is the number of floating-point operations that a factorisation needs.
func (s *Symbolic) Flops() float64 { return s.flops }

// Bytes is the memory that NewLDL or NewCholesky will take, so that a caller
// can refuse a problem before allocating.
func (s *Symbolic) Bytes() int64 { return frontal.Bytes(s.plan, s.threads) }

func threadsOrAll(threads int) int {
	if threads <= 0 {
		return runtime.GOMAXPROCS(0)
	}
	return threads
}

func checkUpper(p *Pattern) error {
	switch {
	case p == nil:
		return errors.New("the pattern is nil; build one with Compress")
	case p.Rows != p.Cols || p.Cols < 0:
		return fmt.Errorf("the pattern is %d×%d; a symmetric matrix must be square", p.Rows, p.Cols)
	case len(p.ColStart) != p.Cols+1:
		return fmt.Errorf("ColStart has length %d; %d columns need %d", len(p.ColStart), p.Cols, p.Cols+1)
	case p.ColStart[0] != 0 || int(p.ColStart[p.Cols]) != p.Len():
		return fmt.Errorf("ColStart runs from %d to %d; it must run from 0 to len(RowIndex), which is %d",
			p.ColStart[0], p.ColStart[p.Cols], p.Len())
	case p.Len() > (math.MaxInt32-p.Cols)/2:
		return fmt.Errorf("a symmetric matrix of %d columns and %d entries does not fit 32-bit indices", p.Cols, p.Len())
	}
	for j := range p.Cols {
		from, to := p.ColStart[j], p.ColStart[j+1]
		if to < from || int(to) > p.Len() {
			return fmt.Errorf("column %d runs from entry %d to %d of %d; ColStart must not decrease", j, from, to, p.Len())
		}
		previous := int32(-1)
		for _, i := range p.RowIndex[from:to] {
			if i < 0 || int(i) > j {
				return fmt.Errorf("entry (%d, %d) is outside the upper triangle; give only entries with 0 ≤ row ≤ column", i, j)
			}
			if i <= previous {
				return fmt.Errorf("row %d follows row %d in column %d; rows must increase, as Compress leaves them", i, previous, j)
			}
			previous = i
		}
	}
	return nil
}

// pairLeaders returns a for the b of each pair and None for other columns, or nil without pairs.
func pairLeaders(n int, pairs [][2]int32) ([]int32, error) {
	if len(pairs) == 0 {
		return nil, nil
	}
	leader, taken := make([]int32, n), make([]bool, n)
	for j := range leader {
		leader[j] = symbolic.None
	}
	for k, pair := range pairs {
		for _, j := range pair {
			if j < 0 || int(j) >= n {
				return nil, fmt.Errorf("pair %d names column %d; the columns are 0 to %d", k, j, n-1)
			}
			if taken[j] {
				return nil, fmt.Errorf("pair %d names column %d again; pairs must be disjoint", k, j)
			}
			taken[j] = true
		}
		leader[pair[1]] = pair[0]
	}
	return leader, nil
}
