"""An objective or a constraint in SciPy's form, as a block of rows with derivatives."""

import dataclasses
import inspect
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from scipy.optimize._numdiff import approx_derivative, group_columns
from scipy.sparse.linalg import LinearOperator

from saddle._wire import Matrix, Vector, filled, is_sparse, vector

_SCHEMES = (None, False, "2-point", "3-point", "cs")


@dataclasses.dataclass
class Term:
    """fun(x), with jac(x) and hess(x, weights) if they are callable. Each gets its own copy of x."""

    name: str
    fun: Callable[..., Any]
    jac: Any = None  # a function, True if fun returns it too, or a scheme of differences
    hess: Any = None
    args: tuple[Any, ...] = ()
    lower: ArrayLike = -np.inf
    upper: ArrayLike = np.inf
    linear: bool = False
    sparsity: Matrix = None
    relative_step: Any = None
    size: int | None = None  # known from the first evaluation
    evaluations: int = 0
    jacobians: int = 0
    hessians: int = 0

    def __post_init__(self) -> None:
        if not callable(self.fun):
            raise TypeError(f"{self.name}fun must be a function, not {self.fun!r:.60}")
        if not (callable(self.jac) or (isinstance(self.jac, str | bool | None) and self.jac in (True, *_SCHEMES))):
            raise ValueError(f"{self.name}jac must be a function, True, None, '2-point', '3-point' or 'cs'")
        self.differenced = not callable(self.jac) and self.jac is not True
        self._steps: tuple[float | Vector, float | Vector] | None = None
        self._precision: Any = np.float64
        if self.sparsity is not None:
            self.sparsity = scipy.sparse.csr_array(self.sparsity), group_columns(self.sparsity)

    @property
    def plainly_differenced(self) -> bool:
        """Whether differences stand in, with nothing asked of them that the server's lack."""
        own_step = self.relative_step is not None or self._steps is not None
        return self.differenced and self.jac != "cs" and self.sparsity is None and not own_step

    def use_steps(self, absolute: float | Vector, relative: float | Vector) -> None:
        """Each variable takes the longer of the two. A term's own relative step comes first."""
        if self.relative_step is None and (np.any(absolute) or np.any(relative)):
            self._steps = absolute, relative

    def values(self, x: Vector) -> Vector:
        returned = self._call(x)
        if self.jac is True:
            if not isinstance(returned, tuple | list) or len(returned) != 2:
                raise TypeError(f"with jac=True, {self.name}fun must return the value and its derivative")
            returned, self._returned_jacobian = returned
        self._precision = np.float32 if getattr(returned, "dtype", None) == np.float32 else np.float64
        self._latest = vector(returned, f"the value of {self.name}fun", self.size)
        self.size = self._latest.size
        return self._latest

    def jacobian(self, x: Vector, lower: Vector, upper: Vector) -> Matrix:
        """The latest call of values must have been at x."""
        self.jacobians += 1
        if self.differenced:
            return self._differences(x, lower, upper)
        return self._returned_jacobian if self.jac is True else explicit(self.jac(x.copy(), *self.args))

    def hessian(self, x: Vector, *weights: Vector) -> Matrix:
        self.hessians += 1
        return explicit(self.hess(x.copy(), *weights, *self.args))

    def _call(self, x: Vector) -> Any:
        self.evaluations += 1
        return self.fun(x.copy(), *self.args)

    def _differences(self, x: Vector, lower: Vector, upper: Vector) -> Matrix:
        """Central even if "2-point" was asked for, as one-sided differences are too rough to converge on."""
        errors = np.geterr()

        def function(point: Vector) -> Any:
            with np.errstate(**errors):
                return np.ravel(self._call(point))

        steps = None
        if self._steps is not None:
            steps = np.maximum(self._steps[0], self._steps[1] * np.where(x == 0, 1, np.abs(x)))
        with np.errstate(divide="ignore", invalid="ignore"):  # a fixed variable leaves no room for a step
            estimate: Matrix = approx_derivative(
                function,
                np.clip(x, lower, upper),
                method="cs" if self.jac == "cs" else "3-point",
                rel_step=self.relative_step,
                abs_step=steps,
                f0=self._latest.astype(self._precision),  # SciPy suits its own step to this type
                bounds=(lower, upper),
                sparsity=self.sparsity,
            )
        if is_sparse(estimate):
            estimate.data[(lower == upper)[estimate.indices]] = 0
        else:
            estimate[..., lower == upper] = 0
        return estimate


