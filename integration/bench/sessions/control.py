"""Times a tick of model-predictive control: saddle from Python and from Go, against CasADi with Ipopt and with fatrop.

    python integration/bench/sessions/control.py [--horizons 40 400] [--ticks 100] [--jit]

It needs the Python client, casadi and Go. Every solver sees the same states of a disturbed plant, solves to 1e-8, and
starts from its own last plan and duals, moved on a step; CasADi gives fatrop no duals. Each peer runs at the best of
several settings. The solvers take turns, and each is reported at its best round.
"""

import argparse
import json
import math
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from typing import Any

import casadi
import numpy as np
from plants import PLANTS, Plant, Text

import saddle

FIRST_BARRIERS = (1e-3, 1e-5, 1e-7, 1e-9)
# Ipopt without the safeguards of its linear algebra, which these problems do not need.
LEAN_IPOPT: dict[str, Any] = {
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_mem_percent": 20,
    "min_refinement_steps": 0,
}
LEAN_IPOPT |= {"mumps_pivot_order": 0, "fast_step_computation": "yes"}
SETTINGS: dict[str, list[dict[str, Any]]] = {
    "ipopt": [
        {"mu_init": barrier, "sb": "yes", "warm_start_init_point": "yes", **lean}
        | {f"warm_start_{key}": 1e-9 for key in ("bound_push", "bound_frac", "mult_bound_push")}
        for barrier in FIRST_BARRIERS
        for lean in ({}, LEAN_IPOPT)
    ],
    "fatrop": [dict.fromkeys(("mu_init", "bound_push", "bound_frac"), barrier) for barrier in FIRST_BARRIERS],
}
TRIAL_TICKS = 20  # that choose among the settings
ROUNDS = 3
DISTURBANCE = 0.02  # of each speed, at each tick

Tick = Callable[[list[float]], tuple[Any, int]]  # from a state to a plan and its iterations


class Task:
    """A plan is x_0, u_0, x_1, …, x_N. Its rows are the first state, then the steps."""

    def __init__(self, plant: Plant, horizon: int) -> None:
        self.plant, self.horizon, self.nx = plant, horizon, len(plant.start)
        self.stage = len(plant.weights)
        self.size = horizon * self.stage + self.nx
        self.upper = np.resize([math.inf] * self.nx + plant.most, self.size)
        self.later = np.arange(self.size)
        self.later[: -self.stage] += self.stage

    def formulas(self) -> dict[str, Any]:
        plant, stage, last = self.plant, self.stage, self.horizon - 1
        z = [Text(f"z[{stage}*k + {i}]") for i in range(stage + self.nx)]
        cost = " + ".join(f"{w}*{z[i + stage if i < self.nx else i]}^2" for i, w in enumerate(plant.weights))
        after = plant.advance(Text, z[: self.nx], z[self.nx : stage])
        steps = [f"{z[stage + i]} = {value} for k in 0..{last}" for i, value in enumerate(after)]
        return {
            "minimize": f"sum({cost} for k in 0..{last})",
            "constraints": [f"z[i] = state[i] for i in 0..{self.nx - 1}", *steps],
        }

    def later_rows(self) -> Any:
        """Where each of saddle's row duals comes from, a step on."""
        steps = self.nx + np.arange(self.nx * self.horizon).reshape(self.nx, self.horizon)
        return np.concatenate([steps[:, 0], np.hstack([steps[:, 1:], steps[:, -1:]]).ravel()])


def saddle_tick(task: Task, session: saddle.Session) -> Tick:
    start, rows = None, task.later_rows()

    def tick(state: list[float]) -> tuple[Any, int]:
        nonlocal start
        result = session.solve(parameters={"state": state}, start=start)
        if not result.success:
            raise RuntimeError(result.message)
        start = {key: result[key][task.later] for key in ("x", "lower_duals", "upper_duals")}
        start["row_duals"] = result.row_duals[rows]
        return result.x, result.nit

    return tick


def casadi_solver(task: Task, peer: str, settings: dict[str, Any], *, jit: bool) -> Any:
    plant, nx, stage = task.plant, task.nx, task.stage
    z, state = casadi.SX.sym("z", task.size), casadi.SX.sym("state", nx)
    cost: Any = 0
    rows: list[Any] = []
    for k in range(task.horizon):
        v = casadi.vertsplit(z[k * stage : (k + 1) * stage + nx])
        cost += sum(w * v[i + stage if i < nx else i] ** 2 for i, w in enumerate(plant.weights))
        rows.append(casadi.vertcat(*v[stage:]) - casadi.vertcat(*plant.advance(casadi, v[:nx], v[nx:stage])))
    rows.insert(1, z[:nx] - state)  # fatrop wants a stage's step before its other rows
    options: dict[str, Any] = {"print_time": False, "calc_lam_p": False, "oracle_options": {"cse": True}}
    options[peer] = {"print_level": 0, "tol": 1e-8, **settings}
    if jit:
        options |= {"jit": True, "compiler": "shell", "jit_cleanup": False}
        options["jit_options"] = {"flags": ["-O2", "-march=native"], "cleanup": False}
    if peer == "fatrop":
        options |= {"structure_detection": "auto", "equality": [True] * nx * len(rows)}
    return casadi.nlpsol("solver", peer, {"x": z, "p": state, "f": cost, "g": casadi.vertcat(*rows)}, options)


