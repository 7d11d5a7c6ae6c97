"""Times small solves whose functions run in Python, where round trips are most of the cost, against another release.

    python integration/bench/minimize/small.py OTHER/clients/python/src OTHER_BINARY

The saddle that this Python imports is the one under test. Each side runs in a process of its own, and they take turns.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import rosen, rosen_der, rosen_hess

import saddle

HS71: dict[str, Any] = {
    "fun": lambda x: x[0] * x[3] * x[:3].sum() + x[2],
    "x0": [1, 5, 5, 1],
    "jac": lambda x: np.array([x[3] * (x[0] + x[:3].sum()), x[0] * x[3], x[0] * x[3] + 1, x[0] * x[:3].sum()]),
    "bounds": [(1, 5)] * 4,
    "constraints": [
        {"type": "ineq", "fun": lambda x: x.prod() - 25, "jac": lambda x: x.prod() / x},
        {"type": "eq", "fun": lambda x: x @ x - 40, "jac": lambda x: 2 * x},
    ],
}
HS71_VALUES: dict[str, Any] = HS71 | {"jac": None, "constraints": [row | {"jac": None} for row in HS71["constraints"]]}

CASES: dict[str, Callable[[], Any]] = {
    "Rosenbrock, values": lambda: saddle.minimize(rosen, [-1.2, 1]),
    "Rosenbrock, gradients": lambda: saddle.minimize(rosen, [-1.2, 1], jac=rosen_der),
    "Rosenbrock, Hessians": lambda: saddle.minimize(rosen, [-1.2, 1], jac=rosen_der, hess=rosen_hess),
    "Rosenbrock in 10 variables, values": lambda: saddle.minimize(rosen, np.zeros(10)),
    "HS71, values": lambda: saddle.minimize(**HS71_VALUES),
    "HS71, gradients": lambda: saddle.minimize(**HS71),
    "20 equations, values": lambda: saddle.root(lambda x: x**3 + np.roll(x, 1) - 2, np.linspace(2, 3, 20)),
}


def measure(solve: Callable[[], Any], repeats: int = 20) -> tuple[float, float, int]:
    """Returns the median wall time and the client's mean processor time, in ms, and the iterations."""
    result, seconds = solve(), []
    if not result.success:
        sys.exit(result.message)
    spent = time.process_time()
    for _ in range(repeats):
        began = time.perf_counter()
        solve()
        seconds.append(time.perf_counter() - began)
    return 1000 * statistics.median(seconds), 1000 * (time.process_time() - spent) / repeats, result.nit


def main() -> None:
    if sys.argv[1:] == ["--measure"]:
        json.dump([measure(solve) for solve in CASES.values()], sys.stdout)
        return
    parser = argparse.ArgumentParser(description="Times small callback solves against another release.")
    parser.add_argument("client", help="the folder that holds the other release's package")
    parser.add_argument("binary", help="its saddle")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    sides = [dict(os.environ), {**os.environ, "PYTHONPATH": arguments.client, "SADDLE_BINARY": arguments.binary}]
    command = [sys.executable, __file__, "--measure"]
    rounds = [
        [json.loads(subprocess.check_output(command, env=side)) for side in sides] for _ in range(arguments.rounds)
    ]
    print("| Solve | ms | The other's | Ratio | Ratio of the client's processor time | Iterations | The other's |")
    print("|---" * 7 + "|")
    for name, ours, theirs in zip(CASES, *np.median(rounds, axis=0), strict=True):
        wall, processor, _ = ours / theirs
        times = " | ".join(f"{value:.2f}" for value in (ours[0], theirs[0], wall, processor))
        print(f"| {name} | {times} | {ours[2]:.0f} | {theirs[2]:.0f} |")


if __name__ == "__main__":
    main()
