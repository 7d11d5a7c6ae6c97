package sensitivity

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/inner"
	"github.com/saddle/saddle/interior/internal/kkt"
	"github.com/saddle/saddle/internal/base/vector"
)

// Residuals, as shares of the right-hand side. Both are empirical.
const (
	accuracy = 1e-11 // of a solve, as far as rounding allows
	solvable = 1e-5  // a matrix that leaves more of a random one, or whose rounding errors could, is singular
)

// singularGrowth is the size of an answer to a random right-hand side whose rounding errors could leave that much.
const singularGrowth = solvable / vector.Epsilon

// pivotThreshold is strict enough for a solve to need little refinement. Empirical.
const pivotThreshold = 1e-3

// multiply sets dst = M·u. It skips the zeros of u, beside which M may have no value.
func (a *Analysis) multiply(dst, u []float64) {
	if clear(dst); !slices.ContainsFunc(u, func(value float64) bool { return value != 0 }) {
		return
	}
	add := func(i, j int, value float64) {
		if u[j] != 0 {
			dst[i] += value * u[j]
		}
		if u[i] != 0 && i != j {
			dst[j] += value * u[i]
		}
	}
	d := a.form.User
	for k, value := range a.hessian() {
		add(int(d.Hessian.Row[k]), int(d.Hessian.Col[k]), value)
	}
	for k, value := range a.raw.Jacobian {
		add(a.Row(int(d.Jacobian.Row[k])), int(d.Jacobian.Col[k]), value)
	}
}

func (a *Analysis) hessian() []float64 {
	if !a.hasHessian() {
		return nil
	}
	return a.raw.Hessian
}

// rescale makes the size and the pull of each unknown alike, and so the matrix blind to units.
func (a *Analysis) rescale() {
	for column, k := range a.origins {
		switch b := &a.bodies[k]; {
		case a.isKnown(k):
			a.scale[column] = 0
		case column < a.matrix.Variables:
			a.scale[column] = form.PowerOfTwo(math.Sqrt(b.size / b.pull))
		default:
			a.scale[column] = form.PowerOfTwo(math.Sqrt(b.pull / b.size))
		}
	}
}

func (a *Analysis) assemble() {
	m := a.matrix
	a.layout.Assemble(m, a.form.Shape, a.hessian(), a.raw.Jacobian)
	for column, scale := range a.scale {
		rows, values := m.Column(column)
		for e, i := range rows {
			if both := scale * a.scale[i]; both == 0 {
				values[e] = 0
			} else {
				values[e] *= both
			}
		}
		if scale == 0 {
			*m.Diagonal(column) = a.signOf(column)
		}
	}
}

// signOf is that of a column's pivot at a minimum.
func (a *Analysis) signOf(column int) float64 {
	if column < a.matrix.Variables {
		return 1
	}
	return -1
}

// factorize returns the curvature of the matrix as it has been assembled.
func (a *Analysis) factorize(ctx context.Context) (curvature kkt.Curvature, err error) {
	if len(a.origins) == 0 {
		return kkt.Positive, nil
	}
	if a.solver == nil {
		solver, err := inner.Named(inner.Direct).Build(ctx, a.matrix, a.config)
		if err != nil {
			return kkt.Unknown, err
		}
		a.solver = solver
	}
	inner.Forget(a.solver)
	clear(a.answer)
	if curvature, err = a.solver.Update(ctx); err != nil || curvature == kkt.Singular {
		return curvature, err
	}
	a.randomize(a.rhs) // rounding can leave a pivot that should be zero
	if residual, err := a.solve(ctx, solvable); err != nil || !(residual <= solvable && vector.MaxAbs(a.answer) <= singularGrowth) {
		return kkt.Singular, err
	}
	copy(a.probe, a.answer)
	a.matrix.MulSymVec(a.image, a.probe)
	return curvature, nil
}

// drift brings the matrix up to date, and returns about how much of its inverse has changed since it was factorised.
func (a *Analysis) drift() float64 {
	a.assemble()
	a.matrix.MulSymVec(a.rhs, a.probe)
	vector.AddScaled(a.rhs, a.rhs, -1, a.image)
	return vector.MaxAbs(a.rhs)
}

func (a *Analysis) randomize(dst []float64) {
	random := rand.New(rand.NewPCG(1, 1))
	for column := range dst {
		if dst[column] = 0; a.scale[column] != 0 {
			dst[column] = math.Copysign(1+random.Float64(), random.Float64()-0.5)
		}
	}
}

// solve finds the answer for rhs, and returns the share of it that remains.
func (a *Analysis) solve(ctx context.Context, tol float64) (residual float64, err error) {
	length := vector.Length(a.rhs)
	if clear(a.answer); length == 0 {
		return 0, nil
	}
	_, err = a.solver.Solve(ctx, a.answer, a.rhs, tol*length, func(norm float64) { residual = norm / length })
	return residual, err
}

// complete takes the known half of each pair from a.known, and fills in a.u. It reports whether M has the values for that.
func (a *Analysis) complete(ctx context.Context) (defined bool, err error) {
	for k, value := range a.known {
		if a.u[k] = 0; a.isKnown(k) {
			a.u[k] = value
		}
	}
	a.multiply(a.r, a.u)
	for column, k := range a.origins {
		if a.rhs[column] = 0; !a.isKnown(k) {
			a.rhs[column] = a.scale[column] * (a.known[k] - a.r[k])
		}
	}
	if vector.FirstNonFinite(a.rhs) >= 0 {
		return false, nil
	}
	_, err = a.solve(ctx, accuracy)
	for column, k := range a.origins {
		a.u[k] += a.scale[column] * a.answer[column]
	}
	return true, err
}
