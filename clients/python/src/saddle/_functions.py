"""Problems stated by functions, with SciPy's arguments."""

import dataclasses
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator

from saddle._errors import UndefinedError, warn
from saddle._events import Result, Status
from saddle._model import Callbacks, Model, PatternGrewError
from saddle._pattern import Pattern, generic_point
from saddle._terms import Term, as_tuple, bounds_of, constraints_of
from saddle._wire import Matrix, Vector, filled, is_sparse, pattern, put, triplets, vector
from saddle.v1 import problem_pb2 as pb

# Forming a Hessian takes n products, which beyond this many variables costs more than it saves.
_MOST_PRODUCTS = 1000
# A larger Jacobian is differenced here, where its zeros can be learnt.
_MOST_DENSE_ENTRIES = 40_000


@dataclasses.dataclass(frozen=True, eq=False)
class Minimization(Callbacks):
    """The problem that minimize solves, for solve and iterate."""

    fun: Callable[..., Any]
    x0: ArrayLike
    args: Any = ()
    _: dataclasses.KW_ONLY
    jac: Any = None
    hess: Any = None
    hessp: Callable[..., Any] | None = None
    bounds: Any = None
    constraints: Any = ()

    def _model(self) -> Model:
        return _MinimizationModel(self)


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class SteppedMinimization(Minimization):
    """One with an absolute and a relative step for each variable, which the server's options cannot carry."""

    steps: tuple[Vector, Vector]


class Maximization(Minimization):
    """What a negative obj_scaling_factor asks of minimize_ipopt."""


@dataclasses.dataclass(frozen=True, eq=False)
class Equations(Callbacks):
    """The square system fun(x) = 0 that root solves, for solve and iterate.

    Without jac, the server takes differences: few, if jac_sparsity says where the Jacobian can be non-zero.
    """

    fun: Callable[..., Any]
    x0: ArrayLike
    args: Any = ()
    _: dataclasses.KW_ONLY
    jac: Any = None
    jac_sparsity: Matrix = None

    def _model(self) -> Model:
        return _EquationsModel(self)


class _MinimizationModel(Model):
    def __init__(self, problem: Minimization) -> None:
        super().__init__()
        if np.ndim(problem.x0) > 1:
            raise ValueError(f"x0 has shape {np.shape(problem.x0)}, but must have one dimension")
        self._start, self._maximize = _start_of(problem.x0), isinstance(problem, Maximization)
        n = self._start.size
        self._lower, self._upper = bounds_of(problem.bounds, n)
        self._objective = Term("", problem.fun, problem.jac, _hess_of(problem, n), as_tuple(problem.args), size=1)
        self._constraints = constraints_of(problem.constraints, n)
        self._exact = self._has_hessians()
        if isinstance(problem, SteppedMinimization):
            self.use_steps(*problem.steps)
        # The server suits its steps to the variables and the noise, but can only difference everything or nothing.
        self._values_only = not callable(self._objective.hess) and all(
            term.linear or term.plainly_differenced for term in (self._objective, *self._constraints)
        )
        self._learn_patterns(generic_point(self._start, self._lower, self._upper))

    def use_steps(self, absolute: float | Vector, relative: float | Vector) -> None:
        for term in (self._objective, *self._constraints):
            term.use_steps(absolute, relative)

    def renew(self, lower: Vector, upper: Vector) -> None:
        super().renew(lower, upper)
        self._lower, self._upper = lower, upper
        for term in (self._objective, *self._constraints):
            term.evaluations = term.jacobians = term.hessians = 0

    def check_differentiable(self) -> None:
        differenced = any(term.differenced for term in (self._objective, *self._constraints))
        if differenced and (self._lower == self._upper).any():
            raise ValueError("differences cannot move a fixed variable, so sensitivities need jac for every function")

    def _has_hessians(self) -> bool:
        lacking = [term for term in self._constraints if not (term.linear or callable(term.hess))]
        if lacking and callable(self._objective.hess):
            warn(f"{lacking[0].name}hess is not a function, so limited-memory BFGS stands in for every Hessian")
        return callable(self._objective.hess) and not lacking

    def _learn_patterns(self, x: Vector) -> None:
        n, weights = x.size, np.random.default_rng(0)
        self._blocks: list[tuple[Term, slice, Pattern]] = []
        self._row_hessians: list[tuple[Term, slice, Pattern]] = []
        if self._exact:
            self._hessian = _hessian_pattern(self._objective, x)
        sizes, first = [term.values(x).size for term in self._constraints], 0
        dense_rows = sum(m for term, m in zip(self._constraints, sizes, strict=True) if not term.linear)
        self._values_only &= dense_rows * n <= _MOST_DENSE_ENTRIES
        for term, m in zip(self._constraints, sizes, strict=True):
            rows, first = slice(first, first + m), first + m
            if self._values_only and not term.linear:
                sample = np.ones((m, n))
            else:
                sample = _sample(partial(term.jacobian, x, self._lower, self._upper), (m, n))
            self._blocks.append((term, rows, Pattern(f"the value of {term.name}jac", (m, n), sample)))
            if self._exact and not term.linear:
                self._row_hessians.append((term, rows, _hessian_pattern(term, x, weights.uniform(1, 2, m))))

    def describe(self) -> pb.Callbacks:
        sizes = [(term, rows.stop - rows.start) for term, rows, _ in self._blocks]
        lower = _joined(filled(term.lower, f"{term.name}lb", m, -np.inf) for term, m in sizes)
        upper = _joined(filled(term.upper, f"{term.name}ub", m, np.inf) for term, m in sizes)
        hessians = [self._hessian, *(block for _, _, block in self._row_hessians)] if self._exact else []
        return pb.Callbacks(
            variables=put(pb.Variables(), start=self._start, lower=self._lower, upper=self._upper),
            rows=put(pb.Rows(), lower=lower, upper=upper),
            maximize=self._maximize,
            supplies=pb.ORDER_HESSIANS if self._exact else pb.ORDER_VALUES if self._values_only else pb.ORDER_GRADIENTS,
            jacobian=_stacked((rows.start, block) for _, rows, block in self._blocks),
            hessian=_stacked((0, block) for block in hessians),
        )

    def values(self, x: Vector) -> tuple[float, Vector]:
        objective = self._objective.values(x).item()
        return objective, _joined([term.values(x) for term in self._constraints]) if self._constraints else np.empty(0)

    def gradients(self, x: Vector) -> tuple[Vector, Vector]:
        gradient = self._objective.jacobian(x, self._lower, self._upper)
        if is_sparse(gradient):
            gradient = gradient.toarray()
        entries = [block.values(term.jacobian(x, self._lower, self._upper)) for term, _, block in self._blocks]
        return vector(gradient, "the value of jac", x.size), _joined(entries)

    def hessian(self, x: Vector, objective_weight: float, row_weights: Vector) -> Vector:
        entries = [block.values(term.hessian(x, row_weights[rows])) for term, rows, block in self._row_hessians]
        return _joined([objective_weight * self._hessian.values(self._objective.hessian(x)), *entries])

    def annotate(self, result: Result) -> None:
        """Adds the fields of trust-constr, whose multipliers have the opposite sign to our duals."""
        if result.status in (Status.CANCELLED, Status.TIME_LIMIT, Status.UNDEFINED):  # these allow no more calls
            result.pop("grad", None)
        elif "grad" not in result:
            with suppress(UndefinedError, PatternGrewError):
                result["grad"] = self.gradients_at(result.x)[0]
        if result.success and "grad" in result:
            result["jac"] = result["grad"].copy()
        objective = self._objective
        result.update(nfev=objective.evaluations, njev=objective.jacobians, nhev=objective.hessians)
        result.update(optimality=result.dual_norm, constr_violation=result.primal_norm)
        result["constr"] = [result.row_values[rows] for _, rows, _ in self._blocks]
        result["v"] = [-result.row_duals[rows] for _, rows, _ in self._blocks]
        if np.isfinite([self._lower, self._upper]).any():
            result["constr"].append(result.x.copy())
            result["v"].append(-result.lower_duals - result.upper_duals)


