"""CasADi's nlpsol, with saddle as the solver. The model is translated once, and solved with no calls back to Python."""

import dataclasses
from collections.abc import Mapping
from typing import Any, Self

import casadi
import numpy as np

from saddle._casadi_graph import Graph
from saddle._casadi_options import Options
from saddle._client import Client
from saddle._errors import Error
from saddle._events import Result
from saddle._ipopt_info import status_of
from saddle._problems import Data
from saddle._session import Session
from saddle._wire import Vector, vector
from saddle.v1.problem_pb2 import File
from saddle.v1.solver_pb2 import SolveRequest

__all__ = ["Solver", "nlpsol"]

# In CasADi's order, each with its default and the symbol whose shape it has.
_INPUTS = {
    "x0": (0.0, "x"),
    "p": (0.0, "p"),
    "lbx": (-np.inf, "x"),
    "ubx": (np.inf, "x"),
    "lbg": (-np.inf, "g"),
    "ubg": (np.inf, "g"),
    "lam_x0": (0.0, "x"),
    "lam_g0": (0.0, "g"),
}
# The return_status of CasADi's Ipopt plugin, by Ipopt's number.
_RETURN_STATUSES = {
    0: "Solve_Succeeded",
    1: "Solved_To_Acceptable_Level",
    2: "Infeasible_Problem_Detected",
    3: "Search_Direction_Becomes_Too_Small",
    4: "Diverging_Iterates",
    5: "User_Requested_Stop",
    -1: "Maximum_Iterations_Exceeded",
    -4: "Maximum_CpuTime_Exceeded",
    -13: "Invalid_Number_Detected",
}


def nlpsol(
    name: str, nlp: Mapping[str, Any], options: Mapping[str, Any] | None = None, *, client: Client | None = None
) -> "Solver":
    """As casadi.nlpsol, without the name of a plugin: minimise f(x, p) subject to bounds on x and on g(x, p).

    nlp holds x, and any of p, f and g: as SX, or as MX that can be expanded.
    options are saddle's, or Ipopt's as CasADi takes them: {"ipopt.tol": 1e-6} or {"ipopt": {"tol": 1e-6}}.
    """
    return Solver(name, _function_of(nlp), Options(options or {}), client)


def _function_of(nlp: Mapping[str, Any]) -> Any:
    if not isinstance(nlp, Mapping) or "x" not in nlp or not nlp.keys() <= {"x", "p", "f", "g"}:
        raise TypeError(f"nlp is {nlp!r:.60}; give a mapping with x and any of p, f and g, and no name of a plugin")
    function = casadi.Function("nlp", dict(nlp), ["x", "p"], ["f", "g"])
    if not function.is_a("SXFunction"):
        try:
            function = function.expand()
        except RuntimeError as fault:
            cause = str(fault).strip().splitlines()[-1]
            raise NotImplementedError(
                f"saddle needs an MX graph that expands to SX, and this does not: {cause}"
            ) from fault
    if function.numel_in(0) == 0 or not all(function.sparsity_in(k).is_dense() for k in range(2)):
        raise ValueError("x must have an element, and both x and p must be dense")
    if function.numel_out(0) > 1:
        raise ValueError(f"f has shape {function.size_out(0)}, but must be a scalar")
    return function


@dataclasses.dataclass(frozen=True)
class _Translation(Data):
    name: str
    content: bytes

    def _request(self) -> SolveRequest:
        return SolveRequest(file=File(name=f"{self.name}.nl", content=self.content))


