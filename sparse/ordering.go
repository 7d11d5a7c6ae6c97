package sparse

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/sparse/internal/order"
	"github.com/saddle/saddle/sparse/internal/symbolic"
)

// Ordering is a way to choose the order of elimination, which decides how much the factor fills.
type Ordering int

const (
	// AutoOrdering takes minimum degree, tries nested dissection too if that is
	// likely to pay back, and keeps the better. The choice depends on counts, never on timing.
	AutoOrdering Ordering = iota
	// Natural keeps the fill and the pivots of the given order.
	Natural
	// MinimumDegree is quick to compute, and best for networks and small matrices.
	MinimumDegree
	// NestedDissection costs more to compute, and is best for large meshes.
	NestedDissection
)

// Costs in processor cycles, for choosing between orderings.
const (
	cyclesPerFlop  = 1.0 / 12
	cyclesPerEntry = 16 // of L: assembly, and a few solves
	// dissectionCycles is for each vertex and each end of an edge, at each level of dissection.
	dissectionCycles = 45
	// dissectionSaving is the share of the cost that dissection saves on a mesh.
	dissectionSaving = 0.35

	usualFactorizations = 20
)

func orderGraph(ctx context.Context, g order.Graph, leader []int32, opts AnalyzeOptions) (*symbolic.Tree, error) {
	q := symbolic.Contract(g, leader)
	treeOf := func(ctx context.Context, ordering Ordering) (*symbolic.Tree, error) {
		perm, err := ordering.permutation(ctx, q.Graph, opts.Threads)
		if err != nil {
			return nil, err
		}
		return symbolic.NewTree(ctx, g, q.Expand(perm))
	}
	if opts.Ordering != AutoOrdering {
		return treeOf(ctx, opts.Ordering)
	}

	var quick, dissected *symbolic.Tree
	var quickErr, dissectedErr error
	dissecting, giveUp := context.WithCancel(ctx)
	defer giveUp()
	mayPay := false
	tryQuick := func() {
		quick, quickErr = treeOf(ctx, MinimumDegree)
		if mayPay = quickErr == nil && dissectionMayPay(q.Graph, quick, cmp.Or(opts.Factorizations, usualFactorizations)); !mayPay {
			giveUp()
		}
	}
	dissect := func() { dissected, dissectedErr = treeOf(dissecting, NestedDissection) }
	if team.Shares(opts.Threads, len(q.Start)) > 1 {
		team.Both(tryQuick, dissect) // a spare thread need not wait to learn whether it will pay
	} else if tryQuick(); mayPay {
		dissect()
	}
	if mayPay && (dissectedErr != nil || treeCycles(dissected) < treeCycles(quick)) {
		return dissected, dissectedErr
	}
	return quick, quickErr
}

func (o Ordering) permutation(ctx context.Context, g order.Graph, threads int) ([]int32, error) {
	switch o {
	case Natural:
		perm := make([]int32, len(g.Start)-1)
		for v := range perm {
			perm[v] = int32(v)
		}
		return perm, nil
	case MinimumDegree:
		return order.MinimumDegree(ctx, g)
	case NestedDissection:
		return order.NestedDissection(ctx, g, threads)
	default:
		return nil, fmt.Errorf("there is no ordering %d; use AutoOrdering, Natural, MinimumDegree or NestedDissection", o)
	}
}

func treeCycles(t *symbolic.Tree) float64 {
	entries, flops := t.Size()
	return cyclesPerFlop*flops + cyclesPerEntry*float64(entries)
}

// dissectionMayPay counts only the cost of fill, since no ordering saves the rest.
func dissectionMayPay(g order.Graph, quick *symbolic.Tree, factorizations int) bool {
	vertices := float64(len(g.Start))
	size := vertices + float64(len(g.Adjacent))
	avoidable := treeCycles(quick) - 2*cyclesPerEntry*size
	return float64(factorizations)*dissectionSaving*avoidable > dissectionCycles*size*math.Log2(vertices)
}
