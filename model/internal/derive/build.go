package derive

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/halt"
	"github.com/saddle/saddle/model/internal/budget"
	"github.com/saddle/saddle/model/internal/expr"
)

// Options says what to compile, and within what limits. The zero value sets none.
type Options struct {
	MaxEntries int  // of the Jacobian, and of the Hessian; 0 allows what 32-bit indices do
	NoHessian  bool // the problem is to supply gradients only
	Border     bool // the Hessian may have a border, where that saves much
	Budget     *budget.Budget
}

// builder is a Problem while it is being compiled.
type builder struct {
	*Problem
	Options
	meter halt.Meter
}

func newBuilder(d interior.Description, variables int, plan *plan, opts Options, meter halt.Meter) *builder {
	return &builder{Options: opts, meter: meter, Problem: &Problem{
		description: d, variables: int32(variables), firstOutput: int32(variables + len(plan.intermediates)),
	}}
}

// SizeError reports derivatives with too many entries.
type SizeError struct{ Entries, Max int }

func (e *SizeError) Error() string {
	return fmt.Sprintf("the derivatives have at least %d entries, and at most %d are allowed", e.Entries, e.Max)
}

// NewProblem compiles the objective and the rows, which use only the variables
// of d.Start, and fills in the Jacobian, Hessian and Linear of d. It does not
// keep g. An error is that of ctx or of the budget, or a *SizeError.
func NewProblem(ctx context.Context, d interior.Description, g *expr.Graph, objective expr.Node, rows []expr.Node, opts Options) (_ *Problem, err error) {
	defer halt.Catch(&err)
	outputs := append(slices.Clip(rows), objective)
	plan := newPlan(ctx, opts.Budget, g, len(d.Start), outputs)
	d.Linear = plan.degree(objective) <= 2 && !slices.ContainsFunc(rows, func(row expr.Node) bool { return plan.degree(row) > 1 })
	if opts.MaxEntries <= 0 || opts.MaxEntries > math.MaxInt32/2 {
		opts.MaxEntries = math.MaxInt32 / 2
	}
	p := newBuilder(d, len(d.Start), plan, opts, halt.On(ctx))
	p.split(plan, outputs)
	if err := p.planGradients(); err != nil {
		return nil, err
	}
	if err := p.planSecondOrder(plan, outputs); err != nil {
		return nil, err
	}
	p.reserveWorkspace()
	p.workspaces.New = p.newWorkspace
	return p.Problem, nil
}

func (p *builder) planSecondOrder(plan *plan, outputs []expr.Node) error {
	if p.NoHessian {
		p.description.Supplies = interior.Gradients
		return nil
	}
	if p.Border {
		if hidden := p.chooseHidden(); len(hidden) > 0 {
			return p.planBorder(plan, outputs, hidden)
		}
	}
	return p.planHessian()
}

// checkSize holds entries of the result to the limit, and those of the work behind it to a multiple.
func (p *builder) checkSize(result, work int) error {
	const workPerEntry = 8
	switch {
	case result > p.MaxEntries:
		return &SizeError{Entries: result, Max: p.MaxEntries}
	case work/workPerEntry > p.MaxEntries+len(p.linear) || work > math.MaxInt32*3/4:
		return &SizeError{Entries: work, Max: p.MaxEntries}
	}
	return nil
}
