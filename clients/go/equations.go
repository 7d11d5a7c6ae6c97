package saddle

import (
	"context"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/newton"
)

// SolveEquations is [newton.Solve] on the server. The system and the observer are called on this
// goroutine, and an error from the system comes back as itself.
func (c *Client) SolveEquations(ctx context.Context, system newton.System, opts newton.Options, observe newton.Observer) (newton.Result, error) {
	if opts.Reserve != nil {
		return newton.Result{}, errLocalOnly
	}
	options, err := wire.ChangedOptions(opts)
	if err != nil {
		return newton.Result{}, err
	}
	d := system.Describe()
	callbacks := &pb.Callbacks{
		Variables: &pb.Variables{Count: int32(len(d.Start)), Start: d.Start, Names: wire.Texts(d.Names)},
		Rows:      &pb.Rows{Names: wire.Texts(d.RowNames)},
		Equations: true, Supplies: pb.Order(d.Supplies), Jacobian: pattern(d.Jacobian),
	}
	request := &pb.SolveRequest{Problem: &pb.SolveRequest_Callbacks{Callbacks: callbacks}, Options: options}
	result, err := c.observe(ctx, request, systemEvaluator(system, d), func(event *pb.SolveResponse) {
		if started := event.GetStarted(); started != nil && observe.Started != nil {
			observe.Started(wire.ToNewtonStarted(started))
		}
		if iteration := event.GetIteration(); iteration != nil && observe.Iteration != nil {
			observe.Iteration(wire.ToNewtonIteration(iteration))
		}
	})
	if err != nil {
		return newton.Result{}, err
	}
	return wire.ToNewtonResult(result), nil
}

func systemEvaluator(system newton.System, d *newton.Description) evaluator {
	return func(ctx context.Context, request *pb.EvaluationRequest) (*pb.EvaluationReply, error) {
		e := d.NewEvaluation()
		e.Order = newton.Order(request.GetOrder())
		copy(e.X, request.GetX())
		if err := system.Evaluate(ctx, e); err != nil {
			return undefined(err)
		}
		reply := &pb.EvaluationReply{RowValues: e.RowValues}
		if e.Order == newton.Gradients {
			reply.Jacobian = e.Jacobian
		}
		return reply, nil
	}
}
