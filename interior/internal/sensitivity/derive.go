package sensitivity

import (
	"context"
	"math"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/internal/base/vector"
)

// unmoved is the share of the largest change below which a weakly active bound is taken to have no part in it. Empirical.
const unmoved = 1e-8

// Move is the rate at which an input changes a bound.
type Move struct {
	Body int
	Side Side
	Rate float64
}

// Outputs has a number for each part of an answer, in the user's signs.
type Outputs struct {
	Objective float64
	X         []float64
	Duals     form.Duals
}

// NoValue makes every derivative NaN, but the objective's.
func (o *Outputs) NoValue() {
	vector.Fill(o.X, math.NaN())
	o.noDuals()
}

func (o *Outputs) noDuals() {
	for _, v := range [...][]float64{o.Duals.Row, o.Duals.Lower, o.Duals.Upper} {
		vector.Fill(v, math.NaN())
	}
}

// pressed is the side whose dual holds the multiplier of an active body.
func (b *body) pressed() Side {
	switch {
	case b.active != Both:
		return b.active
	case b.multiplier < 0:
		return Upper
	}
	return Lower
}

// binds reports whether the move is of an active bound.
func (a *Analysis) binds(m Move) bool {
	b := &a.bodies[m.Body]
	return b.active != Neither && b.active != pinned && (m.Side == Both || m.Side == b.pressed())
}

// Forward fills out, whose vectors hold zeros, with the derivatives by one input. Those that do not exist are NaN, for the reason returned.
func (a *Analysis) Forward(ctx context.Context, out *Outputs, input []Move) (*Obstacle, error) {
	if a.tilts(input) {
		out.Objective = math.NaN()
		out.NoValue()
		return a.valley, nil
	}
	clear(a.known)
	for _, m := range input {
		if a.binds(m) {
			a.known[m.Body] += m.Rate
			out.Objective += a.sign * m.Rate * a.bodies[m.Body].multiplier
		}
	}
	if defined, err := a.complete(ctx); err != nil || !defined || !vector.IsFinite(out.Objective) {
		out.Objective = math.NaN()
		out.NoValue()
		return &Obstacle{Kind: Undefined}, err
	}
	a.multiply(a.r, a.u)
	if moved := a.weakMoved(input); len(moved) > 0 {
		out.NoValue()
		return a.obstacleAt(WeaklyActive, moved), nil
	}
	copy(out.X, a.u)
	for j := range out.X {
		if duals := a.dualsOf(out.Duals, j); duals != nil {
			duals[j] = a.sign*a.r[j] + 0 // never −0
		}
	}
	for i := range out.Duals.Row {
		out.Duals.Row[i] = 0 - a.sign*a.u[a.Row(i)]
	}
	if !a.hasHessian() {
		out.noDuals()
		return &Obstacle{Kind: NoHessian}, nil
	}
	a.eachLoose(*out, func(slope *float64) { *slope = math.NaN() })
	return a.valley, nil
}

// dualsOf returns the vector that holds the multiplier of variable j, or nil if no bound is active.
func (a *Analysis) dualsOf(duals form.Duals, j int) []float64 {
	switch a.bodies[j].pressed() {
	case Lower:
		return duals.Lower
	case Upper:
		return duals.Upper
	default:
		return nil
	}
}

// weakMoved returns the weakly active bounds whose slack the input changes. It pushes each one way only.
func (a *Analysis) weakMoved(input []Move) (moved []int) {
	largest := 0.0
	for _, j := range a.form.Variables {
		largest = max(largest, math.Abs(a.u[j])/a.bodies[j].size)
	}
	for _, k := range a.weak {
		b, change := &a.bodies[k], a.u[k]
		if a.isRow(k) {
			change = a.r[k]
		}
		side, _ := b.nearest()
		for _, m := range input {
			if m.Body == k && (m.Side == Both || m.Side == side) {
				change -= m.Rate
			}
		}
		if !(math.Abs(change) <= unmoved*largest*b.size) {
			moved = append(moved, k)
		}
	}
	return moved
}

