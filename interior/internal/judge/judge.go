// Package judge says what "optimal", "infeasible" and "unbounded" mean, and keeps the best point.
//
// Every residual is measured against the sizes of its own terms (Oettli and Prager), so that no
// change of units, added constant or costly term elsewhere can excuse it. Where the same measure
// in the user's units is stricter, that applies instead, as far as rounding allows.
package judge

import (
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/system"
	"github.com/saddle/saddle/interior/internal/units"
)

// acceptableViolation is the default of Ipopt's acceptable_constr_viol_tol.
const acceptableViolation = 1e-2

// Tolerances are those of package interior's options.
type Tolerances struct {
	Tol, Acceptable                  float64 // relative
	Violation, Dual, Complementarity float64 // in the user's units
}

// Judge decides how near to optimal a point is.
type Judge struct {
	form   *form.Form
	system *system.System
	tol    Tolerances

	// At the start.
	typical                     []float64 // the size of each variable, at most its unit
	startTerms                  []float64 // of each row
	startObjective, startEnergy float64
	startFeasible               bool

	excused []float64 // the size that a variable counts as, if it should lie beyond a bound

	// At the point last assessed.
	objective        float64
	sizes, stiffness []float64 // of each variable
	terms, noise     []float64 // of each component of ∇ₓL
	rowTerms         []float64
	duals            duals
}

// Measures is package interior's.
type Measures struct{ Objective, PrimalNorm, DualNorm, ComplementarityNorm float64 }

// Quality is a point's standing in the optimality test.
type Quality struct {
	Measures
	Infeasibility float64 // the largest relative violation
	Error         float64 // the largest of all relative measures
	Lenient       float64 // the same, but a row whose terms have all but vanished is measured by those at the start

	doubt, gap float64 // see slackness; sᵀw
	unexcused  float64 // the relative slope, with what the rounding of x can cause
	dwarfed    bool    // it is acceptable only beside a term of the objective that has vanished

	// Floor is the ρ at which the test is met with room to spare.
	Floor float64
	// Energy is how much the objective changes when the variables do by their own sizes, in the solver's units.
	// Unlike its value, that is blind to an added constant.
	Energy float64
	// Slight is a fall of the objective too small to matter, in the same units. Falling says that the last step gained more.
	Slight  float64
	Falling bool

	Feasible, Optimal          bool // to tol, and to the absolute tolerances
	NearlyFeasible, Acceptable bool // to acceptable_tol
	Rounded                    bool // every violation could be rounding alone
}

// New returns a judge of the points of f.
func New(f *form.Form, s *system.System) *Judge {
	variables, rows := func() []float64 { return make([]float64, f.N) }, func() []float64 { return make([]float64, f.M) }
	return &Judge{
		form: f, system: s, startTerms: rows(), rowTerms: rows(),
		excused: variables(), sizes: variables(), stiffness: variables(), terms: variables(), noise: variables(),
	}
}

// Start begins a solve at p.
func (j *Judge) Start(p *iterate.Point, tol Tolerances) {
	if j.tol, j.startObjective, j.startEnergy = tol, p.Raw.Objective, 0; j.typical == nil {
		j.typical = units.Sizes(p)
	}
	for k, size := range j.typical {
		j.typical[k] = min(size, 1)
	}
	j.objective = math.Inf(1)
	clear(j.excused)
	j.measureTerms(p)
	for i, terms := range j.rowTerms {
		j.startTerms[i] = max(terms, leastStartTerms)
	}
	j.startEnergy = j.energyAt(p).total
	j.startFeasible = j.violations(p).strict <= tol.Tol
}

// ForgetSizes has the next Start estimate the sizes of the variables afresh.
func (j *Judge) ForgetSizes() { j.typical = nil }

// StartObjective is the user's objective at the start.
func (j *Judge) StartObjective() float64 { return j.startObjective }

// Assess measures p.
func (j *Judge) Assess(p *iterate.Point) Quality {
	j.measureTerms(p)
	e := j.energyAt(p)
	q := j.measure(p, e)
	if q.Acceptable {
		q = j.lookCloser(p, e, q)
	}
	j.objective = p.Objective
	return q
}