class Solver:
    """What nlpsol returns. It takes numbers, not symbols, and one thread calls it at a time."""

    def __init__(self, name: str, function: Any, options: Options, client: Client | None) -> None:
        self._name, self._graph, self._options, self._client = name, Graph(function), options, client
        self._shapes = {"x": function.size_in(0), "p": function.size_in(1), "g": function.size_out(1)}
        self._session: Session | None = None
        self._result: Result | None = None

    def __call__(self, *ordered: Any, **named: Any) -> Any:
        """Solves from x0, and warm if lam_x0 or lam_g0 is not zero. Returns x, f, g, lam_x, lam_g and lam_p.

        As in CasADi, they come in a dict or, if all eight inputs are given in order, in a tuple.
        """
        if not ordered:
            return self.call(named)
        if named or len(ordered) != len(_INPUTS):
            raise TypeError(f"give the inputs by name, or all of them in order: {', '.join(_INPUTS)}")
        return tuple(self.call(dict(zip(_INPUTS, ordered, strict=True))).values())

    def call(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        """Solves with the inputs in a mapping."""
        given = self._read(inputs)
        self._result = result = self._solve(given)
        if self._options.error_on_fail and not result.success:
            raise RuntimeError(f"{self._name} failed: {result.message}")
        n, bound_duals = given["x0"].size, -result.lower_duals - result.upper_duals
        return {
            "x": self._matrix("x", result.x[:n]),
            "f": casadi.DM(result.fun),
            "g": self._matrix("g", result.row_values),
            "lam_x": self._matrix("x", bound_duals[:n]),
            "lam_g": self._matrix("g", -result.row_duals),
            "lam_p": self._matrix("p", bound_duals[n:]),
        }

    def stats(self) -> dict[str, Any]:
        """Says how the latest call ended, in the words of CasADi's Ipopt plugin. message is in saddle's."""
        if (result := self._result) is None:
            raise RuntimeError(f"{self._name} has no statistics until it has been called")
        return {
            "success": result.success,
            "return_status": _RETURN_STATUSES[status_of(result)],
            "message": result.message,
            "iter_count": result.nit,
            "t_wall_total": result.timings["total_seconds"],
        }

    def close(self) -> None:
        """Frees the model on the server. Another call sends it again."""
        session, self._session = self._session, None
        if session is not None:
            session.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _read(self, inputs: Mapping[str, Any]) -> dict[str, Vector]:
        for key in inputs.keys() - _INPUTS:
            raise TypeError(f"there is no input {key!r}; the inputs are {', '.join(_INPUTS)}")
        given = {key: _flat(key, inputs.get(key), self._shapes[like], usual) for key, (usual, like) in _INPUTS.items()}
        for key in ("x0", "p", "lam_x0", "lam_g0"):
            for k in np.flatnonzero(~np.isfinite(given[key])):
                raise ValueError(f"{key}[{k}] is {given[key][k]}, but must be finite")
        for like in "xg":
            lower, upper = given["lb" + like], given["ub" + like]
            for k in np.flatnonzero(~(lower <= upper)):
                raise ValueError(f"lb{like}[{k}] is {lower[k]} and ub{like}[{k}] is {upper[k]}, which leaves no value")
        return given

    def _solve(self, given: dict[str, Vector]) -> Result:
        p, lam_x = given["p"], np.append(given["lam_x0"], np.zeros_like(given["p"]))
        bounds = {"lower": np.append(given["lbx"], p), "upper": np.append(given["ubx"], p)}
        bounds |= {"row_lower": given["lbg"], "row_upper": given["ubg"]}
        start = {"x": np.append(given["x0"], p)}
        if warm := bool(lam_x.any() or given["lam_g0"].any()):
            start |= {
                "row_duals": -given["lam_g0"],
                "lower_duals": np.maximum(-lam_x, 0),
                "upper_duals": np.minimum(-lam_x, 0),
            }
        changes: Any = {**bounds, "start": start, "cold": not warm}
        if self._session is not None:
            try:
                return self._options.run(self._session, changes)
            except Error:  # the server may have ended it for being idle, or have restarted
                self.close()
            except BaseException:
                self.close()
                raise
        problem = _Translation(self._name, self._graph.file(**bounds))
        self._session = Session(problem, client=self._client, **self._options.settings.options)
        return self._options.run(self._session, changes)

    def _matrix(self, like: str, values: Vector) -> Any:
        return casadi.DM(values.tolist()).reshape(self._shapes[like])


def _flat(key: str, value: Any, shape: tuple[int, int], default: float) -> Vector:
    """Reads an input column by column. As in CasADi, one number stands for all, and an empty one for the default."""
    if isinstance(value, casadi.SX | casadi.MX):
        raise TypeError(f"{key} is symbolic; saddle's solver cannot be part of a graph, so give it numbers")
    if hasattr(value, "__DM__") or isinstance(value, casadi.DM):  # the first is a struct of casadi.tools
        value = casadi.DM(value).full()
    array, size = np.asarray(() if value is None else value), shape[0] * shape[1]
    if array.size <= 1:
        return np.full(size, vector(array, key)[0] if array.size else default)
    if array.shape != shape and max(array.shape) != array.size:
        raise ValueError(f"{key} has shape {array.shape}, but should have shape {shape}")
    return vector(array.T, key, size)
