package engine

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/model"
	"github.com/saddle/saddle/sparse"
)

// SolveKKT is Solve for one saddle-point system. The end of ctx is an error.
func (e Engine) SolveKKT(ctx context.Context, request *pb.SolveKktRequest, emit func(*pb.SolveKktResponse) error) (err error) {
	defer Recover(&err)
	options, err := kktOptions(request.GetOptions())
	if err != nil {
		return err
	}
	serverTime := e.confine(&options.Settings, func(bytes int64) error { return e.reserve(ctx, bytes) })
	blocks, rhs, err := e.loadKKT(ctx, request)
	if interrupted(ctx, err) {
		return status.FromContextError(ctx.Err()).Err()
	} else if err != nil {
		return err
	}
	solving, stop := context.WithCancel(ctx)
	defer stop()
	var emitErr error
	result, err := interior.SolveKKT(solving, blocks, rhs, options, func(p interior.KKTProgress) {
		progress := &pb.KktProgress{RightHandSide: int32(p.RightHandSide), Iteration: int32(p.Iteration), ResidualNorm: p.ResidualNorm}
		if emitErr = cmp.Or(emitErr, emit(&pb.SolveKktResponse{Event: &pb.SolveKktResponse_Progress{Progress: progress}})); emitErr != nil {
			stop()
		}
	})
	switch {
	case emitErr != nil:
		return emitErr
	case err == nil:
		return emitKKT(result, blocks.A.Cols, emit)
	case ctx.Err() != nil:
		return status.FromContextError(ctx.Err()).Err()
	case errors.Is(err, context.DeadlineExceeded) && serverTime:
		return &limit.Error{What: "the solve needs more time", Flag: limit.SolveTimeFlag, Max: e.Limits.SolveTime}
	case errors.Is(err, context.DeadlineExceeded):
		return status.Error(codes.DeadlineExceeded, "options.max_cpu_time was reached")
	default:
		return solverFault(err)
	}
}

func kktOptions(options *pb.Options) (interior.Options, error) {
	if options.GetAlgorithm() != pb.Algorithm_ALGORITHM_UNSPECIFIED {
		return interior.Options{}, wire.Invalid("options.algorithm", "it does not apply to a KKT system; leave it out")
	}
	return wire.ToOptions[interior.Options](options, "a KKT system", "inner", "tol", "chi", "threads", "max_cpu_time")
}

func (e Engine) loadKKT(ctx context.Context, request *pb.SolveKktRequest) (blocks interior.KKTBlocks, rhs [][]float64, err error) {
	sides := request.GetRightHandSides()
	if len(sides) == 0 || len(sides[0].GetPrimal()) == 0 {
		return blocks, nil, wire.Invalid("right_hand_sides", "give at least one, with at least one primal component")
	}
	n, m := len(sides[0].GetPrimal()), len(sides[0].GetDual())
	a, errA := block("a", request.GetA(), n, n)
	b, errB := block("b", request.GetB(), n, m)
	err = cmp.Or(errA, errB, checkDiagonal(request.GetD(), m), e.checkEntries("a", a.Len()), e.checkEntries("b", b.Len()))
	if err != nil {
		return blocks, nil, err
	}
	for k, side := range sides {
		field := wire.At("right_hand_sides", k)
		err := cmp.Or(checkFinite(field+".primal", side.GetPrimal(), n, false), checkFinite(field+".dual", side.GetDual(), m, false))
		if err != nil {
			return blocks, nil, err
		}
		rhs = append(rhs, slices.Concat(side.GetPrimal(), side.GetDual()))
	}
	if err := e.admit(ctx, n, m, a.Len()+b.Len()); err != nil {
		return blocks, nil, err
	}
	if a, err = a.UpperTriangle(ctx, n); err != nil {
		return blocks, nil, modelFault(err, "a", renamer("", map[string]string{"matrix": "a"}))
	}
	blocks.A, errA = compress(a, n, n)
	blocks.B, errB = compress(b, n, m)
	if len(request.GetD()) > 0 {
		blocks.D = request.GetD()
	}
	return blocks, rhs, cmp.Or(errA, errB)
}

func checkDiagonal(d []float64, m int) error {
	if i := slices.IndexFunc(d, func(x float64) bool { return x < 0 }); i >= 0 {
		return wire.Invalid(wire.At("d", i), "it is %v; give a number ≥ 0, as the matrix holds −D", d[i])
	}
	return checkFinite("d", d, m, true)
}

func compress(b model.SparseMatrix, rows, cols int) (sparse.Matrix, error) {
	p, slots, err := sparse.Compress(rows, cols, b.Coordinates)
	if err != nil {
		return sparse.Matrix{}, solverFault(err)
	}
	m := sparse.NewMatrix(p)
	m.Assemble(slots, b.Values)
	return m, nil
}

func emitKKT(result interior.KKTResult, n int, emit func(*pb.SolveKktResponse) error) error {
	for k, s := range result.Solutions {
		solution := &pb.KktSolution{
			RightHandSide: int32(k), Step: &pb.KktVector{Primal: s.Step[:n], Dual: s.Step[n:]},
			ResidualNorm: s.ResidualNorm, Iterations: int32(s.Iterations),
		}
		if err := emit(&pb.SolveKktResponse{Event: &pb.SolveKktResponse_Solution{Solution: solution}}); err != nil {
			return err
		}
	}
	last := &pb.KktResult{Converged: result.Converged, InnerSolver: wire.Enum[pb.InnerSolver](result.Inner)}
	if in := result.Inertia; in != nil {
		last.Inertia = &pb.Inertia{Positive: int32(in.Positive), Negative: int32(in.Negative), Zero: int32(in.Zero)}
	}
	return emit(&pb.SolveKktResponse{Event: &pb.SolveKktResponse_Result{Result: last}})
}
