// Package inner holds the solvers of the Newton system, one to a file.
package inner

import (
	"context"

	"github.com/saddle/saddle/interior/internal/kkt"
)

// Solver solves the linear systems of one matrix, which keeps its pattern and
// changes its values only before a call to Update.
type Solver interface {
	// Name is how the solver is reported.
	Name() string
	// Update takes in the matrix's new values. Solve may follow, whatever the curvature.
	Update(ctx context.Context) (kkt.Curvature, error)
	// Solve writes into dst a vector with ‖K·dst − rhs‖₂ ≤ tol, or the best that it
	// can reach. It calls progress with that norm after each of its iterations.
	Solve(ctx context.Context, dst, rhs []float64, tol float64, progress func(residual float64)) (kkt.Curvature, error)
}

// Config is what a solver needs beside its matrix.
type Config struct {
	Threads int
	Chi     float64                 // χ, the penalty of hestenes and minres
	Reserve func(bytes int64) error // may be nil
	// Analyses, if not nil, lends the analyses that earlier solves made.
	Analyses *Analyses
	// MayApproximate allows the choice of multigrid, or of factors in single precision, where they pay.
	MayApproximate bool
	// ExactInertia forbids the shifts of the fast path, which would hide zero eigenvalues.
	ExactInertia bool
	// Threshold, if not 0, is the one that pivoting begins with. A stricter one pays where a factor serves many solves.
	Threshold float64
}

// Kind is a way to solve.
type Kind struct {
	Name string
	// Build returns a solver for k, which holds the values of the first Update.
	Build func(ctx context.Context, k *kkt.Matrix, config Config) (Solver, error)
	// ExactRows says that the rows' block of the residual is all but zero from the first iteration.
	ExactRows bool
}

// The names of the built-in solvers.
const (
	Direct    = "direct"
	Hestenes  = "hestenes"
	PCG       = "pcg"
	MINRES    = "minres"
	GMRES     = "gmres"
	Multigrid = "multigrid"
)

// Kinds is the registry. Option checks, help and the conformance test all range over it.
func Kinds() []Kind {
	return []Kind{
		{Direct, newDirect, true},
		{Hestenes, newHestenes, true},
		{PCG, newPCG, true},
		{MINRES, newMINRES, false},
		{GMRES, newGMRES, false},
		{Multigrid, newMultigrid, false},
	}
}

// Named returns the kind of that name, or else the one that chooses by the matrix's structure.
func Named(name string) Kind {
	for _, kind := range Kinds() {
		if kind.Name == name {
			return kind
		}
	}
	return Kind{Direct, newChosen, true}
}
