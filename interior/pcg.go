package interior

import (
	"context"
	"math"

	"github.com/saddle/saddle/sparse"
)

// pcg runs conjugate gradients under a constraint preconditioner: K with A
// replaced by a positive diagonal (Lukšan and Vlček). The first step satisfies
// the second block row, and all later ones lie in its null space, where K is
// positive definite at a minimum.
type pcg struct {
	k              *KKT
	model          KKT // the preconditioner
	preconditioner *direct
	curvature      Curvature // of the preconditioner, which shows dependent rows

	residual, z, direction, product []float64
}

func newPCG(ctx context.Context, k *KKT, opts Options) (InnerSolver, error) {
	pattern := &sparse.Pattern{Rows: k.Rows, Cols: k.Cols, ColStart: make([]int32, k.Cols+1)}
	for j := range k.Cols {
		rows, _ := k.Column(j)
		if j < k.Variables {
			rows = rows[len(rows)-1:]
		}
		pattern.RowIndex = append(pattern.RowIndex, rows...)
		pattern.ColStart[j+1] = int32(pattern.Len())
	}
	p := &pcg{k: k, model: KKT{sparse.NewMatrix(pattern), k.Variables}}
	for _, v := range []*[]float64{&p.residual, &p.z, &p.direction, &p.product} {
		*v = make([]float64, k.Cols)
	}
	p.copyValues()
	var err error
	p.preconditioner, err = buildDirect(ctx, &p.model, opts)
	return p, err
}

func (p *pcg) copyValues() {
	const smallest = 1e-10
	k, diagonal := p.k, p.model.Values[:p.k.Variables]
	// A zero diagonal beside entries off it takes their size.
	clear(diagonal)
	for j := range diagonal {
		rows, values := k.offDiagonal(j)
		for e, i := range rows {
			diagonal[i] = larger(diagonal[i], 0.1*math.Abs(values[e]))
			diagonal[j] = larger(diagonal[j], 0.1*math.Abs(values[e]))
		}
	}
	for j := range diagonal {
		diagonal[j] = max(diagonal[j], math.Abs(*k.diagonal(j)), smallest)
	}
	copy(p.model.Values[k.Variables:], k.Values[k.ColStart[k.Variables]:])
}

func (p *pcg) Update(ctx context.Context) (Curvature, error) {
	p.copyValues()
	var err error
	if p.curvature, err = p.preconditioner.Update(ctx); p.curvature == SingularCurvature {
		return SingularCurvature, err
	}
	return UnknownCurvature, err
}

func (p *pcg) Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (Curvature, error) {
	const restarts = 3
	clear(dst)
	copy(p.residual, rhs)
	curvature := UnknownCurvature
	for range restarts { // each restart undoes the drift from the null space
		met, err := p.cycle(ctx, dst, rhs, tol, progress)
		if err != nil {
			return curvature, err
		}
		if met {
			curvature = NegativeCurvature
		}
		if norm := p.k.residual(p.residual, dst, rhs); norm <= tol || norm <= p.k.roundingError(p.z, dst, rhs) {
			return curvature, nil
		}
	}
	if curvature == UnknownCurvature {
		curvature = SingularCurvature
	}
	return curvature, nil
}

// cycle improves x, whose residual p holds, and reports whether it met negative curvature.
func (p *pcg) cycle(ctx context.Context, x, rhs []float64, tol float64, progress func(float64)) (negative bool, err error) {
	n, rz := p.k.Variables, 0.0
	for i := range min(2*n+10, 2000) {
		if _, err := p.preconditioner.Solve(ctx, p.z, p.residual, 1e-3*tol, func(float64) {}); err != nil {
			return negative, err
		}
		// The first step is taken whole, to satisfy the rows; the conjugate directions start after it.
		length, previous := 1.0, rz
		switch rz = dot(p.residual, p.z); i {
		case 0, 1:
			copy(p.direction, p.z)
		default:
			addScaled(p.direction, p.z, rz/previous, p.direction)
		}
		if i > 0 {
			p.k.MulSymVec(p.product, p.direction)
			bend := dot(p.direction, p.product)
			negative = negative || bend < 0 && rz > 0
			if length = rz / bend; !isFinite(length) || rz <= 0 {
				copy(p.direction, p.z)
				length = 1
			}
		}
		addScaled(x, x, length, p.direction)
		norm := p.k.residual(p.residual, x, rhs)
		progress(norm)
		if norm <= tol || !isFinite(norm) || i > 0 && rz <= 0 {
			break
		}
	}
	return negative, nil
}
