package control

import "math"

// From Wächter and Biegler (2006), equations (7) and (8).
const (
	solvedWithin    = 10   // κ_ε: the error, as a multiple of ρ, at which a barrier problem is solved
	linearFall      = 0.2  // κ_μ
	superlinearly   = 1.5  // θ_μ
	leastToBoundary = 0.99 // τ_min
)

// holdShare is the share of μ at which ρ is held: Nocedal, Wächter and Waltz (2009), section 5.
const holdShare = 0.8

// All empirical.
const (
	mostToBoundary = 1 - 1e-8
	leastStart     = 1e-12
	ceilingFactor  = 1e3 // of the first μ, or of 1

	// A release asks for this multiple of the norm that it must get back to: lenient at
	// first, and later a fall each time, which rules out cycles.
	firstRelease, releaseDecay, lastRelease = 3, 0.95, 0.9

	residualShare, residualPower = 0.01, 1.3 // ρ stays above this function of the residual
	earlyShare                   = 0.1       // of μ, in the first iterations
	shiftedShare                 = 0.5       // of μ, while the matrix needs a shift
	shiftedResidualShare         = 1e-3      // of the residual, likewise
	lateMu                       = 1e-4      // below which the barrier no longer decides among minima
	outrunGap                    = 10        // times sᵀw: a gain in one step that shows the barrier to have fallen too soon
	fastestRise                  = 2         // of μ in one step, as far as ρ follows it

	reliefJams, mostReliefs = 5, 20
	largestRelief           = 0.1
	reliefGap               = 0.01 // how far below the relief ρ must be for it to be worth giving
)

// Barrier decides the perturbation ρ = σμ of (36). It runs freely, with σ from a
// predictor, or holds ρ until the barrier problem for it is solved.
type Barrier struct {
	rho, mu     float64
	ceiling     float64
	held        bool
	releaseNorm float64 // the ‖H‖ to get back to before running freely again; 0 holds for good

	releases, reliefs int // how often ρ has run freely again, and how often a held ρ has been raised
}

// NewBarrier returns a free barrier for a start with the given μ.
func NewBarrier(mu float64) Barrier {
	return Barrier{rho: max(mu, leastStart), mu: mu, releaseNorm: math.Inf(1), ceiling: ceilingFactor * max(mu, 1)}
}

// Rho is that of the last step.
func (b *Barrier) Rho() float64 { return b.rho }

// Held reports whether ρ is fixed until its barrier problem is solved.
func (b *Barrier) Held() bool { return b.held }

// Ceiling is the largest ρ.
func (b *Barrier) Ceiling() float64 { return b.ceiling }

// Tau is the share of the way to the boundary that a step may go.
func (b *Barrier) Tau() float64 { return min(max(leastToBoundary, 1-b.rho), mostToBoundary) }

// NoteMu takes in the μ of a new iterate. If it is suspect, ρ follows it up only gradually.
func (b *Barrier) NoteMu(mu float64, suspect bool) {
	if suspect {
		mu = min(mu, fastestRise*max(b.mu, b.rho))
	}
	b.mu = mu
}

// Prediction is what a step with σ = 0 would do.
type Prediction struct {
	Share float64 // of sᵀw that the step leaves
	Floor float64 // the least ρ

	Doubtful bool    // the step trusts a linear model that may be far off
	Residual float64 // ‖G‖∞, if it is doubtful
	Early    bool    // the multipliers are still those of the start
	Shifted  bool    // the last matrix needed a shift
	Gain     float64 // see Progress.Gain; for each side
}

// Next sets and returns ρ by Mehrotra's rule, σ = share³.
func (b *Barrier) Next(p Prediction) float64 {
	share := min(1, max(0, p.Share))
	rho := share * share * share * b.mu
	if p.Doubtful { // ρ must not outrun the residual, as (46) asks too
		rho = max(rho, min(linearFall*b.mu, residualShare*math.Pow(p.Residual, residualPower)))
		if p.Early {
			rho = max(rho, earlyShare*b.mu)
		}
	}
	// Late in a solve the shift may only be for a flat direction, along which a lingering barrier drives x away.
	settled := p.Doubtful && b.mu < lateMu && p.Residual <= solvedWithin*b.mu
	if p.Shifted && !settled { // such a matrix predicts little, and the barrier keeps the iterate out of corners
		rho = max(rho, shiftedShare*b.mu, min(b.mu, shiftedResidualShare*p.Residual))
	}
	// A barrier can hide a saddle point, and vanish there. The way down from that then has nothing to keep it off a curved inequality.
	if p.Shifted && p.Gain > outrunGap*b.mu {
		rho = max(rho, p.Gain)
	}
	b.rho = max(min(rho, b.ceiling), p.Floor)
	return b.rho
}

// Set gives ρ a value until the next step chooses one.
func (b *Barrier) Set(rho float64) { b.rho = rho }

// Hold fixes ρ a little below μ, until ‖H‖ is back at the given norm.
func (b *Barrier) Hold(floor, norm float64) {
	b.held, b.releaseNorm = true, min(b.releaseNorm, norm)
	b.rho = max(min(holdShare*b.mu, b.ceiling), floor)
}

// HoldForGood makes the method the monotone one of Fiacco and McCormick, from the given ρ.
func (b *Barrier) HoldForGood(rho float64) { b.rho, b.held, b.releaseNorm = rho, true, 0 }

// Release lets a held ρ run freely if ‖H‖ has fallen far enough, and reports whether it did.
func (b *Barrier) Release(norm float64) bool {
	if !b.held || !(norm < b.releaseNorm*max(lastRelease, firstRelease*math.Pow(releaseDecay, float64(b.releases)))) {
		return false
	}
	b.held, b.releaseNorm, b.releases = false, norm, b.releases+1
	return true
}

// Relieve raises a held ρ that fell so early that the bounds have jammed the last steps, and reports whether it did.
func (b *Barrier) Relieve(residual float64, jammed int) bool {
	relief := min(largestRelief, residualShare*residual)
	if jammed < reliefJams || !(b.rho < reliefGap*relief) || b.reliefs >= mostReliefs {
		return false
	}
	b.rho, b.reliefs = relief, b.reliefs+1
	return true
}

// Lower reduces a held ρ if its problem is solved to the given error, and reports whether it did.
func (b *Barrier) Lower(barrierError, floor float64) bool {
	if !(b.rho > floor && barrierError <= solvedWithin*b.rho) {
		return false
	}
	b.rho = max(floor, min(linearFall*b.rho, math.Pow(b.rho, superlinearly)))
	return true
}
