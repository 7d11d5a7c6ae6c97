"""cyipopt's interface, so that a program written for it needs only `import saddle.ipopt as cyipopt`."""

import sys
from functools import partial
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from saddle import _ipopt_options
from saddle._client import Client
from saddle._errors import UndefinedError, warn
from saddle._events import Iteration, Started, iteration_of
from saddle._ipopt_info import STATUS_MESSAGES, info_of, iterate_of, violations_of
from saddle._ipopt_minimize import minimize_ipopt
from saddle._ipopt_model import IpoptModel
from saddle._problems import Scales
from saddle._progress import notify
from saddle._solve import Solve
from saddle._wire import Vector, filled, put, vector
from saddle.v1 import events_pb2 as pb

__all__ = [
    "INF",
    "IPOPT_VERSION",
    "STATUS_MESSAGES",
    "CyIpoptEvaluationError",
    "Problem",
    "install",
    "minimize_ipopt",
    "set_logging_level",
]

CyIpoptEvaluationError = UndefinedError

INF = 10**19
# The releases of Ipopt and of cyipopt whose interface this is. Packages choose their calls by them.
IPOPT_VERSION = (3, 14, 0)
_CYIPOPT_VERSION = "1.7.0"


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
        self.__current: tuple[IpoptModel, Iteration] | None = None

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
        observer = partial(self.__observe, model) if getattr(self.__functions, "intermediate", None) else None
        reports = dict.fromkeys(("report_iterates", "report_duals"), True) if observer else {}
        solve = Solve(model, self.__client, warm_start, settings.options | reports)
        if observer:
            solve._advance(only_to_start=True)
            if solve.started:
                notify(solve, observer, _iteration_zero(solve.started))
        result = settings.follow(solve, observer)
        return result.x, info_of(result)

    def get_current_iterate(self, scaled: bool = False) -> dict[str, Vector]:
        """Returns x, g and the multipliers, from within intermediate. They are never scaled."""
        return iterate_of(*self.__within_intermediate("get_current_iterate"))

    def get_current_violations(self, scaled: bool = False) -> dict[str, Vector]:
        """Returns the error of each optimality condition, from within intermediate. They are never scaled."""
        return violations_of(*self.__within_intermediate("get_current_violations"))

    def close(self) -> None:
        """Does nothing, as a problem holds no resources between solves."""

    def __within_intermediate(self, method: str) -> tuple[IpoptModel, Iteration]:
        if self.__current is None:
            raise RuntimeError(f"{method} can only be called during a call to solve, from intermediate")
        return self.__current

    def __observe(self, model: IpoptModel, _: Solve, i: Iteration) -> None:
        self.__current = model, i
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


def _iteration_zero(started: Started) -> Iteration:
    """Ipopt reports the start too, as an iteration that tried no step."""
    message = pb.Iteration(
        k=-1, backtracks=-1, objective=started.objective, primal_norm=started.primal_norm, dual_norm=started.dual_norm
    )
    put(message, row_duals=started.row_duals, lower_duals=started.lower_duals, upper_duals=started.upper_duals)
    return iteration_of(put(message, x=started.x))


def set_logging_level(level: int | None = None) -> None:
    """Does nothing, as callbacks are not logged."""


def install() -> None:
    """Makes `import cyipopt` give this module's names, for the rest of the process. cyipopt need not be installed.

    Call it before importing a package that is built on cyipopt, such as CVXPY or opty.
    """
    earlier = sys.modules.get("cyipopt")
    if getattr(earlier, "Problem", None) is Problem:
        return
    if earlier is not None:
        warn("cyipopt was imported before saddle.ipopt.install(), so the modules that imported it still use Ipopt")
    names = {name: globals()[name] for name in __all__ if name != "install"}
    package = _stand_in("cyipopt", names | {"__version__": _CYIPOPT_VERSION, "__path__": []})
    for part in ("exceptions", "ipopt_wrapper", "scipy_interface"):
        setattr(package, part, _stand_in(f"cyipopt.{part}", names))


def _stand_in(name: str, contents: dict[str, Any]) -> ModuleType:
    module = sys.modules[name] = module_from_spec(ModuleSpec(name, None))  # packages look for cyipopt by its spec
    vars(module).update(contents)
    return module
