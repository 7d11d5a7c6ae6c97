"""Model-predictive control of a pendulum, with warm starts.

A motor too weak to hold the pendulum level must bring it back upright after a knock. At each tick the controller
plans two seconds ahead, applies the plan's first torque, and starts the next solve from the rest of that plan.

    python examples/mpc.py
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import Bounds, NonlinearConstraint

import saddle

Vector: TypeAlias = NDArray[np.float64]

STEP = 0.05  # seconds
HORIZON = 40  # steps
GRAVITY = 9.81  # g over the length, per second squared
MAX_TORQUE = 6.0  # over the moment of inertia

# A plan is three runs of HORIZON numbers: the angles from upright, the speeds, and the torques that led to them.
WEIGHTS = np.repeat([10.0, 1.0, 0.05], HORIZON)
LIMITS = np.repeat([np.inf, np.inf, MAX_TORQUE], HORIZON)
SAME = sparse.eye_array(HORIZON, format="csr")
CHANGE = SAME - sparse.eye_array(HORIZON, k=-1, format="csr")
LINEAR_PART = sparse.block_array([[CHANGE, -STEP * SAME, None], [None, CHANGE, -STEP * SAME]], format="csr")


def dynamics(angle: float, speed: float) -> NonlinearConstraint:
    """Ties a plan to the present state by implicit Euler steps of angle″ = GRAVITY·sin(angle) + torque."""

    def defects(plan: Vector) -> Vector:
        angles, speeds, torques = np.split(plan, 3)
        turning = np.diff(angles, prepend=angle) - STEP * speeds
        speeding = np.diff(speeds, prepend=speed) - STEP * (GRAVITY * np.sin(angles) + torques)
        return np.concatenate([turning, speeding])

    def jacobian(plan: Vector) -> sparse.csr_array:
        toppling = -STEP * GRAVITY * np.cos(plan[:HORIZON])
        return LINEAR_PART + sparse.diags_array(toppling, offsets=-HORIZON, shape=LINEAR_PART.shape, format="csr")

    def hessian(plan: Vector, weights: Vector) -> sparse.dia_array:
        curvature = weights[HORIZON:] * STEP * GRAVITY * np.sin(plan[:HORIZON])
        return sparse.diags_array(np.pad(curvature, (0, 2 * HORIZON)))

    return NonlinearConstraint(defects, 0, 0, jac=jacobian, hess=hessian)  # type: ignore[arg-type]


def plan_from(angle: float, speed: float, guess: dict[str, Vector] | None) -> saddle.Result:
    result = saddle.minimize(
        lambda plan: WEIGHTS @ plan**2 / 2,
        np.zeros(3 * HORIZON),
        jac=lambda plan: WEIGHTS * plan,
        hess=lambda plan: sparse.diags_array(WEIGHTS),
        bounds=Bounds(-LIMITS, LIMITS),
        constraints=dynamics(angle, speed),
        warm_start=guess,
    )
    if not result.success:
        raise RuntimeError(result.message)
    return result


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
    for _ in range(ticks):
        result = plan_from(angle, speed, guess)
        guess = shifted(result) if warm else None
        torque = result.x[2 * HORIZON]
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
