package inner

import (
	"context"
	"errors"

	"github.com/saddle/saddle/interior/internal/kkt"
	mg "github.com/saddle/saddle/internal/method/multigrid"
)

// singlePrecisionPays is the work per entry of the factor from which single precision saves
// more than the refinement that it needs. Empirical: a 3-D mesh reaches it at about 32³.
const singlePrecisionPays = 1000

// newChosen picks a solver by the matrix's structure.
func newChosen(ctx context.Context, k *kkt.Matrix, config Config) (Solver, error) {
	if k.Variables == k.Cols { // with no rows, Cholesky stops at the first sign of negative curvature
		first, err := newHestenes(ctx, k, config)
		return &fallback{Solver: first, first: first, spare: spareDirect{k: k, config: config}}, err
	}
	if mesh := payingMesh(k, config); mesh != nil {
		if m, err := buildMultigrid(ctx, k, mesh, mesh.FactorPrice(), config); !errors.Is(err, mg.ErrUnfit) {
			return m, err
		}
	}
	return buildFastDirect(ctx, k, config)
}

// payingMesh returns the mesh of k if multigrid on it should beat direct, or else nil.
func payingMesh(k *kkt.Matrix, config Config) *mg.Mesh {
	equalities := equalitiesOf(k)
	if !config.MayApproximate || !equalities.MayBeatFactor() {
		return nil
	}
	mesh := mg.FindMesh(equalities)
	if mesh == nil || !mesh.BeatsFactor() {
		return nil
	}
	stray := -mesh.Nodes()
	for j := k.Variables; j < k.Cols; j++ {
		if rows, _ := k.OffDiagonal(j); k.IsEquality(j) || len(rows) > mg.LongestStencil {
			stray++
		}
	}
	if stray > mg.MostStrays {
		return nil
	}
	return mesh
}

// buildFastDirect uses single precision where that is allowed and pays.
func buildFastDirect(ctx context.Context, k *kkt.Matrix, config Config) (*direct, error) {
	d, err := buildDirect(ctx, k, config)
	if err != nil {
		return nil, err
	}
	d.mixed = config.MayApproximate && d.paired && d.symbolic.Flops() > singlePrecisionPays*float64(d.symbolic.Entries())
	d.forget()
	return d, nil
}

// spareDirect is a direct solver that is built when it is first needed.
type spareDirect struct {
	k      *kkt.Matrix
	config Config
	built  *direct
}

func (s *spareDirect) get(ctx context.Context) (_ *direct, err error) {
	if s.built == nil {
		s.built, err = buildFastDirect(ctx, s.k, s.config)
	}
	return s.built, err
}

func (s *spareDirect) forget() {
	if s.built != nil {
		s.built.forget()
	}
}

// fallback uses its first solver until that fails to solve a system. Then direct takes over for good.
type fallback struct {
	Solver
	first Solver
	spare spareDirect
}

func (f *fallback) current() Solver { return f.Solver }

func (f *fallback) forget() {
	f.Solver = f.first
	f.spare.forget()
}

func (f *fallback) Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(float64)) (kkt.Curvature, error) {
	curvature, err := f.Solver.Solve(ctx, dst, rhs, tol, progress)
	if err != nil || curvature != kkt.Singular || f.Solver != f.first {
		return curvature, err
	}
	d, err := f.spare.get(ctx)
	if err != nil {
		return kkt.Unknown, err
	}
	f.Solver = d
	if _, err := d.Update(ctx); err != nil {
		return kkt.Unknown, err
	}
	return d.Solve(ctx, dst, rhs, tol, progress)
}
