"""Model-predictive control of a pendulum, in a session.

A motor too weak to hold the pendulum level must bring it back upright after a knock. At each tick the controller
plans two seconds ahead, applies the plan's first torque, and starts the next solve from the rest of that plan.

    python examples/mpc.py
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

import saddle

Vector: TypeAlias = NDArray[np.float64]

STEP = 0.05  # seconds
HORIZON = 40  # steps
GRAVITY = 9.81  # g over the length, per second squared
MAX_TORQUE = 6.0  # over the moment of inertia

# Implicit Euler steps of angle″ = g·sin(angle) + torque tie a plan to the present state.
PLAN = saddle.Formulas(
    {
        "angle": saddle.Variable(size=HORIZON),
        "speed": saddle.Variable(size=HORIZON),
        "torque": saddle.Variable(lower=-MAX_TORQUE, upper=MAX_TORQUE, size=HORIZON),
    },
    parameters={"state": [0, 0], "h": STEP, "g": GRAVITY, "n": HORIZON},
    minimize="sum(10*angle[k]^2 + speed[k]^2 + 0.05*torque[k]^2 for k in 0..n-1)",
    constraints=[
        "angle[0] - h*speed[0] = state[0]",
        "angle[k] - h*speed[k] = angle[k-1] for k in 1..n-1",
        "speed[0] - h*(g*sin(angle[0]) + torque[0]) = state[1]",
        "speed[k] - h*(g*sin(angle[k]) + torque[k]) = speed[k-1] for k in 1..n-1",
    ],
)


def shifted(result: saddle.Result) -> dict[str, Vector]:
    """Moves a plan and its duals one step on in time, repeating the last step."""
    later = np.minimum(np.arange(HORIZON) + 1, HORIZON - 1)
    keys = ("x", "row_duals", "lower_duals", "upper_duals")
    return {key: result[key].reshape(-1, HORIZON)[:, later].ravel() for key in keys}


def simulate(angle: float, speed: float, torque: float) -> tuple[float, float]:
    """Advances the real pendulum, which the controller's coarser steps only approximate."""
    for _ in range(10):
        speed += STEP / 10 * (GRAVITY * np.sin(angle) + torque)
        angle += STEP / 10 * speed
    return angle, speed


def control(ticks: int, *, warm: bool) -> Vector:
    """Returns a row for each tick: the angle after it, the torque, and the solver's iterations."""
    angle, speed, guess, log = 0.45, 0.3, None, []
    with saddle.Session(PLAN, varying=["state"]) as session:
        for _ in range(ticks):
            result = session.solve(parameters={"state": [angle, speed]}, start=guess, cold=not warm)
            if not result.success:
                raise RuntimeError(result.message)
            guess = shifted(result) if warm else None
            torque = result.variables["torque[0]"]
            angle, speed = simulate(angle, speed, torque)
            log.append((angle, torque, result.nit))
    return np.array(log)


def main() -> None:
    warm, cold = control(40, warm=True), control(40, warm=False)
    print("time   angle  torque  iterations: warm  cold")
    for tick in range(0, len(warm), 5):
        angle, torque, iterations = warm[tick]
        print(f"{(tick + 1) * STEP:4.2f} {angle:7.3f} {torque:7.3f} {iterations:17.0f} {cold[tick, 2]:5.0f}")
    print(f"final angle {warm[-1, 0]:.4f}; {warm[:, 2].sum():.0f} iterations warm, {cold[:, 2].sum():.0f} cold")


if __name__ == "__main__":
    main()