def casadi_tick(task: Task, solver: Any) -> Tick:
    steps = np.arange(task.nx * (task.horizon + 1)).reshape(-1, task.nx)
    later_rows = steps[[2, 0, *range(3, task.horizon + 1), task.horizon]].ravel()
    bounds = {"lbx": casadi.DM(-task.upper), "ubx": casadi.DM(task.upper), "lbg": 0, "ubg": 0}
    start: dict[str, Any] = {}

    def tick(now: list[float]) -> tuple[Any, int]:
        answer = solver(p=now, **bounds, **start)
        plan = answer["x"].full().ravel()
        start.update(x0=plan[task.later], lam_x0=answer["lam_x"].full()[task.later])
        start.update(lam_g0=answer["lam_g"].full()[later_rows])
        return plan, 0

    return tick


def run(tick: Tick, states: list[list[float]], plans: list[Any]) -> float:
    """Returns the median tick in milliseconds, or infinity if the plans are not those given."""
    times = []
    for state, wanted in zip(states, plans, strict=True):
        began = time.perf_counter()
        plan, _ = tick(state)
        times.append(time.perf_counter() - began)
        if not np.abs(plan - wanted).max() < 1e-2:
            return math.inf
    return 1000 * statistics.median(times[1:])


def best_solver(task: Task, peer: str, states: list[list[float]], plans: list[Any], *, jit: bool) -> Any:
    def trial(settings: dict[str, Any]) -> float:
        tick = casadi_tick(task, casadi_solver(task, peer, settings, jit=False))
        return run(tick, states[:TRIAL_TICKS], plans[:TRIAL_TICKS])

    return casadi_solver(task, peer, min(SETTINGS[peer], key=trial), jit=jit)


def in_go(task: Task, states: list[list[float]]) -> tuple[float, float]:
    """Returns the median tick in milliseconds, and the allocations of a mean one."""
    bounds = np.minimum(task.upper, 1e20).tolist()
    job = {"upper": bounds, "states": states, "later": task.later.tolist(), "laterRows": task.later_rows().tolist()}
    command = ["go", "run", ".", "control"]
    text = json.dumps(task.formulas() | job)
    done = subprocess.run(command, cwd=Path(__file__).parent, input=text, stdout=subprocess.PIPE, text=True, check=True)
    figures = json.loads(done.stdout)
    return figures["milliseconds"], figures["allocations"]


def compare(task: Task, ticks: int, *, jit: bool) -> None:
    plant, nx, random = task.plant, task.nx, np.random.default_rng(1)
    variables = {"z": saddle.Variable(lower=-task.upper, upper=task.upper)}
    problem = saddle.Formulas(variables, parameters={"state": plant.start}, **task.formulas())
    states, plans, iterations = [plant.start], [], []
    with saddle.Session(problem) as session:
        tick = saddle_tick(task, session)
        for _ in range(ticks):
            plan, count = tick(states[-1])
            noise = np.repeat([0, DISTURBANCE], nx // 2) * random.standard_normal(nx)
            states.append((plan[task.stage : task.stage + nx] + noise).tolist())
            plans.append(plan)
            iterations.append(count)
    states.pop()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):  # where CasADi compiles
        peers = [best_solver(task, peer, states, plans, jit=jit) for peer in SETTINGS]
    rounds = []
    for _ in range(ROUNDS):
        with saddle.Session(problem) as session:
            ours = [run(saddle_tick(task, session), states, plans), *in_go(task, states)]
        rounds.append(ours + [run(casadi_tick(task, solver), states, plans) for solver in peers])
    python, go, allocations, ipopt, fatrop = np.min(rounds, axis=0)
    cells = [f"{milliseconds:.2f}" for milliseconds in (python, go, ipopt, fatrop)]
    cells += [f"{ratio:.1f}" for ratio in (ipopt / python, fatrop / python, fatrop / go)]
    cells += [f"{statistics.median(iterations):.0f}", f"{allocations:.0f}"]
    print(f"| {plant.name} | {task.horizon} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--horizons", type=int, nargs="+", default=[40, 400])
    parser.add_argument("--ticks", type=int, default=100)
    parser.add_argument("--jit", action="store_true", help="have CasADi compile its functions; slow at long horizons")
    arguments = parser.parse_args()
    headings = ["Plant", "Horizon", "Python, ms", "Go, ms", "Ipopt, ms", "fatrop, ms", "Ipopt/Python", "fatrop/Python"]
    headings += ["fatrop/Go", "Iterations", "Allocations"]
    print(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    for horizon in arguments.horizons:
        for plant in PLANTS:
            compare(Task(plant, horizon), arguments.ticks, jit=arguments.jit)


if __name__ == "__main__":
    main()
