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
	inForce  *pb.Options            // as Started has them
	wanted   *pb.SensitivityRequest // of a single solve
	nameless bool                   // its results are a session's

	// turn is the context of the work under way, which ends any wait for memory. The solvers' options outlive it.
	turn context.Context

	// The session holds the parameters and the bounds, and finds sensitivities, whichever algorithm solves.
	session             *interior.Session
	roots               *newton.Session
	origin, start, root []float64 // of equations: their own start, that of the next solve if it has one, and an answer that the session has yet to see
}

func (e Engine) prepare(ctx context.Context, request *pb.SolveRequest) (*plan, error) {
	if e.varying == nil {
		e.varying = varyingIn(request)
	}
	src, err := e.load(ctx, request)
	if err != nil {
		return nil, err
	}
	if earlier := request.GetWarmStart(); earlier != nil {
		if err := src.warmStart(earlier); err != nil {
			return nil, err
		}
	}
	p := &plan{source: src, turn: ctx}
	if p.system, err = chooseSystem(src, request.GetOptions()); err != nil {
		return nil, err
	}
	if err := p.setOptions(e, request); err != nil {
		return nil, err
	}
	if !src.reserved {
		if err := e.reserve(ctx, max(0, workspaceOf(src.problem)-src.advance)); err != nil {
			return nil, err
		}
	}
	return p, p.expect(request.GetSensitivity())
}

// open hands the problem to the session, through which any equations then see it.
func (p *plan) open() (err error) {
	if p.session, err = interior.NewSession(p.problem, p.interior); err != nil {
		return solverFault(err)
	}
	if p.problem = p.session.Problem(); p.system == nil {
		return nil
	}
	n, _ := p.sizes()
	p.origin = p.problem.Describe().Start[:n]
	return p.followEquations()
}

// followEquations readies Algorithm 2.1 for the problem as it stands.
func (p *plan) followEquations() (err error) {
	if p.system, err = p.source.system(); err == nil {
		p.roots, err = newton.NewSession(p.system, p.newton)
	}
	if err != nil {
		return solverFault(err)
	}
	return nil
}

// sizes counts the variables, without any parameters, and the rows.
func (p *plan) sizes() (n, m int) {
	d := p.problem.Describe()
	return len(d.Start) - d.Parameters.Count, len(d.RowLower)
}

func (p *plan) names() (variables, rows []string) {
	n, _ := p.sizes()
	d := p.problem.Describe()
	return wire.Texts(d.Names[:min(len(d.Names), n)]), wire.Texts(d.RowNames)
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

func (p *plan) setOptions(e Engine, request *pb.SolveRequest) (err error) {
	reserve := func(bytes int64) error { return e.reserve(p.turn, bytes) }
	options, scales := request.GetOptions(), scalesField(request)
	if p.system != nil {
		if scales != "" {
			return wire.Invalid(scales, "the equation solver finds its own; leave them out, or set algorithm=interior")
		}
		p.newton, err = wire.ToOptions[newton.Options](options, "the equation solver (algorithm=newton)")
		e.confine(&p.newton.Settings, reserve)
		p.interior = interior.DefaultOptions()
		p.interior.Tol, p.interior.Threads, p.interior.Reserve = p.newton.Tol, p.newton.Threads, p.newton.Reserve
		return err
	}
	p.interior, err = wire.ToOptions[interior.Options](options, "the interior-point method (algorithm=interior)")
	e.confine(&p.interior.Settings, reserve)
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
