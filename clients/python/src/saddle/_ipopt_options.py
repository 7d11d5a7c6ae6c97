"""Reads options under Ipopt's names."""

import dataclasses
from typing import Any

import numpy as np

from saddle import _options
from saddle._errors import warn
from saddle._events import Result
from saddle._problems import Scales
from saddle._progress import Observer, follow
from saddle._solve import Solve
from saddle._wire import Vector

_YES_NO = {"yes": True, "no": False}
# Each of Ipopt's names, with ours and with our value for each of its words.
_SYNONYMS: dict[str, tuple[str, dict[str, Any]]] = {
    "hessian_approximation": ("hessian", {"exact": "auto", "limited-memory": "lbfgs"}),
    "nlp_scaling_method": (
        "nlp_scaling_method",
        {word: word for word in ("gradient-based", "user-scaling", "none")} | {"equilibration-based": "gradient-based"},
    ),
    "derivative_test": (
        "check_derivatives",
        {"none": False, "first-order": True, "second-order": True, "only-second-order": True},
    ),
}
# Ipopt has options of these names, but they mean something else.
_FALSE_FRIENDS = ("sigma_min", "sigma_max", "theta_min")
_DIFFERENCED = {"exact": False, "finite-difference-values": True}
# As in Ipopt, a lower print_level shows only the verdict.
ITERATION_LEVEL = 5


@dataclasses.dataclass
class Settings:
    options: dict[str, Any] = dataclasses.field(default_factory=dict)
    warm: bool = False
    print_level: int = 0
    differenced_gradient: bool = False
    differenced_jacobian: bool = False
    time_limits: dict[str, float] = dataclasses.field(default_factory=dict)
    scale: float = 1.0
    user_scale: float = 1.0
    scales: Scales | None = None
    no_lower: float = -1e19
    no_upper: float = 1e19

    @property
    def user_scaling(self) -> bool:
        return self.options.get("nlp_scaling_method") == "user-scaling"

    @property
    def maximize(self) -> bool:
        return self.scale * (self.user_scale if self.user_scaling else 1.0) < 0

    def opened(self, lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
        """Returns bounds with infinities for the large numbers that stand for them."""
        return np.where(lower <= self.no_lower, -np.inf, lower), np.where(upper >= self.no_upper, np.inf, upper)

    def follow(self, solve: Solve, observer: Observer | None) -> Result:
        """Runs a solve, printing what print_level asks for."""
        result = follow(solve, observer, display=self.print_level >= ITERATION_LEVEL)
        if 0 < self.print_level < ITERATION_LEVEL:
            print(result.message)
        return result

    def add(self, keyword: str | bytes, given: Any) -> None:
        key = keyword.decode() if isinstance(keyword, bytes) else keyword
        value = given.decode() if isinstance(given, bytes) else given
        value = value.lower() if isinstance(value, str) else value
        match key:
            case "warm_start_init_point":
                self.warm = _chosen(key, value, _YES_NO)
            case "print_level":
                self.print_level = int(value)
            case "gradient_approximation":
                self.differenced_gradient = _chosen(key, value, _DIFFERENCED)
            case "jacobian_approximation":
                self.differenced_jacobian = _chosen(key, value, _DIFFERENCED)
            case "max_cpu_time" | "max_wall_time":  # both are wall time here, and the shorter holds
                self.time_limits[key] = _options.encode({"max_cpu_time": value}).max_cpu_time
                self.options["max_cpu_time"] = min(filter(None, self.time_limits.values()), default=0)
            case "tol" | "acceptable_tol" if isinstance(value, int | float) and value >= 1:
                self.options.pop(key, None)
                warn(f"saddle keeps its default {key}, as it takes none of 1 or more")
            case "obj_scaling_factor":
                self.scale = float(value)
            case "nlp_lower_bound_inf":
                self.no_lower = float(value)
            case "nlp_upper_bound_inf":
                self.no_upper = float(value)
            case "sb":  # hides a banner that we do not print
                pass
            case _:
                self._add_solver_option(key, value)

    def _add_solver_option(self, key: str, value: Any) -> None:
        ours, values = _SYNONYMS.get(key, (key, {}))
        if ours in _options.FIELDS and ours not in _FALSE_FRIENDS:
            option = {ours: _chosen(key, value, values) if values else _YES_NO.get(value, value)}
            _options.encode(option)  # so that a wrong value is refused on the line that set it
            self.options |= option
            return
        if ours not in _FALSE_FRIENDS:
            _options.refuse_misspelling(key)
        warn(f"saddle does not use the option {key}")


def _chosen(key: str, value: Any, choices: dict[str, Any]) -> Any:
    if value not in choices:
        raise ValueError(f"option {key} cannot be {value!r}: give one of {', '.join(choices)}")
    return choices[value]
