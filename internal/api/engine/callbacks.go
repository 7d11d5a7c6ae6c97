package engine

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/newton"
)

// callbacks is a problem that the client evaluates.
type callbacks struct {
	description interior.Description
	equations   bool
	ask         func(context.Context, *pb.EvaluationRequest) (*pb.EvaluationReply, error)
	// A Hessian that comes whole has hessianEntries values, of which those at upper are used.
	hessianEntries int
	upper          []int32
	lookahead
}

func (c *callbacks) Describe() *interior.Description { return &c.description }

func (c *callbacks) Evaluate(ctx context.Context, e *interior.Evaluation) error {
	request := &pb.EvaluationRequest{Order: pb.Order(e.Order), X: e.X}
	if e.Order == interior.Hessians {
		request.ObjectiveWeight, request.RowWeights = e.ObjectiveWeight, e.RowWeights
	}
	reply, err := c.answer(ctx, request)
	if err != nil {
		return err
	}
	if err := c.check(reply, e.Order); err != nil {
		return err
	}
	e.Objective = reply.GetObjective()
	copy(e.RowValues, reply.GetRowValues())
	if e.Order >= interior.Gradients {
		clear(e.Gradient[copy(e.Gradient, reply.GetGradient()):])
		copy(e.Jacobian, reply.GetJacobian())
	}
	if e.Order == interior.Hessians {
		copy(e.Hessian, reply.GetHessian())
		for k, from := range c.upper {
			e.Hessian[k] = reply.GetHessian()[from]
		}
	}
	return nil
}

// Redescribed returns the same callbacks with another start.
func (c *callbacks) Redescribed(d interior.Description) interior.Problem {
	other := *c
	other.description = d
	return &other
}

// check returns the failure that a reply reports, or else its own fault.
func (c *callbacks) check(reply *pb.EvaluationReply, order interior.Order) error {
	d := &c.description
	switch failure := reply.GetFailure().(type) {
	case *pb.EvaluationReply_Error:
		return status.Error(codes.Aborted, wire.Brief("the client's model failed: "+failure.Error))
	case *pb.EvaluationReply_Undefined:
		return undefined(failure.Undefined, len(d.RowLower))
	}
	err := checkLength("reply.row_values", len(reply.GetRowValues()), len(d.RowLower), false)
	if order >= interior.Gradients {
		err = cmp.Or(err,
			checkLength("reply.gradient", len(reply.GetGradient()), len(d.Start), c.equations),
			checkLength("reply.jacobian", len(reply.GetJacobian()), d.Jacobian.Len(), false))
	}
	if order == interior.Hessians {
		err = cmp.Or(err, checkLength("reply.hessian", len(reply.GetHessian()), c.hessianEntries, false))
	}
	return err
}

func undefined(u *pb.Undefined, rows int) error {
	fault := &newton.UndefinedError{Row: newton.Objective, Operation: cmp.Or(wire.Brief(u.GetOperation()), "the client gave no reason")}
	if u != nil && u.Row != nil {
		if fault.Row = int(*u.Row); fault.Row < 0 || fault.Row >= rows {
			return wire.Invalid("reply.undefined.row", "it is %d, but there are %d rows; indices start at 0, and unset is the objective", fault.Row, rows)
		}
	}
	return fault
}

// system returns the callbacks as equations. Its description may differ from c's by a warm start.
func (c *callbacks) system(d *interior.Description) (newton.System, error) {
	if !c.equations {
		return nil, errors.New("the callbacks state an optimisation problem; set callbacks.equations for the equation solver")
	}
	return &callbackSystem{callbacks: c, description: newton.Description{
		Start: slices.Clone(d.Start), Supplies: newton.Order(d.Supplies), Jacobian: d.Jacobian, Names: d.Names, RowNames: d.RowNames,
	}}, nil
}

type callbackSystem struct {
	callbacks   *callbacks
	description newton.Description
}

func (s *callbackSystem) Describe() *newton.Description { return &s.description }

func (s *callbackSystem) Foresee(count int, point func(dst []float64, k int)) {
	s.callbacks.Foresee(count, point)
}

func (s *callbackSystem) Evaluate(ctx context.Context, e *newton.Evaluation) error {
	return s.callbacks.Evaluate(ctx, &interior.Evaluation{Order: interior.Order(e.Order), X: e.X, RowValues: e.RowValues, Jacobian: e.Jacobian})
}
