"""The plants of the benchmark. Each is written once, and evaluated on numbers, on CasADi's symbols and on text."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

GRAVITY = 9.81


@dataclasses.dataclass(frozen=True)
class Plant:
    """Its state is positions, then speeds. Control brings it to rest at zero."""

    name: str
    accelerations: Callable[[Any, Sequence[Any], Sequence[Any]], list[Any]]  # of a module with sin and cos, x and u
    start: list[float]
    weights: list[float]  # of the state, then of the controls
    most: list[float]  # that each control can be, either way
    step: float = 0.05  # seconds

    def advance(self, functions: Any, x: Sequence[Any], u: Sequence[Any]) -> list[Any]:
        """A semi-implicit Euler step."""
        half = len(self.start) // 2
        speeds = [x[half + i] + self.step * a for i, a in enumerate(self.accelerations(functions, x, u))]
        return [x[i] + self.step * speed for i, speed in enumerate(speeds)] + speeds


def _pendulum(f: Any, x: Sequence[Any], u: Sequence[Any]) -> list[Any]:
    return [GRAVITY * f.sin(x[0]) + u[0]]


def _cart_pole(f: Any, x: Sequence[Any], u: Sequence[Any]) -> list[Any]:
    cart, bob, length = 1.0, 0.2, 0.8
    sin, cos = f.sin(x[1]), f.cos(x[1])
    push = (u[0] + bob * sin * (length * x[3] * x[3] - GRAVITY * cos)) / (cart + bob * sin * sin)
    return [push, (GRAVITY * sin - push * cos) / length]


def _quadrotor(f: Any, x: Sequence[Any], u: Sequence[Any]) -> list[Any]:
    """Small rates of roll, pitch and yaw, under a thrust beyond the weight and three torques."""
    roll, pitch, yaw, thrust = x[3], x[4], x[5], GRAVITY + u[0]
    lean = f.cos(roll) * f.sin(pitch)
    return [
        thrust * (lean * f.cos(yaw) + f.sin(roll) * f.sin(yaw)),
        thrust * (lean * f.sin(yaw) - f.sin(roll) * f.cos(yaw)),
        thrust * f.cos(roll) * f.cos(pitch) - GRAVITY,
        u[1] - 0.8 * x[10] * x[11],
        u[2] + 0.8 * x[9] * x[11],
        u[3],
    ]


PLANTS = [
    Plant("pendulum", _pendulum, [0.45, 0.3], [10, 1, 0.05], [6]),
    Plant("cart-pole", _cart_pole, [1, 0.3, 0, 0], [2, 10, 0.5, 0.5, 0.05], [8]),
    Plant("quadrotor", _quadrotor, [2, -1.5, 1, 0, 0, 0.5] + [0] * 6, [5] * 6 + [0.5] * 6 + [0.1] * 4, [4, 5, 5, 2]),
]


class Text:
    """An expression as a formula."""

    def __init__(self, formula: str) -> None:
        self.formula = formula

    def __str__(self) -> str:
        return self.formula

    def __add__(self, other: object) -> "Text":
        return Text(f"({self} + {other})")

    def __sub__(self, other: object) -> "Text":
        return Text(f"({self} - {other})")

    def __mul__(self, other: object) -> "Text":
        return Text(f"({self}*{other})")

    def __truediv__(self, other: object) -> "Text":
        return Text(f"({self}/{other})")

    __radd__, __rmul__ = __add__, __mul__

    def sin(self) -> "Text":
        return Text(f"sin({self})")

    def cos(self) -> "Text":
        return Text(f"cos({self})")
