package engine

import (
	"context"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/model"
	"github.com/saddle/saddle/newton"
)

// plan is a request that has passed its checks. It no longer refers to the
// request, so the bytes of a file can be collected while the solve runs.
type plan struct {
	source
	system   newton.System // nil for Algorithm 3.1
	interior interior.Options
	newton   newton.Options
}

func (e Engine) prepare(ctx context.Context, request *pb.SolveRequest) (*plan, error) {
	src, err := e.load(ctx, request)
	if err != nil {
		return nil, err
	}
	if earlier := request.GetWarmStart(); earlier != nil {
		if err := src.warmStart(earlier); err != nil {
			return nil, err
		}
	}
	p := &plan{source: src}
	if p.system, err = chooseSystem(src, request.GetOptions()); err != nil {
		return nil, err
	}
	if err := p.setOptions(ctx, e, request); err != nil {
		return nil, err
	}
	if src.reserved {
		return p, nil
	}
	return p, e.reserve(ctx, max(0, workspaceOf(src.problem)-src.advance))
}

// chooseSystem returns the problem as equations if Algorithm 2.1 is to run, and otherwise nil.
func chooseSystem(src source, options *pb.Options) (newton.System, error) {
	const field = "options.algorithm"
	switch options.GetAlgorithm() {
	case pb.Algorithm_ALGORITHM_INTERIOR:
		return nil, nil
	case pb.Algorithm_ALGORITHM_NEWTON:
		system, err := src.system()
		if err != nil {
			return nil, &wire.FieldError{Field: field, Err: err}
		}
		return system, nil
	case pb.Algorithm_ALGORITHM_UNSPECIFIED, pb.Algorithm_ALGORITHM_AUTO:
		if src.equations {
			return src.system()
		}
		if src.maybeEquations && asksForNewton(options) {
			system, _ := src.system() // nil if it is no square system
			return system, nil
		}
		return nil, nil
	default:
		return nil, wire.Invalid(field, "%d is not valid; give one of auto, interior, newton", options.GetAlgorithm())
	}
}

func (s source) system() (newton.System, error) {
	if s.callbacks != nil {
		return s.callbacks.system(s.problem.Describe())
	}
	return model.Equations(s.problem)
}

// asksForNewton reports whether the options point to Algorithm 2.1, which is the paper's method for equations.
// A file goes to Algorithm 3.1 otherwise: that is the more robust, as the author of a model for any NLP solver expects.
func asksForNewton(options *pb.Options) bool {
	_, unfitForNewton := wire.ToOptions[newton.Options](options, "")
	_, unfitForInterior := wire.ToOptions[interior.Options](options, "")
	return unfitForNewton == nil && (unfitForInterior != nil || options.GetMode() == pb.Mode_MODE_PAPER)
}

func (p *plan) setOptions(ctx context.Context, e Engine, request *pb.SolveRequest) (err error) {
	options, scales := request.GetOptions(), scalesField(request)
	if p.system != nil {
		if scales != "" {
			return wire.Invalid(scales, "Algorithm 2.1 finds its own; leave them out, or set algorithm=interior")
		}
		p.newton, err = wire.ToOptions[newton.Options](options, "Algorithm 2.1 (algorithm=newton)")
		e.confine(ctx, &p.newton.Settings)
		return err
	}
	p.interior, err = wire.ToOptions[interior.Options](options, "Algorithm 3.1 (algorithm=interior)")
	e.confine(ctx, &p.interior.Settings)
	if chosen := options != nil && options.WarmStart != nil; !chosen && p.interior.Mode == newton.Auto {
		p.interior.WarmStart = hasDuals(request.GetWarmStart())
	}
	if scales != "" && options.GetNlpScalingMethod() == pb.Scaling_SCALING_UNSPECIFIED {
		p.interior.Scaling = interior.ScalingUser
	}
	return err
}

// scalesField returns the path of the Scales that a request states, or "".
func scalesField(request *pb.SolveRequest) string {
	switch {
	case request.GetBlocks().GetScales() != nil:
		return "blocks.scales"
	case request.GetFormulas().GetScales() != nil:
		return "formulas.scales"
	case request.GetCallbacks().GetScales() != nil:
		return "callbacks.scales"
	}
	return ""
}

func (p *plan) run(ctx context.Context, out *events) (result *pb.Result, err error) {
	if p.system != nil {
		result, err = p.runNewton(ctx, out)
	} else {
		result, err = p.runInterior(ctx, out)
	}
	d := p.problem.Describe()
	result.VariableNames, result.RowNames = wire.Texts(d.Names), wire.Texts(d.RowNames)
	return result, err
}

func (p *plan) runInterior(ctx context.Context, out *events) (*pb.Result, error) {
	result, err := interior.Solve(ctx, p.problem, p.interior, interior.Observer{
		Started:   func(s interior.Started) { out.started(p.introduce(wire.FromInteriorStarted(s), &p.interior)) },
		Iteration: func(it interior.Iteration) { out.iteration(wire.FromInteriorIteration(it)) },
	})
	if err == nil && p.callbacks == nil { // a client's model could take any time to answer
		measureStart(p.problem, &result)
	}
	return wire.FromInteriorResult(result), err
}

func (p *plan) runNewton(ctx context.Context, out *events) (*pb.Result, error) {
	result, err := newton.Solve(ctx, p.system, p.newton, newton.Observer{
		Started:   func(s newton.Started) { out.started(p.introduce(wire.FromNewtonStarted(s), &p.newton)) },
		Iteration: func(it newton.Iteration) { out.iteration(wire.FromNewtonIteration(it)) },
	})
	return wire.FromNewtonResult(result), err
}

// introduce adds to the solver's first event what only the engine knows.
func (p *plan) introduce(started *pb.Started, options any) *pb.Started {
	started.Name = wire.Brief(p.problem.Describe().Name)
	started.Warnings = append(wire.Texts(p.warnings), started.Warnings...)
	started.Options = wire.FromOptions(options)
	started.Options.Algorithm = started.Algorithm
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

func (o *events) send(response *pb.SolveResponse) {
	if o.err != nil {
		return
	}
	if o.err = o.emit(response); o.err != nil {
		o.stop()
	}
}
