"""Reads the options of CasADi's nlpsol."""

from collections.abc import Iterator, Mapping
from typing import Any

from saddle._events import Result
from saddle._ipopt_options import ITERATION_LEVEL, Settings
from saddle._progress import show
from saddle._session import Session

# These steer CasADi's own evaluation and printing, or say what saddle finds for itself. None changes an answer.
_NEEDLESS = (
    *("bound_consistency", "calc_f", "calc_g", "calc_lam_p", "calc_lam_x", "calc_multipliers", "equality"),
    *("expand", "no_nlp_grad", "print_time", "record_time", "verbose"),
)
_GROUPS = ("ipopt", "saddle")


class Options:
    def __init__(self, options: Mapping[str, Any]) -> None:
        self.settings, self.error_on_fail = Settings(), False
        for key, value in _ungrouped(options):
            if key == "error_on_fail":
                self.error_on_fail = bool(value)
            elif key == "discrete":
                if any(value):
                    raise ValueError("saddle has no integer variables; leave out the option discrete to relax them")
            elif key not in _NEEDLESS:
                self.settings.add(key, value)
        if self.settings.maximize:
            raise ValueError("obj_scaling_factor is negative; to maximise, negate f")

    def run(self, session: Session, changes: Any) -> Result:
        """Solves, printing what print_level asks for."""
        if self.settings.print_level < ITERATION_LEVEL:
            result = session.solve(**changes)
        else:
            solve = session.iterate(**changes)
            for iteration in solve:
                show(iteration)
            result = solve.result()
        if self.settings.print_level > 0:
            print(result.message)
        return result


def _ungrouped(options: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in options.items():
        group, _, name = key.partition(".")
        if key in _GROUPS:
            yield from value.items()
        else:
            yield name if group in _GROUPS else key, value
