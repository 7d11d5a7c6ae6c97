// Package nl reads AMPL's .nl format, text or binary, into an expression graph.
// The format is described in Gay, Writing .nl Files.
package nl

import (
	"context"
	"fmt"
	"math"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/halt"
	"github.com/saddle/saddle/model/internal/expr"
)

// Model is the content of a file.
type Model struct {
	Header      Header
	Description interior.Description // the start, the bounds and the duals
	Graph       expr.Graph
	Rows        []expr.Node
	Objectives  []expr.Node
	Maximize    []bool // by objective
	Pairs       []Pair // by row
	RelaxedSOS  bool

	VariableScales, RowScales, ObjectiveScales []float64 // the suffix scaling_factor as written, or nil

	Suffixes [2]map[string]map[int]float64 // of the variables and of the rows, from ReadSuffixes
}

// Pair says that a row complements a variable. The bounds of such a row mean nothing.
type Pair struct{ Row, Variable int }

// DepthError reports an expression that is nested more deeply than allowed.
type DepthError struct{ Depth int }

func (e *DepthError) Error() string { return fmt.Sprintf("an expression is nested %d deep", e.Depth) }

// undefined marks a defined variable whose segment has not been read.
const undefined = expr.Node(math.MaxInt32)

type reader struct {
	scanner
	*Model
	maxDepth     int
	suffixPrefix string // of those to list, or "" for none
	defined      []expr.Node
	functions    map[int]string // the imported ones, by number
	one          expr.Node      // the constant; a number c is held as the term c·one
	operands     []expr.Term
	reserved     int // room made for operands on the word of a count, which a false file could inflate
	pending      []operation
	ahead        ahead

	// What has been read, to notice what is repeated or missing.
	rowParts, objectiveParts         []part
	jacobianEntries, gradientEntries int
}

// part is a set of the two segments that make up a row or an objective.
type part uint8

const (
	nonlinearPart part = 1 << iota
	linearPart
)

// Read reads a whole file. It allocates no more than a multiple of its length.
// A maxDepth of 0 allows any nesting.
func Read(ctx context.Context, data []byte, maxDepth, threads int) (*Model, error) {
	return read(ctx, data, maxDepth, threads, "")
}

// ReadSuffixes is Read, and lists the suffixes whose names begin with prefix.
func ReadSuffixes(ctx context.Context, data []byte, prefix string) (*Model, error) {
	return read(ctx, data, 0, 1, prefix)
}

func read(ctx context.Context, data []byte, maxDepth, threads int, suffixPrefix string) (m *Model, err error) {
	defer halt.Catch(&err)
	defer catch(&err)
	r := reader{scanner: scanner{data: data, meter: halt.On(ctx)}, Model: new(Model), maxDepth: maxDepth, suffixPrefix: suffixPrefix}
	r.Header = r.header()
	r.checkHeader()
	r.allocate()
	if threads > 1 && r.order == nil {
		if err := r.readWithHelper(ctx); err != nil {
			return nil, err
		}
	}
	r.readUpTo(len(data))
	r.checkComplete()
	return r.Model, nil
}

// readUpTo reads segments until one ends at the given place or beyond.
func (r *reader) readUpTo(end int) {
	for r.at < end && r.nextLine() {
		r.at++
		r.segment(r.data[r.at-1])
	}
}

func (r *reader) checkHeader() {
	switch h, rest := r.Header, len(r.data)-r.at; {
	case h.LogicalRows > 0:
		r.refuseLogic()
	case h.Variables+h.Rows+h.Objectives+h.Defined > rest:
		r.fail("the header declares %d variables, %d rows, %d objectives and %d defined variables, but only %d bytes follow; "+
			"the file is truncated", h.Variables, h.Rows, h.Objectives, h.Defined, rest)
	case rest > math.MaxInt32:
		r.fail("the file is over 2 GB, which is more than 32-bit indices can number")
	}
}

func (r *reader) refuseLogic() {
	r.refuse("logical constraints", "use a mixed-integer or constraint programming solver")
}

func (r *reader) allocate() {
	h := r.Header
	// Room that is not used is never touched, and so costs nothing.
	r.Graph.Grow(len(r.data)/16, len(r.data)/12)
	zero := r.Graph.Const(0)
	r.one = r.Graph.Const(1)
	r.Description.Start = make([]float64, h.Variables)
	r.Rows, r.rowParts = filled(h.Rows, zero), make([]part, h.Rows)
	r.Objectives, r.objectiveParts = filled(h.Objectives, zero), make([]part, h.Objectives)
	r.Maximize, r.defined = make([]bool, h.Objectives), filled(h.Defined, undefined)
}

func filled(count int, n expr.Node) []expr.Node {
	nodes := make([]expr.Node, count)
	for k := range nodes {
		nodes[k] = n
	}
	return nodes
}

func (r *reader) checkComplete() {
	missing := func(format string, args ...any) {
		r.fail("the file ends without %s; it is truncated", fmt.Sprintf(format, args...))
	}
	h := r.Header
	for i, parts := range r.rowParts {
		if parts&nonlinearPart == 0 && (i < h.NonlinearRows || parts == 0) {
			missing("segment C%d, the body of row %d", i, i)
		}
	}
	for i, parts := range r.objectiveParts {
		if parts&nonlinearPart == 0 {
			missing("segment O%d, an objective", i)
		}
	}
	switch {
	case len(r.Description.RowLower) < h.Rows:
		missing("segment r, the bounds of the rows")
	case len(r.Description.Lower) < h.Variables:
		missing("segment b, the bounds of the variables")
	case r.jacobianEntries < h.JacobianEntries:
		missing("%d of the %d Jacobian entries (segments J)", h.JacobianEntries-r.jacobianEntries, h.JacobianEntries)
	case r.gradientEntries < h.GradientEntries:
		missing("%d of the %d gradient entries (segments G)", h.GradientEntries-r.gradientEntries, h.GradientEntries)
	}
}
