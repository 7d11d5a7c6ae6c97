"""What a solve reports: its start, its iterations and its result."""

import dataclasses
import difflib
import enum
import logging
import operator
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from saddle import _options
from saddle._wire import Vector, fields_of, put, take, vector
from saddle.v1 import events_pb2 as pb


class Status(enum.IntEnum):
    """Why a solve ended. As in SciPy, 0 is success."""

    OPTIMAL = 0
    INFEASIBLE = 1
    UNBOUNDED = 2
    LOCAL_MINIMUM = 3
    UNDEFINED = 4
    STALLED = 5
    ITERATION_LIMIT = 6
    TIME_LIMIT = 7
    CANCELLED = 8


def _empty() -> Vector:
    return np.empty(0)


@dataclasses.dataclass(frozen=True, kw_only=True)
class Started:
    """The sizes and settings of a solve. The fields are those of saddle.v1.Started, which defines them."""

    name: str
    variables: int
    equalities: int
    inequalities: int
    jacobian_entries: int
    hessian_entries: int
    algorithm: str  # "interior" or "newton"
    inner_solver: str  # such as "direct"
    threads: int
    residual_norm: float
    objective: float
    primal_norm: float
    dual_norm: float
    complementarity_norm: float
    warnings: list[str]
    options: dict[str, Any]  # every option in force, as solve takes them
    # x_0 and its duals. Empty for equations, and without the options report_iterates and report_duals.
    x: Vector = dataclasses.field(default_factory=_empty, compare=False)
    row_duals: Vector = dataclasses.field(default_factory=_empty, compare=False)
    lower_duals: Vector = dataclasses.field(default_factory=_empty, compare=False)
    upper_duals: Vector = dataclasses.field(default_factory=_empty, compare=False)


@dataclasses.dataclass(frozen=True, kw_only=True, slots=True, eq=False)
class Iteration:
    """The step from v_k to v_{k+1}. The fields are those of saddle.v1.Iteration, which defines them."""

    k: int
    objective: float
    primal_norm: float
    dual_norm: float
    complementarity_norm: float
    residual_norm: float
    next_residual_norm: float
    reference_index: int
    reference_norm: float
    alpha: float
    dual_alpha: float
    forcing: float
    eta: float
    delta: float
    sigma: float
    mu: float
    inner_residual_norm: float
    inner_iterations: int
    backtracks: int
    step_norm: float
    regularization: float
    elapsed_seconds: float
    rule: str  # the test that accepted the step, such as "nonmonotone"
    x: Vector  # x_{k+1}; empty without the option report_iterates
    # Empty without the option report_duals.
    row_duals: Vector = dataclasses.field(default_factory=_empty)
    lower_duals: Vector = dataclasses.field(default_factory=_empty)
    upper_duals: Vector = dataclasses.field(default_factory=_empty)


@dataclasses.dataclass(frozen=True, kw_only=True)
class Violation:
    """A row that lies outside its bounds."""

    row: int
    name: str
    amount: float


class Result(OptimizeResult):
    """The outcome of a solve, as SciPy's OptimizeResult. Unless it is a success, it holds the best point found.

    Each dual is the derivative of the optimal objective with respect to that bound, so
    ∇f(x) = c′(x)ᵀ·row_duals + lower_duals + upper_duals.
    """

    success: bool
    status: Status
    message: str
    acceptable: bool  # it is a success, but meets only acceptable_tol
    unverified: str  # what the verdict takes on trust, such as the curvature at x
    x: Vector
    fun: Any  # the objective, or the array F(x) for equations
    nit: int
    nfev: int
    row_values: Vector
    row_duals: Vector
    lower_duals: Vector
    upper_duals: Vector
    variable_names: list[str]
    row_names: list[str]
    violations: list[Violation]  # the worst first
    residual_norm: float
    primal_norm: float
    dual_norm: float
    complementarity_norm: float
    inner_iterations: int
    backtracks: int
    factorizations: int
    timings: dict[str, float]  # wall time by phase, such as "total_seconds"

    @property
    def variables(self) -> dict[str, float]:
        """x by name. Empty if the problem gave no names."""
        return dict(zip(self.variable_names, self.x.tolist(), strict=False))


_POINT = ("x", "row_duals", "lower_duals", "upper_duals")
_STATUSES = {pb.Status.Value(f"STATUS_{status.name}"): status for status in Status}
_TIMINGS = [field.name for field in pb.Timings.DESCRIPTOR.fields]
_timings_of = operator.attrgetter(*_TIMINGS)


def tell_of_wait(message: pb.Waiting) -> None:
    """Logs why the server holds a solve up. A Python warning would be shown only once, or be made an error."""
    logging.getLogger("saddle").warning("saddle: %s", message.reason)


def started_of(message: pb.Started) -> Started:
    options = _options.decode(message.options)
    return Started(**fields_of(message, Started, warnings=list(message.warnings), options=options, **_point(message)))


def iteration_of(message: pb.Iteration) -> Iteration:
    return Iteration(**fields_of(message, Iteration, **_point(message)))


def _point(message: pb.Started | pb.Iteration) -> dict[str, Vector]:
    return {key: take(getattr(message, key)) for key in _POINT}


def result_of(message: pb.Result) -> Result:
    status = _STATUSES.get(message.status, Status.STALLED)  # one from a newer server is at least not a success
    result = Result()
    result.update(
        message=message.message,
        success=status == Status.OPTIMAL,
        status=status,
        acceptable=message.acceptable,
        unverified=message.unverified,
        fun=message.objective,
        nit=message.iterations,
        nfev=message.evaluations,
        violations=[Violation(**fields_of(v, Violation)) for v in message.violations[:]],
        timings=dict(zip(_TIMINGS, _timings_of(message.timings), strict=True)),
        x=take(message.x),
        row_duals=take(message.row_duals),
        lower_duals=take(message.lower_duals),
        upper_duals=take(message.upper_duals),
        row_values=take(message.row_values),
        variable_names=message.variable_names[:],
        row_names=message.row_names[:],
        residual_norm=message.residual_norm,
        primal_norm=message.primal_norm,
        dual_norm=message.dual_norm,
        complementarity_norm=message.complementarity_norm,
        inner_iterations=message.inner_iterations,
        backtracks=message.backtracks,
        factorizations=message.factorizations,
    )
    if message.estimated_gradient:
        result["grad"] = take(message.estimated_gradient)
    if result["x"].size and not result["lower_duals"].size:  # only equations have no duals
        result.fun = result.row_values
    return result


def warm_start_of(earlier: Mapping[str, Any]) -> pb.Result:
    """Returns the parts of a Result, or of a mapping with the same keys, that a solve can start from."""
    if not isinstance(earlier, Mapping) or "x" not in earlier:
        raise TypeError("warm_start must be an earlier Result, or a mapping with its x and any of its duals")
    for key in earlier.keys() - Result.__annotations__:
        for near in difflib.get_close_matches(str(key), _POINT, n=1, cutoff=0.8):
            raise TypeError(f"warm_start has the key {key!r}; did you mean {near!r}?")
    message = pb.Result(variable_names=earlier.get("variable_names"), row_names=earlier.get("row_names"))
    return put(message, **{key: vector(earlier[key], f"warm_start[{key!r}]") for key in _POINT if key in earlier})
