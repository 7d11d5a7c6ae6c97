package model

import (
	"context"
	"errors"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/halt"
	"github.com/saddle/saddle/model/internal/budget"
	"github.com/saddle/saddle/model/internal/derive"
	"github.com/saddle/saddle/model/internal/expr"
)

// compileSmooth is compile for a user's model, whose corners and complementarity constraints are solved in a smooth form.
func compileSmooth(ctx context.Context, d interior.Description, g *expr.Graph, objective expr.Node, rows []expr.Node, pairs []pair, limits Limits) (interior.Problem, error) {
	plain, err := compile(ctx, d, g, objective, rows, limits)
	if err != nil {
		return nil, err
	}
	return (&expressions{plain: plain, graph: *g, objective: objective, rows: rows, pairs: pairs, limits: limits}).restate(ctx, plain, limits)
}

// expressions is what a restatement is made from. One keeps it, since it holds only within the bounds that it was made for.
type expressions struct {
	plain     interior.Problem
	graph     expr.Graph
	objective expr.Node
	rows      []expr.Node
	pairs     []pair
	limits    Limits
}

// restate makes the smooth form for the bounds of p, which has the functions of the plain problem.
func (x *expressions) restate(ctx context.Context, p interior.Problem, limits Limits) (_ interior.Problem, err error) {
	defer halt.Catch(&err)
	r, meter := restate(p, x.graph.Fork(), x.objective, x.rows), halt.On(ctx)
	r.removeCorners(&meter)
	r.addPairs(x.pairs)
	smooth, err := r.compile(ctx, limits)
	if other, ok := smooth.(*restated); ok {
		other.source = x
	}
	return smooth, err
}

// compile gives the expressions of a graph their derivatives, within the limit on entries.
func compile(ctx context.Context, d interior.Description, g *expr.Graph, objective expr.Node, rows []expr.Node, limits Limits) (interior.Problem, error) {
	p, err := derive.NewProblem(ctx, d, g, objective, rows, derive.Options{
		MaxEntries: limits.Entries, Border: limits.Hessian == HessianBordered, NoHessian: limits.Hessian == HessianNone, Budget: limits.budget(),
	})
	if size, ok := errors.AsType[*derive.SizeError](err); ok {
		return nil, &LimitError{Limit: "entries", Got: size.Entries, Max: size.Max}
	}
	if err != nil {
		return nil, err
	}
	return p, nil
}

func (l Limits) budget() *budget.Budget {
	if l.Reserver == nil {
		return nil
	}
	return budget.New(l.Reserver.Reserve)
}
