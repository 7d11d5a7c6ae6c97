"""Times saddle.minimize against SciPy's trust-constr on 1,000-variable models, and prints a Markdown table.

    pip install ./clients/python && python integration/bench/minimize/bench.py

Both solvers get the same functions, with exact sparse derivatives, and the same tolerance. Their runs are
interleaved, and each answer is judged here by the optimality conditions. The private server is already running.
"""

import argparse
import statistics
import time
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import scipy.optimize
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint

import saddle

Vector: TypeAlias = NDArray[np.float64]
Model: TypeAlias = dict[str, Any]  # the arguments of minimize

# scipy-stubs leaves the multipliers out of a constraint's hess.
NonlinearConstraint: Any = scipy.optimize.NonlinearConstraint

N = 1000
TOL = 1e-8


def banded(bands: dict[int, Vector], rows: int = N) -> sparse.csr_array:
    return sparse.diags_array(list(bands.values()), offsets=list(bands), shape=(rows, N), format="csr")


def chained_rosenbrock() -> Model:
    """Rosenbrock's function, chained, inside a box and a ball that both cut off its minimum. Not convex."""

    def hess(x: Vector) -> sparse.csr_array:
        diagonal = np.append(1200 * x[:-1] ** 2 - 400 * x[1:] + 2, 0) + np.append(0, np.full(N - 1, 200))
        return banded({-1: -400 * x[:-1], 0: diagonal, 1: -400 * x[:-1]})

    ball = NonlinearConstraint(
        lambda x: x @ x,
        -np.inf,
        0.8 * N,
        jac=lambda x: sparse.csr_array(2 * x[np.newaxis]),
        hess=lambda x, v: banded({0: np.full(N, 2 * v[0])}),
    )
    upper = np.where(np.arange(N) % 10 == 0, 0.85, 2.0)
    return {
        "fun": scipy.optimize.rosen,
        "x0": np.full(N, 0.8),
        "jac": scipy.optimize.rosen_der,
        "hess": hess,
        "bounds": Bounds(-2, upper),
        "constraints": [ball],
    }


def optimal_control() -> Model:
    """Steers y′ = u − y³ along a sine wave with a bounded u. The variables alternate: u₀, y₁, u₁, y₂, …"""
    steps = N // 2
    h = 10 / steps
    target = np.ravel([np.zeros(steps), np.sin(h * np.arange(1, steps + 1))], order="F")
    weights = np.tile([0.1, 1.0], steps)
    k = np.arange(steps)
    positions = np.concatenate([k, k, k[1:]]), np.concatenate([2 * k, 2 * k + 1, 2 * k[1:] - 1])

    def jac(x: Vector) -> sparse.csr_array:
        values = np.concatenate([np.full(steps, -h), 1 + 3 * h * x[1::2] ** 2, np.full(steps - 1, -1.0)])
        return sparse.csr_array((values, positions), shape=(steps, N))

    dynamics = NonlinearConstraint(
        lambda x: np.diff(x[1::2], prepend=0) - h * (x[::2] - x[1::2] ** 3),
        0,
        0,
        jac=jac,
        hess=lambda x, v: banded({0: np.ravel([np.zeros(steps), 6 * h * v * x[1::2]], order="F")}),
    )
    limits = np.tile([0.8, np.inf], steps)
    return {
        "fun": lambda x: weights @ (x - target) ** 2 / 2,
        "x0": np.zeros(N),
        "jac": lambda x: weights * (x - target),
        "hess": lambda x: banded({0: weights}),
        "bounds": Bounds(-limits, limits),
        "constraints": [dynamics],
    }


def maximum_entropy() -> Model:
    """Finds the table of 25 by 40 positive numbers with given margins that is nearest a prior. Convex."""
    random = np.random.default_rng(0)
    prior, table = random.uniform(0.5, 2, (2, N))
    totals = sparse.vstack(
        [sparse.kron(sparse.eye_array(25), np.ones((1, 40))), sparse.kron(np.ones((1, 25)), sparse.eye_array(39, 40))],
        format="csr",
    )
    return {
        "fun": lambda x: x @ np.log(x / prior),
        "x0": np.ones(N),
        "jac": lambda x: np.log(x / prior) + 1,
        "hess": lambda x: banded({0: 1 / x}),
        "bounds": Bounds(0, np.inf, keep_feasible=True),
        "constraints": [LinearConstraint(totals, totals @ table, totals @ table)],
    }


def trust_constr(**model: Any) -> Any:
    return scipy.optimize.minimize(**model, method="trust-constr", options={"sparse_jacobian": True, "maxiter": 5000})


def kkt_error(model: Model, result: Any) -> float:
    """Returns the larger of the violation and ‖∇ₓL‖∞, from the model's functions and the answer's multipliers."""
    x, (rows,), bounds = result.x, model["constraints"], model["bounds"]
    values, jacobian = (rows.A @ x, rows.A) if hasattr(rows, "A") else (rows.fun(x), rows.jac(x))
    stationarity = np.abs(model["jac"](x) + jacobian.T @ result.v[0] + result.v[1])
    return float(np.max(np.hstack([stationarity, rows.lb - values, values - rows.ub, bounds.lb - x, x - bounds.ub])))


def timed(solver: Callable[..., Any], model: Model) -> tuple[float, Any]:
    began = time.perf_counter()
    result = solver(**model, tol=TOL)
    return time.perf_counter() - began, result


def compare(name: str, model: Model, repeats: int) -> str:
    rounds = [(timed(saddle.minimize, model), timed(trust_constr, model)) for _ in range(repeats)]
    cells = [name]
    for runs in zip(*rounds, strict=True):
        result = runs[0][1]
        verdict = f"{kkt_error(model, result):.0e}" + ("" if result.success else ", not solved")
        cells += [
            f"{statistics.median(seconds for seconds, _ in runs):.3f}",
            str(result.nit),
            f"{result.fun:.8g}",
            verdict,
        ]
    ratios = [theirs / ours for (ours, _), (theirs, _) in rounds]
    return " | ".join([*cells, f"{statistics.median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f})"])


def main() -> None:
    parser = argparse.ArgumentParser(description="Times saddle.minimize against SciPy's trust-constr.")
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    seconds, _ = timed(saddle.minimize, {"fun": lambda x: x @ x, "x0": [1.0]})
    print(f"SciPy {scipy.__version__}. The first call, which starts the server, took {seconds:.3f} s.\n")
    columns = "iterations | objective | KKT error"
    print(f"| Model | saddle, s | {columns} | trust-constr, s | {columns} | Times faster |")
    print("|---" * 10 + "|")
    for build in (optimal_control, chained_rosenbrock, maximum_entropy):
        print(f"| {compare(build.__name__.replace('_', ' '), build(), repeats)} |", flush=True)


if __name__ == "__main__":
    main()