// measure holds p against the terms that were measured last, and the given energy.
func (j *Judge) measure(p *iterate.Point, e energy) Quality {
	scale, v, t := j.dualScale(p), j.violations(p), j.tol
	q := Quality{Measures: Measures{Objective: p.Raw.Objective, PrimalNorm: v.absolute}, Infeasibility: v.strict, Energy: e.total, Rounded: v.rounded}
	q.Slight, q.gap = j.slightGain(p, e), p.Gap
	q.Falling = j.objective-p.Objective > q.Slight
	dual, lenientDual, slack := j.testDuals(p, e, scale, &q)
	q.Error, q.Lenient, q.doubt = max(v.strict, dual, slack.strict), max(v.lenient, lenientDual, slack.lenient), slack.doubt
	q.Feasible = v.strict <= t.Tol && v.absolute <= t.Violation
	q.Optimal = q.Feasible && q.Error <= t.Tol && q.DualNorm <= t.Dual && q.ComplementarityNorm <= t.Complementarity
	q.NearlyFeasible = v.lenient <= t.Acceptable && v.absolute <= max(t.Violation, acceptableViolation)
	q.Acceptable = q.Optimal || q.NearlyFeasible && q.Lenient <= t.Acceptable
	return q
}

// Remark adds to a verdict of optimal, on a point of that quality, what its reader would not expect.
func (j *Judge) Remark(end *Verdict, q Quality) {
	if k := slices.IndexFunc(j.excused, func(size float64) bool { return size > 0 }); k >= 0 && !q.Rounded {
		end.Acceptable = true
		end.Message += fmt.Sprintf("; the exact solution lies just outside the bounds of %s", j.form.User.VariableLabel(int(j.form.Variables[k])))
	}
	if end.Acceptable && q.doubt > j.tol.Acceptable*min(max(1, math.Abs(q.Objective)), q.Energy/math.Abs(j.form.Scale.Objective)) {
		end.Unverified = fmt.Sprintf("the multipliers are so large that what is left of the violations may be worth %.1g of the objective or more", q.doubt)
	}
	if q.dwarfed {
		end.Unverified = "what is left of the objective is tiny beside terms that have vanished since the start, and it may not be at its least"
	}
	if j.WorseThanStart(q) {
		end.Message += fmt.Sprintf("; it is a local one, and the start was feasible with the better objective %.6g", j.startObjective)
	}
}

// WorseThanStart reports whether the start was feasible, and clearly better than a point of this quality.
func (j *Judge) WorseThanStart(q Quality) bool {
	loss := j.form.Scale.Objective * (q.Objective - j.startObjective)
	return j.startFeasible && loss > math.Sqrt(j.tol.Tol)*min(q.Energy, math.Abs(j.form.Scale.Objective*q.Objective))+rounding*q.Energy
}

// Undercuts reports whether a point of quality q is feasible, and so far below another that the other was no minimum.
func (j *Judge) Undercuts(q, other Quality) bool {
	scale := j.form.Scale.Objective
	return q.Feasible && scale*(other.Objective-q.Objective) > q.Slight+gapAllowance*(max(0, other.gap-q.gap)+math.Abs(scale)*q.doubt)
}

// slightGain is a small share of the least of three sizes of the objective, as each alone can be inflated: its
// energy by the walls of a valley, its value by a constant, and its fall so far by a poor start.
// To that comes what a slope of tol leaves to gain where there is no valley, and what cannot be resolved.
func (j *Judge) slightGain(p *iterate.Point, e energy) float64 {
	const noisy = 16 // times the measured noise. Empirical
	scale, size := j.form.Scale.Objective, math.Abs(p.Objective)
	return max(j.tol.Tol, j.tol.Acceptable)*min(e.total, size, math.Abs(scale*j.startObjective-p.Objective)) +
		j.tol.Tol*j.tol.Tol*e.tame + rounding*size + noisy*math.Abs(scale)*p.Raw.Noise.Objective
}

// ratio is residual/scale, and 0 if both vanish.
func ratio(residual, scale float64) float64 {
	if residual <= 0 {
		return 0
	}
	return residual / scale
}
