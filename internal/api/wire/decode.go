package wire

import (
	"math"
	"time"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

// ToNewtonStarted is the inverse of FromNewtonStarted.
func ToNewtonStarted(m *pb.Started) newton.Started {
	return newton.Started{
		Variables: int(m.Variables), JacobianEntries: int(m.JacobianEntries), Inner: newton.InnerName(Word(m.InnerSolver)),
		Threads: int(m.Threads), ResidualNorm: m.ResidualNorm, Warnings: m.Warnings,
	}
}

// ToInteriorStarted is the inverse of FromInteriorStarted.
func ToInteriorStarted(m *pb.Started) interior.Started {
	return interior.Started{
		Variables: int(m.Variables), Equalities: int(m.Equalities), Inequalities: int(m.Inequalities),
		JacobianEntries: int(m.JacobianEntries), HessianEntries: int(m.HessianEntries),
		Inner: interior.InnerName(Word(m.InnerSolver)), Threads: int(m.Threads),
		ResidualNorm: m.ResidualNorm, Measures: toMeasures(m), Warnings: m.Warnings, X: m.X, Duals: ToDuals(m),
	}
}

// ToNewtonIteration is the inverse of FromNewtonIteration.
func ToNewtonIteration(m *pb.Iteration) newton.Iteration {
	return newton.Iteration{
		K: int(m.K), Alpha: m.Alpha, Forcing: m.Forcing, Eta: m.Eta,
		ReferenceIndex: int(m.ReferenceIndex), ReferenceNorm: m.ReferenceNorm,
		ResidualNorm: m.ResidualNorm, NextResidualNorm: m.NextResidualNorm,
		InnerResidualNorm: m.InnerResidualNorm, InnerIterations: int(m.InnerIterations),
		Backtracks: int(m.Backtracks), StepNorm: m.StepNorm, Regularization: m.Regularization,
		Rule: newton.Rule(Word(m.Rule)), Elapsed: toDuration(m.ElapsedSeconds), X: m.X,
	}
}

// ToInteriorIteration is the inverse of FromInteriorIteration.
func ToInteriorIteration(m *pb.Iteration) interior.Iteration {
	return interior.Iteration{
		Iteration: ToNewtonIteration(m), Measures: toMeasures(m),
		Delta: m.Delta, Sigma: m.Sigma, Mu: m.Mu, DualAlpha: m.DualAlpha, Duals: ToDuals(m),
	}
}

// ToNewtonResult is the inverse of FromNewtonResult.
func ToNewtonResult(m *pb.Result) newton.Result {
	return newton.Result{
		Status: newton.Status(Word(m.Status)), Message: m.Message, X: m.X, RowValues: m.RowValues,
		ResidualNorm: m.ResidualNorm, Iterations: int(m.Iterations), InnerIterations: int(m.InnerIterations),
		Backtracks: int(m.Backtracks), Evaluations: int(m.Evaluations), Factorizations: int(m.Factorizations),
		Timings: toTimings(m.Timings),
	}
}

// ToInteriorResult is the inverse of FromInteriorResult.
func ToInteriorResult(m *pb.Result) interior.Result {
	r := interior.Result{
		Status: newton.Status(Word(m.Status)), Message: m.Message, X: m.X, RowValues: m.RowValues, Measures: toMeasures(m),
		Duals: ToDuals(m), EstimatedGradient: m.EstimatedGradient,
		ResidualNorm: m.ResidualNorm, Iterations: int(m.Iterations), InnerIterations: int(m.InnerIterations),
		Backtracks: int(m.Backtracks), Evaluations: int(m.Evaluations), Factorizations: int(m.Factorizations),
		Timings: toTimings(m.Timings), Acceptable: m.Acceptable, Unverified: m.Unverified,
	}
	for _, v := range m.Violations {
		r.Violations = append(r.Violations, interior.Violation{Row: int(v.Row), Name: v.Name, Amount: v.Amount})
	}
	return r
}

// ToScales returns the factors of m, which may be nil. They share its arrays.
func ToScales(m *pb.Scales) interior.Scales {
	return interior.Scales{Objective: m.GetObjective(), Variables: m.GetVariables(), Rows: m.GetRows()}
}

// measured is a message that says how good a point is.
type measured interface {
	GetObjective() float64
	GetPrimalNorm() float64
	GetDualNorm() float64
	GetComplementarityNorm() float64
}

func toMeasures(m measured) interior.Measures {
	return interior.Measures{
		Objective: m.GetObjective(), PrimalNorm: m.GetPrimalNorm(),
		DualNorm: m.GetDualNorm(), ComplementarityNorm: m.GetComplementarityNorm(),
	}
}

func toTimings(m *pb.Timings) newton.Timings {
	return newton.Timings{
		Total: toDuration(m.GetTotalSeconds()), Evaluation: toDuration(m.GetEvaluationSeconds()),
		Analysis: toDuration(m.GetAnalysisSeconds()), Factorization: toDuration(m.GetFactorizationSeconds()),
		InnerSolve: toDuration(m.GetInnerSolveSeconds()),
	}
}

func toDuration(seconds float64) time.Duration {
	return time.Duration(math.Round(seconds * float64(time.Second)))
}

// ToDuals returns those of a message, and shares its arrays.
func ToDuals(m interface {
	GetRowDuals() []float64
	GetLowerDuals() []float64
	GetUpperDuals() []float64
},
) interior.Duals {
	return interior.Duals{Row: m.GetRowDuals(), Lower: m.GetLowerDuals(), Upper: m.GetUpperDuals()}
}