class _EquationsModel(Model):
    def __init__(self, problem: Equations) -> None:
        super().__init__()
        self._start, self._sparsity = _start_of(problem.x0), problem.jac_sparsity
        n = self._start.size
        self._term = term = Term("", problem.fun, problem.jac, args=as_tuple(problem.args), size=n)
        self._bounds = bounds_of(None, n)
        if not term.differenced:
            x = generic_point(self._start, *self._bounds)
            sample = _sample(lambda: (term.values(x), term.jacobian(x, *self._bounds))[1], (n, n))
            self._pattern = Pattern("the value of jac", (n, n), sample)

    def describe(self) -> pb.Callbacks:
        n = self._start.size
        callbacks = pb.Callbacks(variables=put(pb.Variables(), start=self._start), equations=True)
        callbacks.supplies = pb.ORDER_VALUES if self._term.differenced else pb.ORDER_GRADIENTS
        if not self._term.differenced:
            callbacks.jacobian.CopyFrom(pattern(*self._pattern.positions()))
        elif self._sparsity is not None:
            callbacks.jacobian.CopyFrom(pattern(*triplets(self._sparsity, "jac_sparsity", (n, n))[:2]))
        return callbacks

    def renew(self, lower: Vector, upper: Vector) -> None:
        super().renew(lower, upper)
        self._term.evaluations = self._term.jacobians = 0

    def values(self, x: Vector) -> tuple[float, Vector]:
        return 0.0, self._term.values(x)

    def gradients(self, x: Vector) -> tuple[Vector, Vector]:
        return np.empty(0), self._pattern.values(self._term.jacobian(x, *self._bounds))

    def annotate(self, result: Result) -> None:
        result.update(nfev=self._term.evaluations, njev=self._term.jacobians)


def _start_of(x0: ArrayLike) -> Vector:
    start = vector(x0, "x0")
    if start.size == 0 or not np.isfinite(start).all():
        raise ValueError("x0 must hold at least one number, and only finite ones")
    return start


def _hess_of(problem: Minimization, n: int) -> Any:
    hessp = problem.hessp
    if problem.hess is not None or hessp is None or n > _MOST_PRODUCTS:
        return problem.hess
    return lambda x, *args: LinearOperator((n, n), lambda p: hessp(x, p, *args), dtype=np.float64)


def _hessian_pattern(term: Term, x: Vector, *weights: Vector) -> Pattern:
    shape = (x.size, x.size)
    return Pattern(
        f"the value of {term.name}hess", shape, _sample(lambda: term.hessian(x, *weights), shape), symmetric=True
    )


def _sample(derivative: Callable[[], Matrix], shape: tuple[int, int]) -> Matrix:
    """Where a derivative is undefined, its pattern starts empty and grows during the solve."""
    try:
        return derivative()
    except UndefinedError:
        return scipy.sparse.coo_array(shape)


def _joined(pieces: Iterable[Vector]) -> Vector:
    return np.concatenate([np.empty(0), *pieces])


def _stacked(blocks: Iterable[tuple[int, Pattern]]) -> pb.SparseMatrix:
    """Lists the positions of each block, moved down to its first row. The server adds up those that repeat."""
    message = pb.SparseMatrix()
    for first, block in blocks:
        rows, columns = block.positions()
        message.MergeFrom(pattern(rows + first, columns))
    return message
