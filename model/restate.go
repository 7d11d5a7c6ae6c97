package model

import (
	"context"
	"math"
	"slices"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/derive"
	"github.com/saddle/saddle/model/internal/expr"
	"github.com/saddle/saddle/newton"
)

// restatement is a second form of a model, with the same solutions, that is easier to
// solve. It has hidden variables and rows after the user's. To minimise |e|, for one:
//
//	r := restate(plain, g, objective, rows)
//	t := r.addVariable(g.Unary(expr.Abs, e), -inf, inf)
//	r.addRow(g.Sub(t, e), 0, inf, newton.Objective)
//	r.addRow(g.Add(t, e), 0, inf, newton.Objective)
//	r.objective = t
//	problem, err := r.compile(ctx, limits)
//
// The problem describes and evaluates itself as plain does. Only interior.Solve sees the
// second form, and what it reports has the user's variables, rows and objective.
type restatement struct {
	objective expr.Node
	rows      []expr.Node // the user's; like the objective, each may be replaced

	plain  interior.Problem
	graph  *expr.Graph
	starts []expr.Node // of the hidden variables
	bodies []expr.Node // of the hidden rows
	hidden
}

// hidden describes the variables and rows that a restatement adds.
type hidden struct {
	lower, upper       []float64
	rowLower, rowUpper []float64
	owners             []int // the user's row, or newton.Objective, that each row serves

	pairs         []pair
	productWeight int // the fixed variable that multiplies the products of the pairs
}

// restate begins with the expressions from which plain was compiled.
func restate(plain interior.Problem, g *expr.Graph, objective expr.Node, rows []expr.Node) *restatement {
	return &restatement{objective: objective, rows: slices.Clone(rows), plain: plain, graph: g}
}

// addVariable adds a hidden variable. Its start is an expression in the user's variables, so that it follows a warm start.
func (r *restatement) addVariable(start expr.Node, lower, upper float64) expr.Node {
	r.starts, r.lower, r.upper = append(r.starts, start), append(r.lower, lower), append(r.upper, upper)
	return expr.Var(len(r.plain.Describe().Start) + len(r.starts) - 1)
}

// addRow adds a hidden row. Its faults and violations are reported as those of owner.
func (r *restatement) addRow(body expr.Node, lower, upper float64, owner int) {
	r.bodies, r.owners = append(r.bodies, body), append(r.owners, owner)
	r.rowLower, r.rowUpper = append(r.rowLower, lower), append(r.rowUpper, upper)
}

// compile returns the plain problem itself if nothing was added.
func (r *restatement) compile(ctx context.Context, limits Limits) (interior.Problem, error) {
	if len(r.starts)+len(r.owners) == 0 {
		return r.plain, nil
	}
	user := *r.plain.Describe()
	p := &restated{Problem: r.plain, description: user, hidden: r.hidden}
	var err error
	if p.form, err = compile(ctx, r.extend(user, interior.Description{}), r.graph, r.objective, slices.Concat(r.rows, r.bodies), limits); err != nil {
		return nil, err
	}
	starts := interior.Description{Start: user.Start, RowLower: make([]float64, len(r.starts))}
	if p.starts, err = derive.NewProblem(ctx, starts, r.graph, r.graph.Const(0), r.starts, derive.Options{NoHessian: true, Budget: limits.budget()}); err != nil {
		return nil, err
	}
	return p, nil
}

// extend returns form with the start, bounds, names and duals of user, followed by the hidden ones.
func (h *hidden) extend(user, form interior.Description) interior.Description {
	n, variables, rows := len(user.Start), len(h.lower), len(h.owners)
	form.Name, form.Maximize, form.Scales = user.Name, user.Maximize, user.Scales
	form.Start = slices.Concat(user.Start, make([]float64, variables))
	form.Lower = slices.Concat(orFilled(user.Lower, n, math.Inf(-1)), h.lower)
	form.Upper = slices.Concat(orFilled(user.Upper, n, math.Inf(1)), h.upper)
	form.RowLower, form.RowUpper = slices.Concat(user.RowLower, h.rowLower), slices.Concat(user.RowUpper, h.rowUpper)
	form.Names, form.RowNames = padded(user.Names, variables), padded(user.RowNames, rows)
	form.Scales = interior.Scales{
		Objective: user.Scales.Objective, Variables: padded(user.Scales.Variables, variables), Rows: padded(user.Scales.Rows, rows),
	}
	form.Duals = interior.Duals{
		Row: padded(user.Duals.Row, rows), Lower: padded(user.Duals.Lower, variables), Upper: padded(user.Duals.Upper, variables),
	}
	return form
}

// padded appends zeros to an optional list, if it is given.
func padded[T any](list []T, zeros int) []T {
	if len(list) == 0 {
		return nil
	}
	return slices.Concat(list, make([]T, zeros))
}

// owner returns the user's row that a row of the restated form is or serves, given the number of the user's rows.
func (h *hidden) owner(row, userRows int) int {
	if row == newton.Objective || row < userRows {
		return row
	}
	return h.owners[row-userRows]
}
