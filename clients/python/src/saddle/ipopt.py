"""cyipopt's Problem, so that a program written for it needs only `import saddle.ipopt as cyipopt`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from saddle import _ipopt_options
from saddle._client import Client
from saddle._errors import UndefinedError
from saddle._events import Iteration, Result, Started, Status, iteration_of
from saddle._ipopt_model import IpoptModel
from saddle._problems import Scales
from saddle._progress import follow, notify
from saddle._solve import Solve
from saddle._wire import Vector, filled, put, vector
from saddle.v1 import events_pb2 as pb

__all__ = ["CyIpoptEvaluationError", "Problem"]

CyIpoptEvaluationError = UndefinedError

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


class Problem:
    """Minimise objective(x) subject to cl ≤ constraints(x) ≤ cu and lb ≤ x ≤ ub, as cyipopt.Problem.

    problem_obj, or else a subclass, has objective, gradient, constraints and jacobian, and may have
    jacobianstructure, hessian, hessianstructure and intermediate. Bounds of 1e19 and beyond are absent.
    """

    def __init__(
        self,
        n: int,
        m: int,
        problem_obj: object = None,
        lb: ArrayLike | None = None,
        ub: ArrayLike | None = None,
        cl: ArrayLike | None = None,
        cu: ArrayLike | None = None,
        *,
        client: Client | None = None,
    ) -> None:
        if n < 1 or m < 0:
            raise ValueError(f"n is {n} and m is {m}; n must be at least 1, and m at least 0")
        if m > 0 and cl is None and cu is None:
            raise ValueError("the constraints have no bounds; give cl, cu or both")
        functions: Any = self if problem_obj is None else problem_obj
        for name in ("objective", "gradient", *(("constraints", "jacobian") if m else ())):
            if not callable(getattr(functions, name, None)):
                raise ValueError(f"{type(functions).__name__} needs a method named {name}")
        # Mangled names, so that a subclass's attributes cannot collide with them.
        self.__functions, self.__client = functions, client
        self.__bounds = filled(lb, "lb", n, -np.inf), filled(ub, "ub", n, np.inf)
        self.__row_bounds = filled(cl if m else None, "cl", m, -np.inf), filled(cu if m else None, "cu", m, np.inf)
        self.__settings = _ipopt_options.Settings()
        self.__current: Callable[[], dict[str, Vector]] | None = None

    def add_option(self, keyword: str | bytes, val: str | bytes | float) -> None:
        """Sets one of Ipopt's options or of saddle's. One that has no meaning here draws a warning."""
        self.__settings.add(keyword, val)

    addOption = add_option  # noqa: N815 - cyipopt's older name

    def set_problem_scaling(
        self, obj_scaling: float = 1.0, x_scaling: ArrayLike | None = None, g_scaling: ArrayLike | None = None
    ) -> None:
        """Sets the factors that nlp_scaling_method=user-scaling uses. A negative obj_scaling then maximises."""
        self.__settings.user_scale = obj_scaling
        self.__settings.scales = Scales(objective=abs(obj_scaling), variables=x_scaling, rows=g_scaling)

    def solve(
        self, x: ArrayLike, lagrange: ArrayLike = (), zl: ArrayLike = (), zu: ArrayLike = ()
    ) -> tuple[Vector, dict[str, Any]]:
        """Returns the solution and cyipopt's info. The multipliers are read if warm_start_init_point is yes."""
        settings = self.__settings
        start = vector(x, "x", self.__bounds[0].size)
        bounds, row_bounds = settings.opened(*self.__bounds), settings.opened(*self.__row_bounds)
        model = IpoptModel(self.__functions, start, bounds, row_bounds, settings)
        warm_start = _warm_start(start, lagrange, zl, zu) if settings.warm else None
        observer = self.__observe if getattr(self.__functions, "intermediate", None) else None
        solve = Solve(model, self.__client, warm_start, settings.options | {"report_iterates": bool(observer)})
        solve._advance(only_to_start=True)
        if observer and solve.started:
            notify(solve, observer, _iteration_zero(solve.started, model.latest_point()))
        result = follow(solve, observer, display=settings.display)
        return result.x, _info(result)

    def get_current_iterate(self, scaled: bool = False) -> dict[str, Vector]:
        """Returns "x" and "g" at the iterate, from within intermediate. The multipliers are not available."""
        if self.__current is None:
            raise RuntimeError("get_current_iterate can be called only from intermediate")
        return self.__current()

    def close(self) -> None:
        """Does nothing, as a problem holds no resources between solves."""

    def __observe(self, solve: Solve, i: Iteration) -> None:
        self.__current = lambda: {"x": i.x.copy(), "g": solve._model.values_at(i.x)[1].copy()}
        try:
            proceed = self.__functions.intermediate(
                *(int(i.rule == "restoration"), i.k + 1, i.objective, i.primal_norm, i.dual_norm, i.mu),
                *(i.step_norm, i.regularization, i.dual_alpha, i.alpha, i.backtracks + 1),
            )
        finally:
            self.__current = None
        if proceed is not None and not proceed:
            raise StopIteration


def _warm_start(x: Vector, lagrange: ArrayLike, zl: ArrayLike, zu: ArrayLike) -> dict[str, Vector]:
    return {
        "x": x,
        "row_duals": -vector(lagrange, "lagrange"),
        "lower_duals": vector(zl, "zl"),
        "upper_duals": -vector(zu, "zu"),
    }


def _iteration_zero(started: Started, x: Vector) -> Iteration:
    """Ipopt reports the start too, as an iteration that tried no step."""
    message = pb.Iteration(
        k=-1, backtracks=-1, objective=started.objective, primal_norm=started.primal_norm, dual_norm=started.dual_norm
    )
    return iteration_of(put(message, x=x))


def _info(result: Result) -> dict[str, Any]:
    return {
        "x": result.x,
        "g": result.row_values,
        "obj_val": result.fun,
        "mult_g": -result.row_duals,
        "mult_x_L": result.lower_duals,
        "mult_x_U": -result.upper_duals,
        "status": _ACCEPTABLE if result.acceptable else _STATUSES[result.status],
        "status_msg": result.message.encode(),
    }
