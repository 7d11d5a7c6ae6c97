"""The derivatives of an answer."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from saddle._errors import naming
from saddle._wire import Vector, fields_of, take
from saddle.v1 import sensitivity_pb2 as pb

Inputs = str | int | np.integer | Sequence[str | int]


@dataclasses.dataclass(frozen=True, kw_only=True)
class Obstacle:
    """Why some derivatives do not exist, or cannot be found."""

    kind: str  # "weakly_active", "dependent_rows", "singular_hessian", "not_smooth", "no_hessian" or "unsettled"
    message: str
    variables: list[int]
    rows: list[int]


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class Sensitivity:
    """The derivatives of an answer, with a column for each input: x[j, k] is that of x_j by inputs[k].

    One that does not exist is NaN, and obstacles says why.
    """

    inputs: list[str]  # with each element of an array apart
    objective: Vector
    x: Vector
    row_duals: Vector  # these three have no rows for equations
    lower_duals: Vector
    upper_duals: Vector
    obstacles: list[Obstacle]
    elapsed_seconds: float


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class Adjoint:
    """The derivatives of a weighted sum of an answer, by each input. One that does not exist is NaN."""

    inputs: list[str]
    gradient: Vector
    obstacles: list[Obstacle]
    elapsed_seconds: float


def inputs_of(inputs: Inputs, argument: str = "inputs") -> list[str]:
    with naming(argument, inputs, "a name, an index or a list of them"):
        return [str(inputs)] if isinstance(inputs, str | int | np.integer) else [str(name) for name in inputs]


def sensitivity_of(message: pb.Sensitivity) -> Sensitivity:
    count, keys = len(message.inputs), ("x", "row_duals", "lower_duals", "upper_duals")
    stacked = {key: take(getattr(message, key)) for key in keys}
    return Sensitivity(
        inputs=list(message.inputs),
        objective=take(message.objective),
        obstacles=_obstacles(message),
        elapsed_seconds=message.elapsed_seconds,
        **{key: values.reshape(count, values.size // max(count, 1)).T for key, values in stacked.items()},
    )


def adjoint_of(message: pb.Sensitivity) -> Adjoint:
    inputs, gradient = list(message.inputs), take(message.gradient)
    return Adjoint(
        inputs=inputs, gradient=gradient, obstacles=_obstacles(message), elapsed_seconds=message.elapsed_seconds
    )


def _obstacles(message: pb.Sensitivity) -> list[Obstacle]:
    return [
        Obstacle(**fields_of(o, Obstacle, variables=list(o.variables), rows=list(o.rows))) for o in message.obstacles
    ]
