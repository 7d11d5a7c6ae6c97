"""Times whole solver processes, and finds the best peer on a model."""

import json
import os
import re
import signal
import subprocess
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from models import published
from peers import AMD, AMF, METIS, PEER_THREADS, PORD, QAMD, SCOTCH, Solver, Toolbox

# What run_corpus.py calls solved.
FEASIBILITY, OPTIMALITY = 1e-6, 1e-4
SAME_MINIMUM = 1e-2  # of a published objective. P8 has a stationary point at 0, which Ipopt can take for the answer
ORDERINGS = (METIS, AMD, AMF, SCOTCH, PORD, QAMD)
DISSECTIONS = (METIS, SCOTCH, PORD)


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str
    finished: bool
    stopped: bool  # at its limit, which is then its seconds

    def iterations(self) -> int:
        found = re.search(r"Number of Iterations\.*:\s+(\d+)|(\d+) iterations", self.output)
        return int(found[1] or found[2]) if found else 0

    def inner_iterations(self) -> int:
        found = re.search(r"\((\d+) inner\)", self.output)
        return int(found[1]) if found else 0


def clock(command: Sequence[str | Path], limit: float, environment: dict[str, str] | None = None) -> Run:
    """Runs a command from start to exit, and kills it at the limit."""
    # A forced core type would keep OpenBLAS off its best kernels.
    inherited = {k: v for k, v in os.environ.items() if k not in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")}
    began = time.perf_counter()
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=inherited | (environment or {})
    ) as process:
        # Popen.kill would reap a process that has just ended, and its usage would be lost.
        watchdog = threading.Timer(limit, os.kill, (process.pid, signal.SIGKILL))
        watchdog.start()
        output = process.stdout.read() if process.stdout else b""
        watchdog.cancel()
        watchdog.join()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
    stopped = status != 0 and seconds >= limit
    text = output.decode(errors="replace")
    return Run(limit if stopped else seconds, usage.ru_maxrss / 1024, text, status == 0, stopped)


def with_threads(peer: Solver, threads: int) -> Solver:
    return replace(peer, environment=dict.fromkeys(PEER_THREADS, str(threads)))


def solve(tools: Toolbox, solver: Solver, model: Path, limit: float) -> Run | None:
    """Times one solve from .nl to .sol. It returns None unless check_sol accepts the answer, or it is stopped."""
    if not solver.reads_binary:
        model = tools.text_form(model)
    answer = model.with_suffix(".sol")
    answer.unlink(missing_ok=True)
    run = clock([solver.executable, model, "-AMPL", "tol=1e-8", *solver.options], limit, solver.environment)
    if not run.finished:
        return run if run.stopped else None
    checked = subprocess.run([tools.judge, model, answer], capture_output=True, text=True, check=False)
    if checked.returncode:
        return None
    verdict = json.loads(checked.stdout.splitlines()[-1])
    violation, residual = verdict["rel_violation"], verdict["dual_residual"]
    if (objective := published(model)) and not abs(verdict["objective"] / objective - 1) <= SAME_MINIMUM:
        return None
    claimed = 0 <= verdict["solve_result_num"] < 100 and violation is not None and residual is not None
    return run if claimed and violation <= FEASIBILITY and residual <= OPTIMALITY else None


def tune(tools: Toolbox, name: str, model: Path) -> Solver:
    """Returns an Ipopt at the mumps_pivot_order that is fastest over the first five iterations of a model."""
    best, limit = tools.ipopt(name, ORDERINGS[0]), 3600.0
    for ordering in ORDERINGS:
        ipopt = tools.ipopt(name, ordering)
        run = clock([ipopt.executable, model, "max_iter=5", *ipopt.options], limit, ipopt.environment)
        if run.finished and run.iterations() and run.seconds < limit:
            best, limit = ipopt, run.seconds
    return best


def race(tools: Toolbox, peers: list[Solver], model: Path, limit: float) -> tuple[Solver, Run] | None:
    """Returns the fastest peer, which it moves to the front. A peer is stopped once it cannot win.

    If none solves the model in time, that is the first to have been stopped.
    """
    best: tuple[Solver, Run] | None = None
    for peer in peers:
        if (run := solve(tools, peer, model, limit)) and (best is None or run.seconds < limit):
            best, limit = (peer, run), run.seconds
    if best:
        peers.sort(key=lambda peer: peer is not best[0])
    return best