// Adjoint fills gradient with the derivatives of Σ weight·output by all the inputs, for the price of one.
// A vector of weights may be short. Derivatives that do not exist are NaN, for the reason returned.
func (a *Analysis) Adjoint(ctx context.Context, gradient []float64, weights Outputs, inputs [][]Move) (*Obstacle, error) {
	vector.Fill(gradient, math.NaN())
	if duals := weights.Duals; !a.hasHessian() && vector.MaxAbs(duals.Row)+vector.MaxAbs(duals.Lower)+vector.MaxAbs(duals.Upper) > 0 {
		return &Obstacle{Kind: NoHessian}, nil
	}
	inValley := false
	if a.eachLoose(weights, func(weight *float64) { inValley = inValley || *weight != 0 }); inValley {
		return a.valley, nil
	}
	// The sum is gᵀu. With M·λ = g where u is unknown, and λ = 0 elsewhere, that is λᵀr + (g − M·λ)ᵀu over what is known.
	g := a.weighUnknowns(weights)
	for k := range a.known {
		if a.known[k] = 0; !a.isKnown(k) {
			a.known[k] = g[k]
		}
	}
	if defined, err := a.complete(ctx); err != nil || !defined {
		return &Obstacle{Kind: Undefined}, err
	}
	a.multiply(a.r, a.u)
	slope := func(k int) float64 {
		if a.isKnown(k) {
			return g[k] - a.r[k]
		}
		return a.u[k]
	}
	if felt := a.weakFelt(weights, slope); len(felt) > 0 {
		return a.obstacleAt(WeaklyActive, felt), nil
	}
	var obstacle *Obstacle
	for k, input := range inputs {
		gradient[k] = 0
		for _, m := range input {
			if a.binds(m) {
				gradient[k] += m.Rate * (slope(m.Body) + weights.Objective*a.sign*a.bodies[m.Body].multiplier)
			}
		}
		if a.tilts(input) {
			gradient[k], obstacle = math.NaN(), a.valley
		} else if !vector.IsFinite(gradient[k]) {
			gradient[k], obstacle = math.NaN(), &Obstacle{Kind: Undefined}
		}
	}
	return obstacle, nil
}

// weighUnknowns returns the weight of each u_k. The duals of bounds are r = M·u, and pass theirs on.
func (a *Analysis) weighUnknowns(weights Outputs) []float64 {
	clear(a.u)
	for j := range a.variables {
		a.u[j] = a.sign * at(a.dualsOf(weights.Duals, j), j)
	}
	g := make([]float64, len(a.u))
	a.multiply(g, a.u)
	for j, weight := range weights.X {
		g[j] += weight
	}
	for i, weight := range weights.Duals.Row {
		g[a.Row(i)] -= a.sign * weight
	}
	return g
}

// weakFelt returns the weakly active bounds whose multipliers would change the sum, given its slope by the known half of each pair.
func (a *Analysis) weakFelt(weights Outputs, slope func(k int) float64) (felt []int) {
	largest := 0.0
	for _, k := range a.origins {
		if b := &a.bodies[k]; b.active == Neither {
			largest = max(largest, math.Abs(slope(k))*b.pull)
		} else {
			largest = max(largest, math.Abs(slope(k))*b.size)
		}
	}
	for _, k := range a.weak {
		b := &a.bodies[k]
		weighted := !a.isRow(k) && (at(weights.Duals.Lower, k) != 0 || at(weights.Duals.Upper, k) != 0)
		if weighted || !(math.Abs(slope(k))*b.pull <= unmoved*largest) {
			felt = append(felt, k)
		}
	}
	return felt
}

func at(optional []float64, k int) float64 {
	if k >= len(optional) {
		return 0
	}
	return optional[k]
}
