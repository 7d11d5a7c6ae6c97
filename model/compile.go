package model

import (
	"context"
	"errors"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/budget"
	"github.com/saddle/saddle/model/internal/derive"
	"github.com/saddle/saddle/model/internal/expr"
)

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
	if l.Memory == nil {
		return nil
	}
	return budget.New(l.Memory.Reserve)
}
