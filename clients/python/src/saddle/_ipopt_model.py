"""A problem object written for cyipopt, as a Model."""

from functools import cached_property, partial
from typing import Any

import numpy as np
import scipy.sparse

from saddle._ipopt_options import Settings
from saddle._model import Callbacks, Model
from saddle._terms import Term
from saddle._wire import Indices, Matrix, Vector, pattern, put, vector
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
        self._functions, self._rows, self._settings = functions, m, settings
        self.bounds, self.row_bounds = bounds, row_bounds
        self._steps = 0.0, 0.0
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
        self._positions = structure = self._structure("jacobianstructure", (m, n)) if m else None
        if structure:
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

    def use_steps(self, absolute: float, relative: float) -> None:
        self._steps = absolute, relative

    def gradients(self, x: Vector) -> tuple[Vector, Vector]:
        if self._settings.differenced_gradient:
            gradient = np.ravel(self._differences(self._objective_term, x))
        else:
            gradient = self._call("gradient", x.size, x)
        if self._settings.differenced_jacobian and self._jacobian_size:
            return gradient, self._entries(self._differences(self._rows_term, x))
        return gradient, self._call("jacobian", self._jacobian_size, x)

    def jacobian_at(self, x: Vector) -> Matrix:
        entries, shape = self.gradients_at(x)[1], (self._rows, x.size)
        return scipy.sparse.coo_array((entries, self._positions), shape) if self._positions else entries.reshape(shape)

    @cached_property
    def _objective_term(self) -> Term:
        return Term("", partial(self._call, "objective", 1))

    @cached_property
    def _rows_term(self) -> Term:
        shape = self._rows, self.bounds[0].size
        ones = self._positions and scipy.sparse.coo_array((np.ones(self._jacobian_size), self._positions), shape)
        return Term("", partial(self._call, "constraints", self._rows), sparsity=ones)

    def _differences(self, term: Term, x: Vector) -> Matrix:
        term.use_steps(*self._steps)
        term.values(x)
        return term.jacobian(x, *self.bounds)

    def _entries(self, jacobian: Matrix) -> Vector:
        """Entries that the structure repeats are summed, so only the first of each gets a value."""
        if self._positions is None:
            return np.ravel(jacobian)
        rows, columns = self._positions
        first = np.unique(rows * jacobian.shape[1] + columns, return_index=True)[1]
        entries = np.zeros(rows.size)
        entries[first] = np.ravel(jacobian[rows[first], columns[first]])
        return entries

    def hessian(self, x: Vector, objective_weight: float, row_weights: Vector) -> Vector:
        return self._call("hessian", self._hessian_size, x, row_weights, objective_weight)

    def _call(self, name: str, size: int, x: Vector, *weights: Any) -> Vector:
        if size == 0:
            return np.empty(0)
        return vector(getattr(self._functions, name)(x.copy(), *weights), f"the value of {name}", size)
