// Package symbolic works out, from a pattern alone, where every number of a
// multifrontal factorisation goes.
//
// Columns form supernodes, which hold almost no zeros and are what the solves
// read. Supernodes form fronts, which are as large as suits the dense kernels.
// A front is a panel, which holds its pivot columns, and an update, the triangle
// that it hands to its parent. Its pivot rows are padded to whole bands.
package symbolic

import (
	"context"

	"github.com/saddle/saddle/sparse/internal/kernel"
	"github.com/saddle/saddle/sparse/internal/order"
)

// Upper is the upper triangle of a symmetric pattern, by compressed columns.
type Upper struct{ ColStart, RowIndex []int32 }

// Front is one dense matrix of the factorisation. Its share of each of the
// plan's lists ends where that of the next front begins.
type Front struct {
	First, Width int32 // its pivot columns
	Rows         int32 // the order of its update
	Inherited    int32 // how many of those rows are pivots of its parent

	Parent, Child, Sibling int32 // or None; children are listed last to first
	Lowest                 int32 // its subtree is the fronts from Lowest to itself

	Supernode, Entry         int32 // where it begins in Supernodes, and in Sources and Targets
	Row, Piece, Index, Value int   // and in Rows and Positions, Pieces, Indices and Offsets, and L
}

// PivotBands is the number of bands that the pivots take.
func (f *Front) PivotBands() int { return kernel.Bands(int(f.Width)) }

// Bands is the number of bands in the panel.
func (f *Front) Bands() int { return f.PivotBands() + kernel.Bands(int(f.Rows)) }

// Stride is the length of a band of the panel.
func (f *Front) Stride() int { return f.PivotBands() * kernel.Tile }

// UpdateLen is the length of the update.
func (f *Front) UpdateLen() int { return kernel.Triangle().Start(kernel.Bands(int(f.Rows))) }

// Cost estimates the processor cycles that the front takes.
func (f *Front) Cost() float64 { return frontCost(f.Width, f.Rows) }

// Plan is the result of the analysis. Rows and columns are in elimination order.
type Plan struct {
	Perm    []int32 // Perm[new] = old
	Inverse []int32 // Inverse[old] = new
	Fronts  []Front // in postorder, and one more that ends the lists

	Rows      []int32 // of each update, increasing
	Positions []int32 // of those rows in the parent, padding included
	Pieces    []kernel.Piece

	Sources []int32  // the entries of the matrix, front by front, with spare capacity for kernel.Scatter
	Targets []uint32 // where each goes in its panel

	Supernodes []kernel.Supernode
	Indices    []int32  // the rows of each supernode, as indices of a solve's work vector
	Offsets    []uint32 // where those rows begin in the panel

	Parts   []Part  // the subtrees that a solve may take side by side
	Borders []int32 // the row for which each entry past the work vector's first len(Perm) stands
}

// NewPlan lays out the factorisation of a, whose graph is g, along t. Each vertex v
// shares a supernode with leader[v], its child in t, unless that is None or leader is nil.
func NewPlan(ctx context.Context, a Upper, g order.Graph, t *Tree, leader []int32) (*Plan, error) {
	b := builder{Plan: &Plan{}, upper: a, graph: g}
	b.arrange(t, findChains(t, leader))
	for _, step := range []func(context.Context) error{b.listSupernodeRows, b.listFrontRows, b.sortEntries, b.mapFronts} {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	b.findParts()
	return b.Plan, nil
}

// Len is the number of fronts.
func (p *Plan) Len() int { return len(p.Fronts) - 1 }

// Values is the number of values stored for L.
func (p *Plan) Values() int { return p.Fronts[p.Len()].Value }
