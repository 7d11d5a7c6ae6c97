"""minimize and root, as SciPy has them."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from saddle import _options
from saddle._client import Client
from saddle._errors import warn
from saddle._events import Iteration, Result
from saddle._functions import Equations, Minimization, SteppedMinimization
from saddle._progress import Observer, follow
from saddle._solve import Solve
from saddle._wire import filled, vector

_SYNONYMS = {"maxiter": "max_iter", "gtol": "tol", "fatol": "tol"}
_STEPS = {"eps": "difference_step", "finite_diff_rel_step": "difference_relative_step"}
# The methods of SciPy's root that keep x0's shape. The others, and its default, flatten it.
_SHAPED_METHODS = (
    *("anderson", "broyden1", "broyden2", "df-sane"),
    *("diagbroyden", "excitingmixing", "krylov", "linearmixing"),
)


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    method: Any = None,
    jac: Any = None,
    hess: Any = None,
    hessp: Callable[..., Any] | None = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    callback: Callable[..., Any] | None = None,
    options: Mapping[str, Any] | None = None,
    **more_options: Any,
) -> Result:
    """Minimises fun, with the arguments of scipy.optimize.minimize, which also takes this function as its method.

    method is accepted and has no effect. Derivatives may be dense or scipy.sparse. Without jac,
    differences stand in; unless fun and every nonlinear constraint have a hess, limited-memory BFGS does.

    options, or further keywords, take saddle's keys, SciPy's maxiter, gtol, disp, eps and finite_diff_rel_step, and
    `client` and `warm_start` as in solve. callback is called after each iteration as callback(x),
    callback(intermediate_result) or callback(x, state), and ends the solve by raising StopIteration.
    """
    problem = Minimization(fun, x0, args, jac=jac, hess=hess, hessp=hessp, bounds=bounds, constraints=constraints)
    given = {"tol": tol, **(options or {}), **more_options}
    if any(np.size(given.get(key, 0)) > 1 for key in _STEPS):
        absolute, relative = (np.abs(filled(given.pop(key, None), key, np.size(x0), 0.0)) for key in _STEPS)
        problem = SteppedMinimization(**vars(problem), steps=(absolute, relative))
    return _run(problem, given, None if callback is None else observer_of(callback))


def root(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    method: Any = None,
    jac: Any = None,
    tol: float | None = None,
    callback: Callable[..., Any] | None = None,
    options: Mapping[str, Any] | None = None,
    **more_options: Any,
) -> Result:
    """Solves the square system fun(x) = 0, with the arguments of scipy.optimize.root.

    method only decides, as in SciPy, whether x keeps the shape of x0. tol bounds ‖fun(x)‖₂, and each row as
    a share of its own terms. callback(x, f) is called after each iteration. options are as in minimize,
    with jac_sparsity as in Equations, and SciPy's col_deriv and eps.
    """
    given = {"tol": tol, **(options or {}), **more_options}
    if (noise := given.pop("eps", None)) is not None:  # to MINPACK it is the relative error of fun, not a step
        given.setdefault("difference_relative_step", _one_step("eps", noise) ** 0.5)
    if given.pop("col_deriv", False):
        fun, jac = _transposed(fun, jac)
    shape = np.shape(x0) if np.ndim(x0) > 1 and str(method).lower() in _SHAPED_METHODS else (-1,)
    problem = Equations(
        _shaped(fun, shape), x0, args, jac=_shaped(jac, shape), jac_sparsity=given.pop("jac_sparsity", None)
    )

    def observe(solve: Solve, iteration: Iteration) -> None:
        assert callback is not None
        callback(iteration.x, solve._model.values_at(iteration.x)[1].copy())

    result = _run(problem, given, None if callback is None else observe)
    if result.x.size:
        result.x = result.x.reshape(shape)
    return result


def _shaped(function: Any, shape: tuple[int, ...]) -> Any:
    return (lambda x, *args: function(x.reshape(shape), *args)) if callable(function) and len(shape) > 1 else function


def _transposed(fun: Callable[..., Any], jac: Any) -> tuple[Callable[..., Any], Any]:
    def transpose(matrix: Any) -> Any:
        return matrix.T if hasattr(matrix, "T") else np.transpose(matrix)

    def both(*args: Any) -> tuple[Any, Any]:
        values, matrix = fun(*args)
        return values, transpose(matrix)

    if callable(jac):
        return fun, lambda *args: transpose(jac(*args))
    return both if jac is True else fun, jac


def _run(problem: Minimization | Equations, given: dict[str, Any], observer: Observer | None) -> Result:
    client: Client | None = given.pop("client", None)
    warm_start = given.pop("warm_start", None)
    display = bool(given.pop("disp", False)) | bool(given.pop("verbose", False))
    options = _translated(given) | ({"report_iterates": True} if observer else {})
    result = follow(Solve(problem, client, warm_start, options), observer, display=display)
    result["method"] = "saddle"
    return result


def _translated(given: Mapping[str, Any]) -> dict[str, Any]:
    """Keeps the options that have a meaning here. As SciPy's methods do, warns of the rest."""
    options = {_SYNONYMS.get(key, key): value for key, value in given.items() if value is not None}
    for theirs, ours in _STEPS.items():
        if theirs in options:
            options.setdefault(ours, _one_step(theirs, options.pop(theirs)))
    unused = [key for key in options if key not in _options.FIELDS]
    for key in unused:
        _options.refuse_misspelling(key)
        del options[key]
    if unused:
        warn(f"saddle does not use these options: {', '.join(unused)}")
    return options


def _one_step(key: str, given: ArrayLike) -> float:
    return abs(float(vector(given, key, 1)[0]))


def observer_of(callback: Callable[..., Any]) -> Observer:
    """Tells SciPy's three forms of callback apart by their parameters."""
    try:
        parameters = inspect.signature(callback).parameters
    except ValueError:  # some built-ins have no signature
        parameters = inspect.signature(lambda x: None).parameters
    required = [p for p in parameters.values() if p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD]

    def observe(_: Solve, i: Iteration) -> None:
        state = OptimizeResult()
        state.update(x=i.x, fun=i.objective, nit=i.k + 1, iteration=i)
        state.update(optimality=i.dual_norm, constr_violation=i.primal_norm)
        if set(parameters) == {"intermediate_result"}:
            callback(intermediate_result=state)
        elif len(required) != 2:
            callback(i.x)
        elif callback(i.x.copy(), state):  # trust-constr's form stops by returning True
            raise StopIteration

    return observe
