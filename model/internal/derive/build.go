package derive

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/halt"
	"github.com/saddle/saddle/model/internal/expr"
)

// Options says what to compile, and within what limits. The zero value sets none.
type Options struct {
	MaxEntries int  // of the Jacobian, and of the Hessian; 0 allows what 32-bit indices do
	NoHessian  bool // the problem is to supply gradients only
}

// builder is a Problem while it is being compiled.
type builder struct {
	*Problem
	Options
	meter halt.Meter
}

// SizeError reports derivatives with too many entries.
type SizeError struct{ Entries, Max int }

func (e *SizeError) Error() string {
	return fmt.Sprintf("the derivatives have at least %d entries, and at most %d are allowed", e.Entries, e.Max)
}

// NewProblem compiles the objective and the rows, which use only the variables
// of d.Start, and fills in the Jacobian, Hessian and Linear of d. It does not
// keep g. An error is that of ctx, or a *SizeError.
func NewProblem(ctx context.Context, d interior.Description, g *expr.Graph, objective expr.Node, rows []expr.Node, opts Options) (_ *Problem, err error) {
	defer halt.Catch(&err)
	outputs := append(slices.Clip(rows), objective)
	plan := newPlan(ctx, g, len(d.Start), outputs)
	d.Linear = plan.degree(objective) <= 2 && !slices.ContainsFunc(rows, func(row expr.Node) bool { return plan.degree(row) > 1 })
	if opts.MaxEntries <= 0 || opts.MaxEntries > math.MaxInt32/2 {
		opts.MaxEntries = math.MaxInt32 / 2
	}
	p := &builder{Options: opts, meter: halt.On(ctx), Problem: &Problem{
		description: d, variables: int32(len(d.Start)), firstOutput: int32(len(d.Start) + len(plan.intermediates)),
	}}
	p.split(plan, outputs)
	if err := p.planGradients(); err != nil {
		return nil, err
	}
	if opts.NoHessian {
		p.description.Supplies = interior.Gradients
	} else if err := p.planHessian(); err != nil {
		return nil, err
	}
	p.workspaces.New = p.Problem.newWorkspace
	return p.Problem, nil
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
