package engine

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/api/wire"
)

// change makes all the changes of a solve, or none.
func (s *Session) change(ctx context.Context, solve *pb.SessionSolve) error {
	p, neverWarm := s.plan, s.options != nil && s.options.WarmStart != nil && !*s.options.WarmStart
	c := interior.Change{
		Lower: solve.GetLower(), Upper: solve.GetUpper(), RowLower: solve.GetRowLower(), RowUpper: solve.GetRowUpper(),
		Start: solve.GetStart(), Duals: wire.ToDuals(solve), Cold: solve.GetCold() || neverWarm,
	}
	var err error
	if c.Parameters, err = toParameters(solve.GetParameters()); err != nil {
		return err
	}
	if p.system != nil {
		if err := p.checkEquations(solve); err != nil {
			return err
		}
	}
	blocks, problem, err := s.reload(ctx, solve)
	if c.Problem = problem; err != nil {
		return err
	}
	if err := p.session.Update(ctx, c); err != nil {
		return sessionFault("solve.", err)
	}
	if replaced, ok := problem.(*callbacks); ok && p.system != nil {
		p.callbacks = replaced
		if err := p.followEquations(); err != nil {
			return err
		}
	}
	if s.blocks, p.root, p.start = blocks, nil, c.Start; len(p.start) == 0 && c.Cold {
		p.start = p.origin
	}
	return nil
}

func toParameters(given []*pb.Parameter) (parameters []interior.Parameter, err error) {
	for k, p := range given {
		values := p.GetValues()
		if hasValue := p != nil && p.Value != nil; hasValue == (len(values) > 0) {
			return nil, wire.Invalid(wire.At("solve.parameters", k), "give %.40q either a value or a list of values", p.GetName())
		} else if hasValue {
			values = []float64{*p.Value}
		}
		parameters = append(parameters, interior.Parameter{Name: p.GetName(), Values: values})
	}
	return parameters, nil
}

// checkEquations refuses a change that would leave no system of equations.
func (p *plan) checkEquations(solve *pb.SessionSolve) error {
	switch {
	case len(solve.GetLower())+len(solve.GetUpper()) > 0:
		return wire.Invalid("solve.lower", "equations have no bounds; leave out lower and upper, or state the equations as constraints")
	case p.callbacks != nil && len(solve.GetRowLower())+len(solve.GetRowUpper()) > 0:
		return wire.Invalid("solve.row_lower", "equations of callbacks are F(x) = 0; change F itself")
	case !slices.Equal(solve.GetRowLower(), solve.GetRowUpper()):
		return wire.Invalid("solve.row_upper", "it differs from row_lower; give the right-hand sides of the equations in both")
	case solve.GetBlocks() != nil:
		return wire.Invalid("solve.blocks", "the equation solver takes no new blocks; set algorithm=interior")
	}
	return nil
}

// reload makes the problem again, if its values or patterns have changed, and returns its blocks.
func (s *Session) reload(ctx context.Context, solve *pb.SessionSolve) (blocks *pb.Blocks, _ interior.Problem, err error) {
	values, patterns := solve.GetBlocks(), solve.GetPatterns()
	e := s.engine
	e.Reserve = func(_ context.Context, bytes int64) error { return s.reloads.Reserve(bytes) }
	s.reloads.Clear()
	var src source
	switch {
	case values != nil && s.blocks == nil:
		err = wire.Invalid("solve.blocks", "the problem is not one of blocks; change its parameters or its bounds")
	case patterns != nil && s.callbacks == nil:
		err = wire.Invalid("solve.patterns", "the problem is not one of callbacks; leave them out")
	case values != nil:
		n, _ := s.plan.sizes()
		if err := checkLength("solve.blocks.gradient", len(values.Gradient), n, true); err != nil {
			return nil, nil, err
		}
		blocks = withValues(s.blocks, values)
		src, err = e.loadBlocks(ctx, blocks)
	case patterns != nil:
		c := wire.Shallow(s.callbacks)
		c.Jacobian, c.Hessian = patterns.Jacobian, patterns.Hessian
		src, err = e.loadCallbacks(ctx, c)
	}
	if fault, ok := errors.AsType[*wire.FieldError](err); ok && !strings.HasPrefix(fault.Field, "solve.") {
		fault.Field = renamer("solve.", map[string]string{"callbacks": "patterns"})(fault.Field)
	}
	return cmp.Or(blocks, s.blocks), src.problem, err
}

func withValues(earlier *pb.Blocks, values *pb.BlockValues) *pb.Blocks {
	b := wire.Shallow(earlier)
	b.Hessian, b.Jacobian = refilled(b.Hessian, values.Hessian), refilled(b.Jacobian, values.Jacobian)
	if len(values.Gradient) > 0 {
		b.Gradient = values.Gradient
	}
	if values.Constant != nil {
		b.Constant = *values.Constant
	}
	if len(values.QuadraticRows) > 0 {
		b.QuadraticRows = nil
	}
	for k, row := range values.QuadraticRows {
		var before *pb.SparseMatrix
		if k < len(earlier.QuadraticRows) {
			before = earlier.QuadraticRows[k].GetHessian()
		}
		b.QuadraticRows = append(b.QuadraticRows, &pb.QuadraticRow{Row: row.GetRow(), Hessian: refilled(before, row.GetHessian())})
	}
	return b
}

// refilled returns the earlier matrix if no other is given, and its pattern under values that come alone.
func refilled(earlier, given *pb.SparseMatrix) *pb.SparseMatrix {
	if len(given.GetValues()) == 0 || len(given.GetRowIndices()) > 0 {
		return cmp.Or(given, earlier)
	}
	return &pb.SparseMatrix{
		RowIndices: earlier.GetRowIndices(), ColumnIndices: earlier.GetColumnIndices(), ColumnStarts: earlier.GetColumnStarts(), Values: given.Values,
	}
}

// sessionFields maps the fields of package interior's changes and weights to those of the messages.
var sessionFields = strings.NewReplacer(
	"Duals.Row", "row_duals", "Duals.Lower", "lower_duals", "Duals.Upper", "upper_duals",
	"RowLower", "row_lower", "RowUpper", "row_upper", "Objective[0]", "objective", "Problem", "blocks",
)

// sessionFault gives an error from a session its code, and its field under that prefix.
func sessionFault(prefix string, err error) error {
	if fault, ok := errors.AsType[*interior.FieldError](err); ok {
		reason := fault.Reason
		if strings.HasPrefix(reason, "is ") || strings.HasPrefix(reason, "has ") {
			reason = "it " + reason
		}
		return wire.Invalid(prefix+strings.ToLower(sessionFields.Replace(fault.Field)), "%s", reason)
	}
	return solverFault(err)
}
