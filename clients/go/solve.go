package saddle

import (
	"context"
	"errors"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/newton"
	"github.com/saddle/saddle/sparse"
)

var errLocalOnly = errors.New("saddle: the options NewInner and Reserve are functions, which cannot go to a server; leave them nil, or solve in process")

// Solve is [interior.Solve] on the server. The problem and the observer are called on this
// goroutine, and an error from the problem comes back as itself.
func (c *Client) Solve(ctx context.Context, problem interior.Problem, opts interior.Options, observe interior.Observer) (interior.Result, error) {
	d := problem.Describe()
	request, err := problemRequest(d, opts)
	if err != nil {
		return interior.Result{}, err
	}
	result, err := c.observe(ctx, request, problemEvaluator(problem, d), func(event *pb.SolveResponse) {
		if started := event.GetStarted(); started != nil && observe.Started != nil {
			observe.Started(wire.ToInteriorStarted(started))
		}
		if iteration := event.GetIteration(); iteration != nil && observe.Iteration != nil {
			observe.Iteration(wire.ToInteriorIteration(iteration))
		}
	})
	if err != nil {
		return interior.Result{}, err
	}
	return wire.ToInteriorResult(result), nil
}

func problemRequest(d *interior.Description, opts interior.Options) (*pb.SolveRequest, error) {
	if d.Parameters.Count > 0 {
		return nil, errors.New("saddle: a problem with Parameters is solved in process; send its formulas to OpenSession")
	}
	if d.HessianBorder > 0 {
		return nil, errors.New("saddle: a bordered Hessian cannot go to a server; compile it whole, or send the formulas or the file to Result")
	}
	if opts.NewInner != nil || opts.Reserve != nil {
		return nil, errLocalOnly
	}
	options, err := wire.ChangedOptions(opts)
	if err != nil {
		return nil, err
	}
	request := &pb.SolveRequest{Problem: &pb.SolveRequest_Callbacks{Callbacks: problemCallbacks(d)}, Options: options}
	if opts.WarmStart {
		request.WarmStart = &pb.Result{X: d.Start, RowDuals: d.Duals.Row, LowerDuals: d.Duals.Lower, UpperDuals: d.Duals.Upper}
	}
	if opts.Scaling == interior.ScalingUser {
		request.GetCallbacks().Scales = &pb.Scales{Objective: d.Scales.Objective, Variables: d.Scales.Variables, Rows: d.Scales.Rows}
	}
	return request, nil
}

func problemCallbacks(d *interior.Description) *pb.Callbacks {
	callbacks := &pb.Callbacks{
		Variables: &pb.Variables{Count: int32(len(d.Start)), Start: d.Start, Lower: d.Lower, Upper: d.Upper, Names: wire.Texts(d.Names)},
		Rows:      &pb.Rows{Lower: d.RowLower, Upper: d.RowUpper, Names: wire.Texts(d.RowNames)},
		Maximize:  d.Maximize, Linear: d.Linear, Supplies: pb.Order(d.Supplies), Jacobian: pattern(d.Jacobian),
	}
	if d.Supplies == 0 || d.Supplies == interior.Hessians {
		callbacks.Hessian = pattern(folded(d.Hessian))
	}
	return callbacks
}

// folded moves every entry to the upper triangle. A Description may mix the two,
// which the contract would read as a whole matrix.
func folded(c sparse.Coordinates) sparse.Coordinates {
	if len(c.Row) != len(c.Col) {
		return c // for the server to refuse
	}
	var upper sparse.Coordinates
	for k, i := range c.Row {
		upper.Add(int(min(i, c.Col[k])), int(max(i, c.Col[k])))
	}
	return upper
}

func pattern(c sparse.Coordinates) *pb.SparseMatrix {
	return &pb.SparseMatrix{RowIndices: c.Row, ColumnIndices: c.Col}
}

func problemEvaluator(problem interior.Problem, d *interior.Description) evaluator {
	return func(ctx context.Context, request *pb.EvaluationRequest) (*pb.EvaluationReply, error) {
		e := d.NewEvaluation() // afresh, as gRPC forbids changing a message once it is sent
		e.Order, e.ObjectiveWeight = interior.Order(request.GetOrder()), request.GetObjectiveWeight()
		copy(e.X, request.GetX())
		copy(e.RowWeights, request.GetRowWeights())
		if err := problem.Evaluate(ctx, e); err != nil {
			return undefined(err)
		}
		reply := &pb.EvaluationReply{Objective: e.Objective, RowValues: e.RowValues}
		if e.Order >= interior.Gradients {
			reply.Gradient, reply.Jacobian = e.Gradient, e.Jacobian
		}
		if e.Order == interior.Hessians {
			reply.Hessian = e.Hessian
		}
		return reply, nil
	}
}

// undefined returns the reply for a model that has no value at a point, and any other error as itself.
func undefined(err error) (*pb.EvaluationReply, error) {
	fault, ok := errors.AsType[*newton.UndefinedError](err)
	if !ok {
		return nil, err
	}
	where := &pb.Undefined{Operation: wire.Text(fault.Operation)}
	if fault.Row != newton.Objective {
		where.Row = new(int32(fault.Row))
	}
	return &pb.EvaluationReply{Failure: &pb.EvaluationReply_Undefined{Undefined: where}}, nil
}
