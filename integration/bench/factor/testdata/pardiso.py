"""Times MKL Pardiso on request, as peers.c does its solvers: pardiso.py FILE THREADS definite|indefinite.

It calls the library that pypardiso loads, and so spares the copies that its wrapper makes.
"""

import ctypes
import itertools
import sys
import time

import numpy as np
import pypardiso  # type: ignore[import-not-found,import-untyped,unused-ignore]
from scipy import sparse  # type: ignore[import-untyped,unused-ignore]

# Pardiso's phases, and places in its iparm, from 0.
ANALYZE, FACTORIZE, SOLVE, RELEASE = 11, 22, 33, -1
CUSTOM, ORDERING, PERTURBATION, KILOBYTES = 0, 1, 9, slice(15, 17)
PIVOTING, TWO_LEVEL, FROM_ZERO = 20, 23, 34

path, threads, kind = sys.argv[1], int(sys.argv[2]), sys.argv[3]
clock = time.process_time if threads == 1 else time.perf_counter
library = pypardiso.PyPardisoSolver().libmkl
library.MKL_Set_Num_Threads(threads)

with open(path, "rb") as file:
    n = int(np.fromfile(file, np.int32, 1)[0])
    starts = np.fromfile(file, np.int32, n + 1)
    rows = np.fromfile(file, np.int32, starts[-1])
    upper = sparse.csc_matrix((np.fromfile(file, float, starts[-1]), rows, starts), (n, n)).tocsr()
    rhs = np.fromfile(file, float, n)


class Pardiso:
    """An analysed matrix at one setting."""

    def __init__(self, ordering: int, two_level: int, pivoting: int) -> None:
        self.setting = f"Pardiso, iparm[1]={ordering}, [23]={two_level}, [20]={pivoting}"
        self.handle, self.x = np.zeros(64, np.int64), np.zeros(n)
        self.iparm = np.zeros(64, np.int32)
        self.iparm[[CUSTOM, FROM_ZERO, PERTURBATION]] = 1, 1, 8
        self.iparm[[ORDERING, TWO_LEVEL, PIVOTING]] = ordering, two_level, pivoting
        self.analysis = self.run(ANALYZE)

    def run(self, phase: int) -> float:
        one, silent, error = (np.array([value], np.int32) for value in (1, 0, 0))
        kind_phase_order = np.array([[2 if kind == "definite" else -2], [phase], [n]], np.int32)
        arrays = [self.handle, one, one, *kind_phase_order, upper.data, upper.indptr, upper.indices]
        arrays += [np.zeros(n, np.int32), one, self.iparm, silent, rhs, self.x, error]
        pointers = [ctypes.c_void_p(np.asarray(array).ctypes.data) for array in arrays]
        began = clock()
        library["pardiso"](*pointers)
        if error[0]:
            sys.exit(f"{self.setting}: error {error[0]} in phase {phase}")
        return clock() - began


def fastest() -> Pardiso:
    """Races minimum degree and METIS, both factorisation algorithms, and both kinds of pivot."""
    times = {}
    for setting in itertools.product((0, 2), (0, 1), (0,) if kind == "definite" else (0, 1)):
        if setting[:2] != (0, 1):  # the two-level algorithm needs METIS
            solver = Pardiso(*setting)
            times[setting] = min(solver.run(FACTORIZE) for _ in range(3))
            solver.run(RELEASE)
    return Pardiso(*min(times, key=times.__getitem__))


def main() -> None:
    solver = fastest()
    print(solver.analysis, "nan", solver.setting, flush=True)  # not every algorithm counts its operations
    for _ in sys.stdin:
        seconds = solver.run(FACTORIZE), min(solver.run(SOLVE) for _ in range(2))
        time.sleep(0.3 * (threads > 1))  # until OpenMP's threads stop spinning
        error, memory = np.abs(solver.x - 1).mean(), 1024.0 * solver.iparm[KILOBYTES].sum()
        print(*seconds, error, memory, flush=True)


if __name__ == "__main__":
    main()
