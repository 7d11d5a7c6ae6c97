"""minimize_ipopt, as cyipopt has it."""

import copy
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import scipy.optimize
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, NonlinearConstraint, OptimizeResult

from saddle._client import Client
from saddle._functions import Maximization, Minimization
from saddle._ipopt_info import info_of
from saddle._ipopt_options import Settings
from saddle._scipy import observer_of
from saddle._solve import Solve
from saddle._terms import listed
from saddle._wire import filled

_SYNONYMS = {"disp": "print_level", "maxiter": "max_iter"}


def minimize_ipopt(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    kwargs: Mapping[str, Any] | None = None,
    method: Any = None,
    jac: Any = None,
    hess: Any = None,
    hessp: Callable[..., Any] | None = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    callback: Callable[..., Any] | None = None,
    options: Mapping[Any, Any] | None = None,
    *,
    client: Client | None = None,
) -> OptimizeResult:
    """As saddle.minimize, but with Ipopt's options, and its status numbers and info in the result.

    kwargs go to fun and its derivatives, and a constraint's "kwargs" to its own. One (min, max)
    pair may bound every variable. With a method, scipy.optimize.minimize solves instead.
    """
    fun, jac, hess, hessp = (_with_keywords(function, kwargs) for function in (fun, jac, hess, hessp))
    constraints = [_constraint_with_keywords(given) for given in listed(constraints)]
    bounds = _bounds(bounds, np.size(x0))
    if method is not None:
        minimize: Any = scipy.optimize.minimize
        theirs: OptimizeResult = minimize(
            fun, x0, args, method, jac, hess, hessp, bounds, constraints, tol, callback, options
        )
        return theirs
    settings = _settings(tol, options or {})
    if settings.differenced_gradient:
        fun, jac = _values_alone(fun, jac), None
    if settings.differenced_jacobian:
        constraints = [_differenced(given) for given in constraints]
    if bounds is not None:
        bounds = Bounds(*settings.opened(bounds.lb, bounds.ub))
    kind = Maximization if settings.maximize else Minimization
    problem = kind(fun, x0, args, jac=jac, hess=hess, hessp=hessp, bounds=bounds, constraints=constraints)
    observer = None if callback is None else observer_of(callback)
    solve = Solve(problem, client, settings.warm or None, settings.options | {"report_iterates": bool(observer)})
    result = settings.follow(solve, observer)
    info = info_of(result)
    summary = OptimizeResult()
    summary.update({key: result[key] for key in ("x", "fun", "nfev", "njev", "nit")})
    summary.update(success=info["status"] == 0, status=info["status"], message=info["status_msg"], info=info)
    return summary


def _settings(tol: float | None, options: Mapping[Any, Any]) -> Settings:
    settings = Settings()
    given = {key.decode() if isinstance(key, bytes) else key: value for key, value in options.items()}
    if tol is not None:
        settings.add("tol", tol)
    for key in sorted(given, key=lambda key: key not in _SYNONYMS):  # Ipopt's own name wins
        settings.add(_SYNONYMS.get(key, key), given[key])
    return settings


def _bounds(bounds: Any, n: int) -> Any:
    if bounds is None:
        return None
    if isinstance(bounds, Bounds):
        lower, upper = bounds.lb, bounds.ub
    elif (pairs := np.atleast_2d(np.array(bounds, dtype=object))).shape[1:] == (2,):
        lower, upper = pairs.T
    else:
        raise ValueError("bounds must be a Bounds, one (min, max) pair, or a pair for each variable")
    lower, upper = filled(lower, "the lower bound", n, -np.inf), filled(upper, "the upper bound", n, np.inf)
    return Bounds(np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper))


def _with_keywords(function: Any, keywords: Mapping[str, Any] | None) -> Any:
    return partial(function, **keywords) if keywords and callable(function) else function


def _constraint_with_keywords(given: Any) -> Any:
    if not isinstance(given, Mapping):
        return given
    return {key: _with_keywords(value, given.get("kwargs")) for key, value in given.items() if key != "kwargs"}


def _values_alone(fun: Callable[..., Any], jac: Any) -> Callable[..., Any]:
    return (lambda *args: fun(*args)[0]) if jac is True else fun


def _differenced(given: Any) -> Any:
    if isinstance(given, Mapping) and "fun" in given:
        return {**given, "fun": _values_alone(given["fun"], given.get("jac")), "jac": None}
    if isinstance(given, NonlinearConstraint):
        given = copy.copy(given)
        given.jac = "3-point"
    return given
