"""Runs SciPy's hybr on a function that the parent process evaluates.

Reads a start, writes "evaluate X" and reads F(X) as often as it needs, and ends with "done X".
"""

import sys

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import root  # type: ignore[import-untyped,unused-ignore]


def send(word: str, x: NDArray[np.float64]) -> None:
    print(word, *x.tolist(), flush=True)


def parse(line: str) -> NDArray[np.float64]:
    return np.array([float(word) for word in line.split()])


def evaluate(x: NDArray[np.float64]) -> NDArray[np.float64]:
    send("evaluate", x)
    return parse(sys.stdin.readline())


def main() -> None:
    # The default limits would stop hybr short of a residual of 1e-8 on systems that it can solve.
    options = {"xtol": 1e-15, "maxfev": 100_000}
    while line := sys.stdin.readline():
        send("done", root(evaluate, parse(line), method="hybr", options=options).x)  # type: ignore[call-overload,unused-ignore]


if __name__ == "__main__":
    main()
