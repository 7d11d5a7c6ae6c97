"""One saddle-point system, solved by the inner solvers alone."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from saddle import _options
from saddle._client import Client, connection_of
from saddle._events import tell_of_wait
from saddle._wire import Matrix, Vector, chunks, fields_of, filled, put, sparse_matrix, take, vector, word
from saddle.v1 import kkt_pb2 as pb
from saddle.v1.solver_pb2 import SolveKktRequest, SolveKktResponse


@dataclasses.dataclass(frozen=True, kw_only=True)
class KktProgress:
    """One iteration of the inner solver."""

    right_hand_side: int  # its index, from 0
    iteration: int
    residual_norm: float


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class KktSolution:
    """The solution for one right-hand side, or the best that the solver reached."""

    step: Vector  # the n primal components, then the m dual ones
    residual_norm: float
    iterations: int


@dataclasses.dataclass(frozen=True, kw_only=True)
class Inertia:
    """How many eigenvalues have each sign."""

    positive: int
    negative: int
    zero: int


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class KktResult:
    """The outcome of solve_kkt."""

    solutions: list[KktSolution]  # one for each right-hand side, in order
    converged: bool  # whether every one meets the tolerance
    inner_solver: str  # the one that ran, such as "direct"
    inertia: Inertia | None  # None: this solver cannot tell


def solve_kkt(
    a: Matrix,
    b: Matrix,
    right_hand_sides: ArrayLike,
    *,
    d: ArrayLike | None = None,
    progress: Callable[[KktProgress], object] | None = None,
    client: Client | None = None,
    **options: Any,
) -> KktResult:
    """Solves [a b; bᵀ −diag(d)]·step = right-hand side, with one factorisation for all the right-hand sides.

    a is n×n and symmetric, whole or as one triangle; b is n×m, or None if m is 0; d ≥ 0 is zero if left out.
    right_hand_sides is a vector of n + m numbers, or a list of them. The options are inner, tol, chi,
    threads and max_cpu_time; tol is relative to the norm of the right-hand side.
    """
    request = _request(a, b, d, right_hand_sides)
    request.options.MergeFrom(_options.encode(options))
    stream = connection_of(client).stream("SolverService/SolveKkt", chunks(request), SolveKktResponse)
    solutions = []
    try:
        while not (response := stream.receive()).HasField("result"):
            if response.HasField("solution"):
                solutions.append(_solution_of(response.solution))
            elif response.HasField("waiting"):
                tell_of_wait(response.waiting)
            elif response.HasField("progress") and progress is not None:
                progress(KktProgress(**fields_of(response.progress, KktProgress)))
        stream.finish()
    finally:
        stream.cancel()
    last = response.result
    return KktResult(
        solutions=solutions,
        converged=last.converged,
        inner_solver=word(last, "inner_solver"),
        inertia=Inertia(**fields_of(last.inertia, Inertia)) if last.HasField("inertia") else None,
    )


def _request(a: Matrix, b: Matrix, d: ArrayLike | None, right_hand_sides: ArrayLike) -> SolveKktRequest:
    if np.ndim(a) != 2:
        raise ValueError(f"a has shape {np.shape(a)}, but must be a square matrix")
    n = np.shape(a)[0]
    m = 0 if b is None else (*np.shape(b), 1, 1)[1]
    request = SolveKktRequest(a=sparse_matrix(a, "a", (n, n)), b=sparse_matrix(b, "b", (n, m)))
    for k, given in enumerate(np.atleast_2d(right_hand_sides)):
        side = vector(given, f"right_hand_sides[{k}]", n + m)
        put(request.right_hand_sides.add(), primal=side[:n], dual=side[n:])
    return put(request, d=filled(d, "d", m, 0.0))


def _solution_of(message: pb.KktSolution) -> KktSolution:
    step = np.concatenate([take(message.step.primal), take(message.step.dual)])
    return KktSolution(**fields_of(message, KktSolution, step=step))
