"""Solves the Bratu problem with SciPy's newton_krylov, under an incomplete LU of the first Jacobian.

Usage: krylov.py SIDE LAMBDA TOLERANCE DROP_TOLERANCE
Writes float64s: wall seconds, processor seconds, then the solution.
"""

import sys
import time

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse  # type: ignore[import-untyped,unused-ignore]


def main() -> None:
    side = int(sys.argv[1])
    strength, tolerance, drop = map(float, sys.argv[2:])
    source = strength / (side + 1) ** 2
    line = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(side, side))
    laplacian = sparse.kronsum(line, line, format="csr")
    jacobian = (laplacian - source * sparse.identity(side * side)).tocsc()

    def residual(u: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(laplacian @ u - source * np.exp(u))

    wall, processor = time.perf_counter(), time.process_time()
    factor = sparse.linalg.spilu(
        jacobian,
        drop_tol=drop,
        fill_factor=50,
        permc_spec="MMD_AT_PLUS_A",
        options={"SymmetricMode": True},
    )
    u = optimize.newton_krylov(
        residual,  # type: ignore[arg-type,unused-ignore]
        np.zeros(side * side),
        inner_M=sparse.linalg.LinearOperator(jacobian.shape, factor.solve, dtype=float),
        f_tol=tolerance,
        tol_norm=np.linalg.norm,  # type: ignore[arg-type,unused-ignore]
    )
    times = [time.perf_counter() - wall, time.process_time() - processor]
    sys.stdout.buffer.write(np.concatenate([times, u]).tobytes())


if __name__ == "__main__":
    main()
