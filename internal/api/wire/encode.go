package wire

import (
	"slices"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

// FromNewtonStarted returns the message for s.
func FromNewtonStarted(s newton.Started) *pb.Started {
	return &pb.Started{
		Algorithm: pb.Algorithm_ALGORITHM_NEWTON, InnerSolver: Enum[pb.InnerSolver](s.Inner),
		Variables: int32(s.Variables), Equalities: int32(s.Variables), JacobianEntries: int32(s.JacobianEntries),
		Threads: int32(s.Threads), ResidualNorm: s.ResidualNorm, Warnings: Texts(s.Warnings),
	}
}

// FromInteriorStarted returns the message for s.
func FromInteriorStarted(s interior.Started) *pb.Started {
	return &pb.Started{
		Algorithm: pb.Algorithm_ALGORITHM_INTERIOR, InnerSolver: Enum[pb.InnerSolver](s.Inner),
		Variables: int32(s.Variables), Equalities: int32(s.Equalities), Inequalities: int32(s.Inequalities),
		JacobianEntries: int32(s.JacobianEntries), HessianEntries: int32(s.HessianEntries),
		Threads: int32(s.Threads), ResidualNorm: s.ResidualNorm, Warnings: Texts(s.Warnings),
		Objective: s.Objective, PrimalNorm: s.PrimalNorm, DualNorm: s.DualNorm, ComplementarityNorm: s.ComplementarityNorm,
		X: s.X, RowDuals: s.Duals.Row, LowerDuals: s.Duals.Lower, UpperDuals: s.Duals.Upper,
	}
}

// FromNewtonIteration returns the message for it, with its own copy of the iterate.
func FromNewtonIteration(it newton.Iteration) *pb.Iteration {
	return &pb.Iteration{
		K: int32(it.K), Alpha: it.Alpha, Forcing: it.Forcing, Eta: it.Eta,
		ReferenceIndex: int32(it.ReferenceIndex), ReferenceNorm: it.ReferenceNorm,
		ResidualNorm: it.ResidualNorm, NextResidualNorm: it.NextResidualNorm,
		InnerResidualNorm: it.InnerResidualNorm, InnerIterations: int32(it.InnerIterations),
		Backtracks: int32(it.Backtracks), StepNorm: it.StepNorm, Regularization: it.Regularization,
		Rule: Enum[pb.Rule](it.Rule), ElapsedSeconds: it.Elapsed.Seconds(), X: slices.Clone(it.X),
	}
}

// FromInteriorIteration returns the message for it, with its own copy of the iterate.
func FromInteriorIteration(it interior.Iteration) *pb.Iteration {
	m := FromNewtonIteration(it.Iteration)
	m.Delta, m.Sigma, m.Mu, m.DualAlpha = it.Delta, it.Sigma, it.Mu, it.DualAlpha
	m.Objective, m.PrimalNorm, m.DualNorm, m.ComplementarityNorm = it.Objective, it.PrimalNorm, it.DualNorm, it.ComplementarityNorm
	m.RowDuals, m.LowerDuals, m.UpperDuals = slices.Clone(it.Duals.Row), slices.Clone(it.Duals.Lower), slices.Clone(it.Duals.Upper)
	return m
}

// FromNewtonResult returns the message for r, which shares its arrays.
func FromNewtonResult(r newton.Result) *pb.Result {
	return &pb.Result{
		Status: Enum[pb.Status](r.Status), Message: Text(r.Message), X: r.X, RowValues: r.RowValues,
		ResidualNorm: r.ResidualNorm, Iterations: int32(r.Iterations), InnerIterations: int32(r.InnerIterations),
		Backtracks: int32(r.Backtracks), Evaluations: int32(r.Evaluations), Factorizations: int32(r.Factorizations),
		Timings: fromTimings(r.Timings),
	}
}

// FromInteriorResult returns the message for r, which shares its arrays.
func FromInteriorResult(r interior.Result) *pb.Result {
	m := &pb.Result{
		Status: Enum[pb.Status](r.Status), Message: Text(r.Message), X: r.X, RowValues: r.RowValues,
		RowDuals: r.Duals.Row, LowerDuals: r.Duals.Lower, UpperDuals: r.Duals.Upper, EstimatedGradient: r.EstimatedGradient,
		Objective: r.Objective, PrimalNorm: r.PrimalNorm, DualNorm: r.DualNorm, ComplementarityNorm: r.ComplementarityNorm,
		ResidualNorm: r.ResidualNorm, Iterations: int32(r.Iterations), InnerIterations: int32(r.InnerIterations),
		Backtracks: int32(r.Backtracks), Evaluations: int32(r.Evaluations), Factorizations: int32(r.Factorizations),
		Timings: fromTimings(r.Timings), Acceptable: r.Acceptable, Unverified: Text(r.Unverified),
	}
	for _, v := range r.Violations {
		m.Violations = append(m.Violations, &pb.Violation{Row: int32(v.Row), Name: Text(v.Name), Amount: v.Amount})
	}
	return m
}

func fromTimings(t newton.Timings) *pb.Timings {
	return &pb.Timings{
		TotalSeconds: t.Total.Seconds(), EvaluationSeconds: t.Evaluation.Seconds(), AnalysisSeconds: t.Analysis.Seconds(),
		FactorizationSeconds: t.Factorization.Seconds(), InnerSolveSeconds: t.InnerSolve.Seconds(),
	}
}