def explicit(matrix: Matrix) -> Matrix:
    """Returns a LinearOperator's entries, a column at a time, and any other matrix as it is."""
    if not isinstance(matrix, LinearOperator):
        return matrix
    m, n = matrix.shape
    columns = [scipy.sparse.csc_array(matrix.matvec(np.eye(1, n, j)[0]).reshape(m, 1)) for j in range(n)]
    return scipy.sparse.hstack(columns)


def as_tuple(args: Any) -> tuple[Any, ...]:
    return args if isinstance(args, tuple) else (args,)


def bounds_of(bounds: Any, n: int) -> tuple[Vector, Vector]:
    """Reads Bounds, or a (min, max) pair for each variable."""
    lower: Any = None
    upper: Any = None
    if isinstance(bounds, Bounds):
        lower, upper = bounds.lb, bounds.ub
    elif bounds is not None and len(pairs := list(bounds)):
        if any(np.ndim(pair) == 0 or len(pair) != 2 for pair in pairs):
            raise ValueError("bounds must be a Bounds, or a (min, max) pair for each variable")
        lower, upper = [low for low, _ in pairs], [high for _, high in pairs]
    lower, upper = filled(lower, "the lower bound", n, -np.inf), filled(upper, "the upper bound", n, np.inf)
    for j in np.flatnonzero(~(lower <= upper)):
        raise ValueError(f"bounds[{j}] is ({lower[j]}, {upper[j]}), which leaves no value for x[{j}]")
    return lower, upper


def constraints_of(constraints: Any, n: int) -> list[Term]:
    return [_constraint(given, f"constraints[{i}].", n) for i, given in enumerate(listed(constraints))]


def listed(constraints: Any) -> list[Any]:
    """Takes one constraint, or several."""
    if isinstance(constraints, Mapping) or not isinstance(constraints, Iterable):
        return [] if constraints is None else [constraints]
    return list(constraints)


def _constraint(given: Any, name: str, n: int) -> Term:
    if isinstance(given, LinearConstraint):
        matrix: Matrix = given.A
        matrix = scipy.sparse.csr_array(matrix, dtype=np.float64)
        if matrix.shape[1] != n:
            raise ValueError(f"{name}A has {matrix.shape[1]} columns, but x0 has {n} values")
        return Term(name, matrix.dot, lambda _: matrix, lower=given.lb, upper=given.ub, linear=True)
    if isinstance(given, NonlinearConstraint):
        sparsity, step = given.finite_diff_jac_sparsity, given.finite_diff_rel_step
        return Term(
            name, given.fun, given.jac, given.hess, (), given.lb, given.ub, sparsity=sparsity, relative_step=step
        )
    if not isinstance(given, Mapping):
        raise TypeError(f"{name[:-1]} must be a LinearConstraint, a NonlinearConstraint or a dict, not {given!r:.60}")
    upper = {"eq": 0.0, "ineq": np.inf}.get(str(given.get("type")).lower())
    if upper is None or "fun" not in given:
        raise ValueError(f"{name[:-1]} needs a 'fun', and a 'type' of 'eq' or 'ineq'")
    args = _arguments(given["fun"], given.get("args", ()))
    return Term(name, given["fun"], given.get("jac"), given.get("hess"), args, 0.0, upper)


def _arguments(fun: Any, args: Any) -> tuple[Any, ...]:
    """Unpacks a constraint's args, as SciPy does. Where SciPy would fail, because fun cannot take them, args is one."""
    if isinstance(args, tuple | list):
        return tuple(args)
    try:
        items = tuple(args)
        with suppress(ValueError):  # some built-ins have no signature
            inspect.signature(fun).bind(None, *items)
    except TypeError:
        return (args,)
    return items
