package saddle

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
)

// Matrix returns the non-zero entries of a gonum matrix, for a field of Blocks.
// A sparse type that implements mat.NonZeroDoer is read in time linear in its entries.
func Matrix(m mat.Matrix) *pb.SparseMatrix {
	triplets := new(pb.SparseMatrix)
	add := func(i, j int, value float64) {
		if value != 0 {
			triplets.RowIndices = append(triplets.RowIndices, int32(i))
			triplets.ColumnIndices = append(triplets.ColumnIndices, int32(j))
			triplets.Values = append(triplets.Values, value)
		}
	}
	if entries, ok := m.(mat.NonZeroDoer); ok {
		entries.DoNonZero(add)
		return triplets
	}
	rows, cols := m.Dims()
	for i := range rows {
		for j := range cols {
			add(i, j, m.At(i, j))
		}
	}
	return triplets
}

// FromGonum returns the minimisation of p from start, for [Client.Solve] or [interior.Solve].
// Grad and Hess are used if they are set. To add bounds, set Lower and Upper in what Describe returns.
// If p.Status returns an error or a status that terminates, so does the solve, with an error.
func FromGonum(p optimize.Problem, start []float64) interior.Problem {
	g := &gonumProblem{Problem: p, description: interior.Description{Start: start, Supplies: interior.Values}}
	if p.Grad != nil {
		g.description.Supplies = interior.Gradients
	}
	if p.Grad != nil && p.Hess != nil && len(start) > 0 {
		g.description.Supplies, g.hessian = interior.Hessians, mat.NewSymDense(len(start), nil)
		for i := range start {
			for j := i; j < len(start); j++ {
				g.description.Hessian.Add(i, j)
			}
		}
	}
	return g
}

type gonumProblem struct {
	optimize.Problem
	description interior.Description
	hessian     *mat.SymDense
}

func (g *gonumProblem) Describe() *interior.Description { return &g.description }

func (g *gonumProblem) Evaluate(_ context.Context, e *interior.Evaluation) error {
	if err := g.usable(); err != nil {
		return err
	}
	e.Objective = g.Func(e.X)
	if e.Order >= interior.Gradients {
		clear(e.Gradient)
		g.Grad(e.Gradient, e.X)
	}
	if e.Order == interior.Hessians {
		g.hessian.Zero()
		g.Hess(g.hessian, e.X)
		at := g.description.Hessian
		for k := range e.Hessian {
			e.Hessian[k] = e.ObjectiveWeight * g.hessian.At(int(at.Row[k]), int(at.Col[k]))
		}
	}
	return nil
}

func (g *gonumProblem) usable() error {
	if g.Func == nil {
		return errors.New("saddle: the gonum problem has no Func; set it to the objective")
	}
	if len(g.description.Start) == 0 {
		return errors.New("saddle: the gonum problem's start is empty; give a number for each variable")
	}
	if g.Status == nil {
		return nil
	}
	status, err := g.Status()
	if err == nil && status != optimize.NotTerminated {
		err = errors.New("saddle: the gonum problem's Status is " + status.String())
	}
	return err
}
