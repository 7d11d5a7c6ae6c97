// Package sparse solves large sparse linear systems, above all the symmetric
// ones that optimisation methods meet again and again with new values.
//
// # Matrices
//
// List the positions of the entries in [Coordinates], in any order and with
// repeats. [Compress] turns them into a [Pattern] once, and [Matrix.Assemble]
// fills in values as often as they change. A symmetric matrix is given by its
// upper triangle.
//
// # Analyse once, factorise many times
//
// [Analyze] looks at the pattern alone. It chooses an order of elimination that
// keeps the factor small, and returns a [Symbolic], which knows the memory and
// the work that a factorisation will take. From it come three kinds of factor:
//
//   - [Cholesky], for a positive definite matrix. It stops at the first pivot
//     that shows otherwise, so it is also a quick test of definiteness.
//   - [LDL], as fast, for a matrix whose pivots are safe in any order. That holds
//     for a quasidefinite one, [H Aᵀ; A −C] with H and C positive definite. It
//     reports the [Inertia] and can replace small pivots; [LDL.Refine] then removes
//     the error that this made.
//   - [PivotedLDL], slower, for any symmetric matrix, even a singular one.
//
// Cholesky and LDL take all their memory at once. On one thread, neither
// factorising nor solving allocates. Every factorisation honours its context.
//
// # Other matrices
//
// [LU] factorises an unsymmetric matrix, completely or as a preconditioner.
// [GMRES] and [MINRES] need only products with the matrix, as an [Operator].
//
// # Threads and repeatability
//
// Results are the same, bit for bit, for any number of threads. They may differ
// in rounding between processors, because dense blocks run on AVX-512, AVX2, NEON or
// plain Go, whichever is the best at hand. The noasm build tag forces plain Go.
package sparse
