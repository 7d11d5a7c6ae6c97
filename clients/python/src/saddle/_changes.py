"""What differs from one solve of a session to the next."""

from collections.abc import Mapping
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from saddle import _options
from saddle._events import Result
from saddle._wire import Matrix, filled, put, sparse_matrix, vector
from saddle.v1.session_pb2 import SessionSolve

_DUALS = {"row_duals", "lower_duals", "upper_duals"}


class Changes(TypedDict, total=False):
    """The keywords of Session.solve. What is left out or None stays as it is."""

    parameters: Mapping[Any, ArrayLike] | None  # by name or, for a fixed variable, by name or index
    lower: ArrayLike | None  # one number stands for a whole vector
    upper: ArrayLike | None
    row_lower: ArrayLike | None
    row_upper: ArrayLike | None
    # For this solve only.
    start: ArrayLike | Mapping[str, Any] | None  # x, or a Result or mapping with x and any duals
    cold: bool | None  # True: forget earlier answers
    # For Blocks.
    hessian: Matrix
    gradient: ArrayLike | None
    constant: float | None
    jacobian: Matrix
    quadratic_rows: Mapping[int, Matrix] | None


def encode(message: SessionSolve, changes: Mapping[str, Any], n: int, m: int) -> None:
    """Puts the changes to a problem of n variables and m rows in a message."""
    for key, value in changes.items():
        if key not in Changes.__annotations__:
            raise TypeError(f"a session cannot change {key!r}; {_instead_of(key)}")
        if value is None:
            continue
        if key == "parameters":
            _put_parameters(message, value)
        elif key in ("lower", "upper", "row_lower", "row_upper"):
            absent = -np.inf if key.endswith("lower") else np.inf
            put(message, **{key: filled(value, key, m if key.startswith("row") else n, absent)})
        elif key == "start":
            _put_start(message, value, n)
        elif key == "cold":
            if not isinstance(value, bool | np.bool_):
                raise TypeError(f"cold is {value!r:.60}; give True or False")
            message.cold = bool(value)
        else:
            _put_block(message, key, value, n, m)


def _instead_of(key: str) -> str:
    if key == "warm_start":
        return "give an earlier result as start, or cold=True to forget them all"
    if key in _options.FIELDS:
        return "give options to Session, which fixes them for every solve"
    return f"give a parameter as parameters={{{key!r}: …}}, or use one of {', '.join(Changes.__annotations__)}"


def _put_parameters(message: SessionSolve, parameters: Mapping[Any, ArrayLike]) -> None:
    if not isinstance(parameters, Mapping):
        raise TypeError(f"parameters is {parameters!r:.60}; give a mapping from each name to a number or an array")
    for name, value in parameters.items():
        put(message.parameters.add(name=str(name)), values=vector(value, f"parameters[{name!r}]"))


def _put_start(message: SessionSolve, start: Any, n: int) -> None:
    if not isinstance(start, Mapping):
        put(message, start=filled(start, "start", n, 0.0))
        return
    if not isinstance(start, Result) and start.keys() - _DUALS != {"x"}:
        raise TypeError(
            f"start has the keys {list(start)!r:.80}; give the whole vector of variables, an earlier Result, "
            "or a mapping with that vector as x and any of row_duals, lower_duals and upper_duals"
        )
    duals = {key: vector(start[key], f"start[{key!r}]") for key in _DUALS if key in start}
    put(message, start=vector(start["x"], "start['x']"), **duals)


def _put_block(message: SessionSolve, key: str, value: Any, n: int, m: int) -> None:
    blocks = message.blocks
    if key == "constant":
        blocks.constant = vector(value, key, 1)[0]
    elif key == "gradient":
        put(blocks, gradient=filled(value, key, n, 0.0))
    elif key == "quadratic_rows":
        if not isinstance(value, Mapping):
            raise TypeError(f"quadratic_rows is a {type(value).__name__}; give a mapping from each row to its matrix")
        for row, matrix in value.items():
            blocks.quadratic_rows.add(row=row, hessian=sparse_matrix(matrix, f"quadratic_rows[{row}]", (n, n)))
    else:
        getattr(blocks, key).CopyFrom(sparse_matrix(value, key, (n if key == "hessian" else m, n)))
