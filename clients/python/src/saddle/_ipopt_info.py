"""Iterates and results in cyipopt's terms, whose Lagrangian is f + mult_gᵀg − mult_x_Lᵀx + mult_x_Uᵀx."""

from typing import Any

import numpy as np

from saddle._events import Iteration, Result, Status
from saddle._ipopt_model import IpoptModel
from saddle._wire import Vector

# Ipopt's ApplicationReturnStatus.
_STATUSES = {
    Status.OPTIMAL: 0,
    Status.INFEASIBLE: 2,
    Status.LOCAL_MINIMUM: 2,
    Status.STALLED: 3,
    Status.UNBOUNDED: 4,
    Status.CANCELLED: 5,
    Status.ITERATION_LIMIT: -1,
    Status.TIME_LIMIT: -4,
    Status.UNDEFINED: -13,
}
_ACCEPTABLE = 1

STATUS_MESSAGES = {
    0: b"optimal",
    1: b"optimal to acceptable_tol",
    2: b"locally infeasible",
    3: b"stalled",
    4: b"unbounded",
    5: b"premature termination, at the caller's request",
    -1: b"max_iter was reached",
    -4: b"the time limit was reached",
    -13: b"the model is undefined",
}


def status_of(result: Result) -> int:
    return _ACCEPTABLE if result.acceptable else _STATUSES[result.status]


def info_of(result: Result) -> dict[str, Any]:
    status, message = status_of(result), result.message.encode()
    if result.status == Status.CANCELLED:  # programs know their own stop by these words
        message += b"; " + STATUS_MESSAGES[status]
    return {
        "x": result.x,
        "g": result.row_values,
        "obj_val": result.fun,
        **_multipliers(result),
        "status": status,
        "status_msg": message,
    }


def iterate_of(model: IpoptModel, i: Iteration) -> dict[str, Vector]:
    return {"x": i.x.copy(), "g": model.values_at(i.x)[1].copy(), **_multipliers(i)}


def violations_of(model: IpoptModel, i: Iteration) -> dict[str, Vector]:
    x, g = i.x, model.values_at(i.x)[1]
    (lower, upper), (row_lower, row_upper) = model.bounds, model.row_bounds
    sense = -1 if model.describe().maximize else 1
    row_duals = sense * i.row_duals
    return {
        "x_L_violation": np.maximum(lower - x, 0),
        "x_U_violation": np.maximum(x - upper, 0),
        "compl_x_L": _gap(x, lower) * sense * i.lower_duals,
        "compl_x_U": _gap(x, upper) * sense * i.upper_duals,
        "grad_lag_x": model.gradients_at(x)[0] - model.jacobian_at(x).T @ i.row_duals - i.lower_duals - i.upper_duals,
        "g_violation": np.maximum(np.maximum(row_lower - g, g - row_upper), 0),
        "compl_g": _gap(g, np.where(row_duals > 0, row_lower, row_upper)) * row_duals,
    }


def _multipliers(point: Result | Iteration) -> dict[str, Vector]:
    return {"mult_g": -point.row_duals, "mult_x_L": point.lower_duals.copy(), "mult_x_U": -point.upper_duals}


def _gap(values: Vector, bounds: Vector) -> Vector:
    return np.where(np.isfinite(bounds), values - bounds, 0)
