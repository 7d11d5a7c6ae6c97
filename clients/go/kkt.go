package saddle

import (
	"context"
	"errors"
	"io"
	"slices"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/sparse"
)

// SolveKKT is [interior.SolveKKT] on the server.
func (c *Client) SolveKKT(
	ctx context.Context, blocks interior.KKTBlocks, rhs [][]float64, opts interior.Options, progress func(interior.KKTProgress),
) (interior.KKTResult, error) {
	request, err := kktRequest(blocks, rhs, opts)
	if err != nil {
		return interior.KKTResult{}, err
	}
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	stream, err := c.solver.SolveKkt(ctx)
	if err != nil {
		return interior.KKTResult{}, err
	}
	if err := unlessEnded(wire.SendChunks(request, stream.Send)); err != nil {
		return interior.KKTResult{}, err
	}
	var result interior.KKTResult
	for {
		response, err := wire.ReceiveParts(stream.Recv)
		if errors.Is(err, io.EOF) {
			err = errNoResult
		}
		if err != nil {
			return interior.KKTResult{}, err
		}
		if p := response.GetProgress(); p != nil && progress != nil {
			progress(interior.KKTProgress{RightHandSide: int(p.RightHandSide), Iteration: int(p.Iteration), ResidualNorm: p.ResidualNorm})
		}
		if s := response.GetSolution(); s != nil {
			result.Solutions = append(result.Solutions, interior.KKTSolution{
				Step: slices.Concat(s.Step.GetPrimal(), s.Step.GetDual()), ResidualNorm: s.ResidualNorm, Iterations: int(s.Iterations),
			})
		}
		if last := response.GetResult(); last != nil {
			_, _ = stream.Recv() // the call's status, so that the server does not see a cancellation
			return concluded(result, last), nil
		}
	}
}

func kktRequest(blocks interior.KKTBlocks, rhs [][]float64, opts interior.Options) (*pb.SolveKktRequest, error) {
	if opts.NewInner != nil || opts.Reserve != nil {
		return nil, errLocalOnly
	}
	if blocks.A.Pattern == nil {
		return nil, &interior.FieldError{Field: "A", Reason: "is missing; give the upper triangle of an n×n matrix"}
	}
	options, err := wire.ChangedOptions(opts)
	request := &pb.SolveKktRequest{A: compressed(blocks.A), B: compressed(blocks.B), D: blocks.D, Options: options}
	for _, side := range rhs {
		n := min(blocks.A.Cols, len(side))
		request.RightHandSides = append(request.RightHandSides, &pb.KktVector{Primal: side[:n], Dual: side[n:]})
	}
	return request, err
}

func compressed(m sparse.Matrix) *pb.SparseMatrix {
	if m.Pattern == nil {
		return nil
	}
	return &pb.SparseMatrix{RowIndices: m.RowIndex, ColumnStarts: m.ColStart, Values: m.Values}
}

func concluded(result interior.KKTResult, last *pb.KktResult) interior.KKTResult {
	result.Converged, result.Inner = last.Converged, interior.InnerName(wire.Word(last.InnerSolver))
	if in := last.Inertia; in != nil {
		result.Inertia = &sparse.Inertia{Positive: int(in.Positive), Negative: int(in.Negative), Zero: int(in.Zero)}
	}
	return result
}
