package inner

import (
	"context"
	"math"

	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/internal/base/vector"
	"github.com/saddle/saddle/sparse"
)

// All empirical.
const (
	pcgCycles           = 3
	pcgSteps            = 2000 // in a cycle
	pcgSpareSteps       = 10   // beyond the 2n that rounding is allowed on a small system
	preconditionerShare = 1e-3 // of the tolerance, that a solve with the preconditioner may leave
	offDiagonalShare    = 0.1
	leastDiagonal       = 1e-10
)

// pcg runs conjugate gradients under a constraint preconditioner: K with A
// replaced by a positive diagonal (Lukšan and Vlček). The first step satisfies
// the second block row, and all later ones lie in its null space, where K is
// positive definite at a minimum.
type pcg struct {
	k              *kkt.Matrix
	diagonalized   *kkt.Matrix // the preconditioner's matrix
	preconditioner *direct
	curvature      kkt.Curvature // of the preconditioner, which shows dependent rows

	residual, z, direction, product []float64
}

func newPCG(ctx context.Context, k *kkt.Matrix, config Config) (Solver, error) {
	pattern := &sparse.Pattern{Rows: k.Rows, Cols: k.Cols, ColStart: make([]int32, k.Cols+1)}
	for j := range k.Cols {
		rows, _ := k.Column(j)
		if j < k.Variables {
			rows = rows[len(rows)-1:]
		}
		pattern.RowIndex = append(pattern.RowIndex, rows...)
		pattern.ColStart[j+1] = int32(pattern.Len())
	}
	p := &pcg{k: k, diagonalized: kkt.New(pattern, k.Variables, config.Threads)}
	for _, v := range []*[]float64{&p.residual, &p.z, &p.direction, &p.product} {
		*v = make([]float64, k.Cols)
	}
	p.copyValues()
	config.ExactInertia = false // its inertia is not K's
	var err error
	p.preconditioner, err = buildDirect(ctx, p.diagonalized, config)
	return p, err
}

func (p *pcg) Name() string { return PCG }

func (p *pcg) forget() { p.preconditioner.forget() }

func (p *pcg) copyValues() {
	k, diagonal := p.k, p.diagonalized.Values[:p.k.Variables]
	// A zero diagonal beside entries off it takes their size.
	clear(diagonal)
	for j := range diagonal {
		rows, values := k.OffDiagonal(j)
		for e, i := range rows {
			diagonal[i] = vector.Larger(diagonal[i], offDiagonalShare*math.Abs(values[e]))
			diagonal[j] = vector.Larger(diagonal[j], offDiagonalShare*math.Abs(values[e]))
		}
	}
	for j := range diagonal {
		diagonal[j] = max(diagonal[j], math.Abs(*k.Diagonal(j)), leastDiagonal)
	}
	copy(p.diagonalized.Values[k.Variables:], k.Values[k.ColStart[k.Variables]:])
}

func (p *pcg) Update(ctx context.Context) (kkt.Curvature, error) {
	p.copyValues()
	var err error
	if p.curvature, err = p.preconditioner.Update(ctx); p.curvature == kkt.Singular {
		return kkt.Singular, err
	}
	return kkt.Unknown, err
}

func (p *pcg) Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (kkt.Curvature, error) {
	clear(dst)
	copy(p.residual, rhs)
	curvature := kkt.Unknown
	for range pcgCycles { // each restart undoes the drift from the null space
		met, err := p.cycle(ctx, dst, rhs, tol, progress)
		if err != nil {
			return curvature, err
		}
		if met {
			curvature = kkt.Negative
		}
		if norm := p.k.Residual(p.residual, dst, rhs); norm <= tol || norm <= p.k.RoundingError(p.z, dst, rhs) {
			return curvature, nil
		}
	}
	if curvature == kkt.Unknown {
		curvature = kkt.Singular
	}
	return curvature, nil
}

// cycle improves x, whose residual p holds, and reports whether it met negative curvature.
func (p *pcg) cycle(ctx context.Context, x, rhs []float64, tol float64, progress func(float64)) (negative bool, err error) {
	n, rz := p.k.Variables, 0.0
	for i := range min(2*n+pcgSpareSteps, pcgSteps) {
		if _, err := p.preconditioner.Solve(ctx, p.z, p.residual, preconditionerShare*tol, func(float64) {}); err != nil {
			return negative, err
		}
		// The first step is taken whole, to satisfy the rows; the conjugate directions start after it.
		length, previous := 1.0, rz
		switch rz = vector.Dot(p.residual, p.z); i {
		case 0, 1:
			copy(p.direction, p.z)
		default:
			vector.AddScaled(p.direction, p.z, rz/previous, p.direction)
		}
		if i > 0 {
			p.k.MulSymVec(p.product, p.direction)
			bend := vector.Dot(p.direction, p.product)
			negative = negative || bend < 0 && rz > 0
			if length = rz / bend; !vector.IsFinite(length) || rz <= 0 {
				copy(p.direction, p.z)
				length = 1
			}
		}
		vector.AddScaled(x, x, length, p.direction)
		norm := p.k.Residual(p.residual, x, rhs)
		progress(norm)
		if norm <= tol || !vector.IsFinite(norm) || i > 0 && rz <= 0 {
			break
		}
	}
	return negative, nil
}
