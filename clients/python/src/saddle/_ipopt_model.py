"""A problem object written for cyipopt, as a Model."""

from typing import Any

import numpy as np

from saddle._ipopt_options import Settings
from saddle._model import Callbacks, Model
from saddle._wire import Indices, Vector, pattern, put, vector
from saddle.v1 import problem_pb2 as pb


class IpoptModel(Model, Callbacks):
    def __init__(
        self,
        functions: Any,
        start: Vector,
        bounds: tuple[Vector, Vector],
        row_bounds: tuple[Vector, Vector],
        settings: Settings,
    ) -> None:
        super().__init__()
        n, m = start.size, row_bounds[0].size
        self._functions, self._rows = functions, m
        exact = getattr(functions, "hessian", None) is not None and settings.options.get("hessian") != "lbfgs"
        self._callbacks = pb.Callbacks(
            variables=put(pb.Variables(), start=start, lower=bounds[0], upper=bounds[1]),
            rows=put(pb.Rows(), lower=row_bounds[0], upper=row_bounds[1]),
            maximize=settings.maximize,
            supplies=pb.ORDER_HESSIANS if exact else pb.ORDER_GRADIENTS,
        )
        if settings.user_scaling and settings.scales is not None:
            self._callbacks.scales.CopyFrom(settings.scales._message(n, m))
        # Without a structure, cyipopt and the server assume the same: all rows, and the lower triangle, row by row.
        self._jacobian_size, self._hessian_size = m * n, n * (n + 1) // 2
        if m and (structure := self._structure("jacobianstructure", (m, n))):
            self._callbacks.jacobian.CopyFrom(pattern(*structure))
            self._jacobian_size = structure[0].size
        if exact and (structure := self._structure("hessianstructure", (n, n))):
            # To Ipopt an entry stands for its mirror image too, on whichever side it lies.
            self._callbacks.hessian.CopyFrom(pattern(np.maximum(*structure), np.minimum(*structure)))
            self._hessian_size = structure[0].size

    def _structure(self, name: str, shape: tuple[int, int]) -> tuple[Indices, Indices] | None:
        if getattr(self._functions, name, None) is None:
            return None
        given = getattr(self._functions, name)()
        rows = vector(given[0], f"{name}()[0]").astype(np.int64)
        columns = vector(given[1], f"{name}()[1]", rows.size).astype(np.int64)
        for k in np.flatnonzero((rows < 0) | (rows >= shape[0]) | (columns < 0) | (columns >= shape[1])):
            raise ValueError(f"entry {k} of {name}() is ({rows[k]}, {columns[k]}), outside a matrix of shape {shape}")
        return rows, columns

    def _model(self) -> Model:
        return self

    def describe(self) -> pb.Callbacks:
        return self._callbacks

    def values(self, x: Vector) -> tuple[float, Vector]:
        objective = float(self._call("objective", 1, x)[0])
        return objective, self._call("constraints", self._rows, x)

    def gradients(self, x: Vector) -> tuple[Vector, Vector]:
        return self._call("gradient", x.size, x), self._call("jacobian", self._jacobian_size, x)

    def hessian(self, x: Vector, objective_weight: float, row_weights: Vector) -> Vector:
        return self._call("hessian", self._hessian_size, x, row_weights, objective_weight)

    def _call(self, name: str, size: int, x: Vector, *weights: Any) -> Vector:
        if size == 0:
            return np.empty(0)
        return vector(getattr(self._functions, name)(x.copy(), *weights), f"the value of {name}", size)
