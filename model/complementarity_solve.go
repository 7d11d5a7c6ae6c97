package model

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/option"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/newton"
)

// pairSolve solves a form with complementarity constraints in stages, which an observer sees as one solve.
type pairSolve struct {
	*restatedSolve
	opts    interior.Options
	observe interior.Observer
	began   time.Time
	spent   interior.Result // the latest stage, with the counts and timings of all
}

// The margins of the products, and the length of a stage that only refines an answer. All empirical.
const (
	firstMargin        = 1
	firstWarmMargin    = 1e-8
	leastMargin        = 1e-20
	marginFactor       = 1e-2
	refiningIterations = 50
)

// solvePairs follows Scholtes (2001). Products that must be zero leave no interior, so they are allowed
// a margin, which shrinks from one stage to the next until the pairs hold to tol.
// Where both sides of a pair vanish that may be out of reach, and constr_viol_tol is enough.
func (s *restatedSolve) solvePairs(ctx context.Context, opts interior.Options, observe interior.Observer) (interior.Result, error) {
	option.Complete(&opts)
	p := &pairSolve{restatedSolve: s, opts: opts, observe: observe, began: time.Now()}
	var answer *interior.Result
	margin := float64(firstMargin)
	if opts.WarmStart {
		margin = firstWarmMargin
	}
	for ; ; margin *= marginFactor {
		p.allow(margin)
		r, err := p.stage(ctx, answer != nil)
		if err != nil {
			return r, err
		}
		miss, last := p.worstPair(r.X).Amount, margin <= leastMargin
		switch {
		case r.Status == newton.Optimal && miss <= opts.ConstrViolTol:
			if answer != nil && miss >= p.worstPair(answer.X).Amount {
				return p.total(*answer), nil
			}
			if answer = &r; miss <= opts.Tol || last {
				return p.total(r), nil
			}
		case answer != nil:
			return p.total(*answer), nil
		case isFinal(r.Status) || last:
			return p.total(r), nil
		case r.Status == newton.Unbounded:
			continue // the margin may be all that makes it so
		}
		p.startFrom(r)
	}
}

// isFinal reports whether a verdict with a margin holds with a smaller one too.
func isFinal(status newton.Status) bool {
	return status != newton.Optimal && status != newton.Stalled && status != newton.Unbounded
}

// allow sets the margin. It weights the products too, or else the solver's tolerance would dwarf a small margin.
func (p *pairSolve) allow(margin float64) {
	d, j, weight := &p.extended, p.restated.productWeight, 1/math.Sqrt(margin)
	for _, pair := range p.restated.pairs {
		for _, s := range pair.slacks {
			if d.RowUpper[s.product] = weight * margin; d.Duals.Row != nil {
				d.Duals.Row[s.product] *= d.Start[j] / weight
			}
		}
	}
	d.Start[j], d.Lower[j], d.Upper[j] = weight, weight, weight
}

func (p *pairSolve) startFrom(r interior.Result) {
	p.extended.Start, p.extended.Duals = slices.Clone(r.X), r.Duals
	p.extended.Duals.Row = slices.Clone(r.Duals.Row)
	p.opts.WarmStart = p.opts.Mode != newton.Paper
	// A start tells the solver the size of each variable, and what a stage has left of zero is no size.
	residue := p.opts.Tol * min(1, vector.MaxAbs(r.X))
	for j, x := range r.X {
		if math.Abs(x) < residue {
			p.extended.Start[j] = 0
		}
	}
}

// stage solves the form as it stands, with what is left of the limits.
func (p *pairSolve) stage(ctx context.Context, refining bool) (interior.Result, error) {
	opts, observe, before, elapsed := p.opts, p.observe, p.spent.Iterations, time.Since(p.began)
	if opts.MaxIter -= before; opts.MaxCPUTime > 0 {
		opts.MaxCPUTime = max(opts.MaxCPUTime-elapsed, time.Nanosecond)
	}
	if refining {
		opts.MaxIter = min(opts.MaxIter, refiningIterations)
	}
	if observe.Iteration != nil {
		observe.Iteration = func(it interior.Iteration) {
			it.K, it.ReferenceIndex, it.Elapsed = it.K+before, it.ReferenceIndex+before, it.Elapsed+elapsed
			p.observe.Iteration(it)
		}
	}
	p.observe.Started, p.opts.CheckDerivatives = nil, false
	r, err := interior.Solve(ctx, p.restatedSolve, opts, observe)
	if r.Status == newton.IterationLimit {
		r.Message = strings.Replace(r.Message, fmt.Sprint(opts.MaxIter), fmt.Sprint(p.opts.MaxIter), 1)
	}
	if math.IsNaN(r.Objective) && p.spent.Evaluations > 0 { // it was stopped before it began
		r.X, r.RowValues, r.Duals, r.Measures = p.spent.X, p.spent.RowValues, p.spent.Duals, p.spent.Measures
	}
	p.spent = addWork(r, p.spent)
	return r, err
}

func addWork(r, earlier interior.Result) interior.Result {
	r.Iterations += earlier.Iterations
	r.InnerIterations += earlier.InnerIterations
	r.Backtracks += earlier.Backtracks
	r.Evaluations += earlier.Evaluations
	r.Factorizations += earlier.Factorizations
	r.Timings.Total += earlier.Timings.Total
	r.Timings.Evaluation += earlier.Timings.Evaluation
	r.Timings.Analysis += earlier.Timings.Analysis
	r.Timings.Factorization += earlier.Timings.Factorization
	r.Timings.InnerSolve += earlier.Timings.InnerSolve
	return r
}

// total gives r the work of every stage, and checks the pairs.
func (p *pairSolve) total(r interior.Result) interior.Result {
	r.Iterations, r.InnerIterations, r.Backtracks = p.spent.Iterations, p.spent.InnerIterations, p.spent.Backtracks
	r.Evaluations, r.Factorizations, r.Timings = p.spent.Evaluations, p.spent.Factorizations, p.spent.Timings
	if math.IsNaN(r.Objective) {
		return r
	}
	worst := p.worstPair(r.X)
	if r.PrimalNorm = max(r.PrimalNorm, worst.Amount); worst.Amount <= p.opts.ConstrViolTol {
		return r
	}
	if r.Violations = append(r.Violations, worst); r.Status == newton.Optimal {
		r.Status, r.Acceptable, r.Message = newton.Stalled, false, fmt.Sprintf(
			"the complementarity of %s is missed by %.2g, and no step mends that; rescale the pair, or try another start", p.label(worst.Row), worst.Amount)
	}
	return r
}

// worstPair measures the pairs on the model as written.
func (s *restatedSolve) worstPair(x []float64) interior.Violation {
	s.evaluateUser(x[:len(s.restated.description.Start)])
	miss := func(p pair) float64 { return math.Abs(s.user.RowValues[p.row]) }
	worst := slices.MaxFunc(s.restated.pairs, func(a, b pair) int { return cmp.Compare(miss(a), miss(b)) })
	return interior.Violation{Row: worst.row, Amount: miss(worst)}
}

// withPairBodies puts in r, which is in the user's terms, the values of the pairs' bodies, given the form's result.
func (s *restatedSolve) withPairBodies(r, form interior.Result) interior.Result {
	for _, p := range s.restated.pairs {
		body := form.RowValues[p.row]
		for _, slack := range p.slacks {
			body += form.X[slack.variable]
		}
		r.RowValues[p.row] = body
	}
	return r
}
