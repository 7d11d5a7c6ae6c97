package inner

import (
	"context"
	"errors"

	"github.com/saddle/saddle/interior/internal/kkt"
	mg "github.com/saddle/saddle/internal/method/multigrid"
)

// All empirical, and in steps of GMRES.
const (
	namedPrice  = 100 // the least that a factorisation counts for, when the user has asked for multigrid
	solvePrice  = 5   // of a solve with a factor
	savedPrices = 4   // how many factorisations' worth one hard matrix may spend
)

// multigrid runs GMRES on the whole matrix, under a multigrid cycle on the mesh that its equalities hold.
// Each matrix earns it the steps that a factorisation would have cost. When those run out, direct takes over for good.
type multigrid struct {
	k       *kkt.Matrix
	inverse *condensed
	krylov  *kkt.Recycler
	spare   spareDirect

	price, credit int // in steps
	failed        bool
}

// newMultigrid returns direct for a matrix with no mesh.
func newMultigrid(ctx context.Context, k *kkt.Matrix, config Config) (Solver, error) {
	if mesh := mg.FindMesh(equalitiesOf(k)); mesh != nil {
		if m, err := buildMultigrid(ctx, k, mesh, max(mesh.FactorPrice(), namedPrice), config); !errors.Is(err, mg.ErrUnfit) {
			return m, err
		}
	}
	return newDirect(ctx, k, config)
}

func buildMultigrid(ctx context.Context, k *kkt.Matrix, mesh *mg.Mesh, price int, config Config) (Solver, error) {
	inverse, err := newCondensed(ctx, k, mesh, config)
	if err != nil {
		return nil, err
	}
	m := &multigrid{k: k, inverse: inverse, spare: spareDirect{k: k, config: config}, price: price}
	m.krylov = kkt.NewRecycler(k, inverse.apply, config.reserve)
	m.forget()
	return m, nil
}

func (m *multigrid) Name() string {
	if m.failed {
		return Direct
	}
	return Multigrid
}

func (m *multigrid) current() Solver {
	if m.failed {
		return m.spare.built
	}
	return m
}

func (m *multigrid) forget() {
	m.failed, m.credit = false, savedPrices*m.price
	m.spare.forget()
}

func (m *multigrid) withInertia() Solver { return &verifier{Solver: m, multigrid: m} }

func (m *multigrid) Update(ctx context.Context) (kkt.Curvature, error) {
	if m.failed {
		return m.spare.built.Update(ctx)
	}
	m.credit = min(m.credit+m.price, savedPrices*m.price)
	m.krylov.Forget()
	if err := m.inverse.update(ctx); !errors.Is(err, mg.ErrUnfit) {
		return kkt.Unknown, err
	}
	return m.giveUp(ctx)
}

func (m *multigrid) giveUp(ctx context.Context) (kkt.Curvature, error) {
	d, err := m.spare.get(ctx)
	if err != nil {
		return kkt.Unknown, err
	}
	m.failed = true
	return d.Update(ctx)
}

func (m *multigrid) Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (kkt.Curvature, error) {
	if !m.failed {
		m.credit += solvePrice
		converged, steps, err := m.krylov.Solve(ctx, dst, rhs, tol, m.credit, progress)
		if m.credit -= steps; converged || err != nil {
			return kkt.Unknown, err
		}
		if _, err := m.giveUp(ctx); err != nil {
			return kkt.Unknown, err
		}
	}
	return m.spare.built.Solve(ctx, dst, rhs, tol, progress)
}

// verifier finds the curvature that multigrid does not know. Unless A itself is convex, that takes a
// factorisation. If there is no memory for one, the curvature stays unknown, and the verdict must say so.
type verifier struct {
	Solver    // that took in the matrix last
	multigrid *multigrid
	refused   bool // the memory for a factor
}

func (v *verifier) withInertia() Solver { return v }

func (v *verifier) Update(ctx context.Context) (kkt.Curvature, error) {
	m := v.multigrid
	convex := m.k.IsConvex(ctx)
	if !convex && !v.refused {
		d, err := m.spare.get(ctx)
		if v.refused = err != nil; !v.refused {
			v.Solver = d.withInertia()
			return v.Solver.Update(ctx)
		}
	}
	v.Solver = m
	known, err := m.Update(ctx)
	if convex && known == kkt.Unknown {
		known = kkt.Positive
	}
	return known, err
}
