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
	// likely to pay back, and keeps the better. It eliminates a long chain from both
	// ends, so that two threads can share it. The choice depends on counts, never on timing.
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

// orderer orders a graph by way of a quotient, in which the vertices of one leader are one.
type orderer struct {
	graph    order.Graph
	quotient symbolic.Quotient
	opts     AnalyzeOptions
}

func orderGraph(ctx context.Context, g order.Graph, leader []int32, opts AnalyzeOptions) (*symbolic.Tree, error) {
	o := orderer{graph: g, quotient: symbolic.Contract(g, leader), opts: opts}
	switch {
	case opts.Ordering != AutoOrdering:
		return o.try(ctx, opts.Ordering).result()
	case team.Shares(opts.Threads, len(o.quotient.Start)) > 1:
		return o.race(ctx).result()
	}
	quick := o.try(ctx, MinimumDegree)
	if !o.mayImprove(quick) {
		return quick.result()
	}
	return cheaper(quick, o.try(ctx, NestedDissection)).result()
}

// race dissects on a spare thread, which need not wait to learn whether that will pay.
func (o orderer) race(ctx context.Context) attempt {
	dissecting, giveUp := context.WithCancel(ctx)
	defer giveUp()
	var quick, dissected attempt
	team.Both(func() {
		if quick = o.try(ctx, MinimumDegree); !o.mayImprove(quick) {
			giveUp()
		}
	}, func() { dissected = o.try(dissecting, NestedDissection) })
	if !o.mayImprove(quick) {
		return quick
	}
	return cheaper(quick, dissected)
}

func (o orderer) try(ctx context.Context, ordering Ordering) attempt {
	perm, err := ordering.permutation(ctx, o.quotient.Graph, o.opts.Threads)
	if err != nil {
		return attempt{err: err}
	}
	tree, err := symbolic.NewTree(ctx, o.graph, o.quotient.Expand(perm))
	return attempt{tree, err}
}

func (o orderer) mayImprove(quick attempt) bool {
	return quick.err == nil && dissectionMayPay(o.quotient.Graph, quick.tree, cmp.Or(o.opts.Factorizations, usualFactorizations))
}

// attempt is the outcome of one ordering.
type attempt struct {
	tree *symbolic.Tree
	err  error
}

func (a attempt) result() (*symbolic.Tree, error) { return a.tree, a.err }

// cheaper chooses between the two, and passes on a failure of the dissection.
func cheaper(quick, dissected attempt) attempt {
	if dissected.err != nil || treeCycles(dissected.tree) < treeCycles(quick.tree) {
		return dissected
	}
	return quick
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
