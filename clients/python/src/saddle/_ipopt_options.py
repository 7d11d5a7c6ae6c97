"""Reads options under Ipopt's names."""

import dataclasses
from typing import Any

import numpy as np

from saddle import _options
from saddle._errors import warn
from saddle._problems import Scales
from saddle._wire import Vector

_YES_NO = {"yes": True, "no": False}
# Each of Ipopt's names, with ours and with our value for each of its words.
_SYNONYMS: dict[str, tuple[str, dict[str, Any]]] = {
    "max_wall_time": ("max_cpu_time", {}),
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
_FALSE_FRIENDS = ("sigma_min", "sigma_max")


@dataclasses.dataclass
class Settings:
    options: dict[str, Any] = dataclasses.field(default_factory=dict)
    warm: bool = False
    display: bool = False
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

    def add(self, keyword: str | bytes, given: Any) -> None:
        key = keyword.decode() if isinstance(keyword, bytes) else keyword
        value = given.decode() if isinstance(given, bytes) else given
        match key:
            case "warm_start_init_point":
                self.warm = _chosen(key, value, _YES_NO)
            case "print_level":
                self.display = int(value) > 0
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
