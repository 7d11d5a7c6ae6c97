package engine

import (
	"context"
	"time"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/newton"
)

// finish runs a plan that has been loading since began, and emits its result.
func (p *plan) finish(ctx context.Context, began time.Time, out *events) error {
	loading := time.Since(began)
	result, err := p.run(ctx, out)
	switch {
	case out.err != nil:
		return out.err
	case interrupted(ctx, err):
		result = cancelled()
	case err != nil:
		return solverFault(err)
	case !p.nameless:
		result.VariableNames, result.RowNames = p.names()
	}
	if err := p.attach(ctx, result); err != nil {
		return err
	}
	return out.result(ctx, result, loading)
}

func (p *plan) run(ctx context.Context, out *events) (*pb.Result, error) {
	if p.system != nil {
		return p.runNewton(ctx, out)
	}
	return p.runInterior(ctx, out)
}

func (p *plan) runInterior(ctx context.Context, out *events) (*pb.Result, error) {
	if p.session == nil {
		if err := p.open(); err != nil {
			return nil, err
		}
	}
	result, err := p.session.Solve(ctx, interior.Observer{
		Started:   func(s interior.Started) { out.started(p.introduce(wire.FromInteriorStarted(s), &p.interior)) },
		Iteration: func(it interior.Iteration) { out.iteration(wire.FromInteriorIteration(it)) },
	})
	if err == nil && p.callbacks == nil { // a client's model could take any time to answer
		measureStart(p.problem, &result)
	}
	return wire.FromInteriorResult(result), err
}

func (p *plan) runNewton(ctx context.Context, out *events) (_ *pb.Result, err error) {
	if p.roots == nil {
		if p.roots, err = newton.NewSession(p.system, p.newton); err != nil {
			return nil, err
		}
	}
	result, err := p.roots.Solve(ctx, p.start, newton.Observer{
		Started:   func(s newton.Started) { out.started(p.introduce(wire.FromNewtonStarted(s), &p.newton)) },
		Iteration: func(it newton.Iteration) { out.iteration(wire.FromNewtonIteration(it)) },
	})
	if result.Status == newton.Optimal {
		p.root = result.X
	}
	return wire.FromNewtonResult(result), err
}

// introduce adds to the solver's first event what only the engine knows.
func (p *plan) introduce(started *pb.Started, options any) *pb.Started {
	started.Name = wire.Brief(p.problem.Describe().Name)
	started.Warnings = append(wire.Texts(p.warnings), started.Warnings...)
	if p.inForce == nil {
		p.inForce = wire.FromOptions(options)
		p.inForce.Algorithm = started.Algorithm
	}
	started.Options = p.inForce
	return started
}

// events passes events on until that fails, and then stops the solve.
type events struct {
	emit func(*pb.SolveResponse) error
	stop context.CancelFunc
	err  error
}

func (o *events) started(s *pb.Started) {
	o.send(&pb.SolveResponse{Event: &pb.SolveResponse_Started{Started: s}})
}

func (o *events) iteration(it *pb.Iteration) {
	o.send(&pb.SolveResponse{Event: &pb.SolveResponse_Iteration{Iteration: it}})
}

func (o *events) result(ctx context.Context, result *pb.Result, loading time.Duration) error {
	blameClock(ctx, result)
	result.Timings.LoadSeconds = loading.Seconds()
	return o.emit(&pb.SolveResponse{Event: &pb.SolveResponse_Result{Result: result}})
}

func (o *events) send(response *pb.SolveResponse) {
	if o.err != nil {
		return
	}
	if o.err = o.emit(response); o.err != nil {
		o.stop()
	}
}
