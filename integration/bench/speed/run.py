#!/usr/bin/env python3
"""Times saddle against Ipopt 3.11, Ipopt 3.14 and POUNCE, and prints Markdown tables.

    python3 integration/bench/speed/run.py [--rounds 3] [--limit SECONDS] [--only PATTERN] [--same-peers] [WORKLOAD ...]

It installs the peers on first use and needs ../shared. Run it on an idle machine.
A ratio is the best peer's time over ours, for the whole process; its spread is over the rounds.
If every peer is stopped or fails, the limit stands for their time, and ≥ marks the ratio.
"""

import argparse
import json
import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import geometric_mean, median

import models
from peers import AMD, IPOPTS, LEAN, Solver, Toolbox, install
from timing import DISSECTIONS, Run, clock, race, solve, tune, with_threads

HOUR = 3600.0
THEIRS, OURS, SINGLE = range(3)  # the runs of a round
CONTROL = [f"P{i}" for i in range(1, 9)]


@dataclass(frozen=True)
class Comparison:
    """The interleaved runs on one model: the best peer's, ours, and ours on one thread."""

    model: str
    peer: Solver
    rounds: list[tuple[Run, Run, Run]]

    def ratios(self, column: int) -> list[float]:
        return [runs[THEIRS].seconds / runs[column].seconds for runs in self.rounds]

    def seconds(self, column: int) -> float:
        return median(runs[column].seconds for runs in self.rounds)

    def bound(self) -> str:
        return "≥" if self.rounds[0][THEIRS].stopped else ""


@dataclass(frozen=True)
class Bench:
    tools: Toolbox
    folder: Path
    rounds: int
    limit: float | None
    only: str
    same_peers: bool

    def compare(self, files: list[Path], peers: list[Solver], limit: float, least: float = 0) -> None:
        """Prints a row for each model that takes either side over `least` seconds, then their mean."""
        print("| Model | Best peer | Its seconds | Ours | Ratio | One thread | Its MB | Ours |")
        print("|---|---|--:|--:|--:|--:|--:|--:|")
        limit = self.limit or limit
        done, lost, unmatched = [], [], []
        for model in files:
            if not re.search(self.only, model.stem):
                continue
            if not (winner := self.best_peer(peers, model, limit)):
                unmatched.append(model.stem)
            elif not (comparison := self.interleave(model, *winner, limit)):
                lost.append(model.stem)
            elif max(comparison.seconds(THEIRS), comparison.seconds(OURS)) > least:
                done.append(comparison)
                print_row(comparison)
        if done:
            print_means(done)
        print(f"\nLeft out, as saddle does not solve them in {limit:g} s: {', '.join(lost) or 'none'}.")
        print(f"\nLeft out, as every peer fails: {', '.join(unmatched) or 'none'}.")

    def best_peer(self, peers: list[Solver], model: Path, limit: float) -> tuple[Solver, Run] | None:
        """Races the peers, and notes the winner beside the model, as the race is long. Ipopt then tries LEAN too."""
        note = model.with_suffix(".winner")
        if self.same_peers and note.exists():
            peers = [peer for peer in peers if peer.label() == note.read_text()] or peers
        if not (winner := race(self.tools, peers, model, limit)):
            return None
        peer, run = winner
        note.write_text(peer.label())
        if peer.name in IPOPTS and not run.stopped:
            lean = replace(peer, options=peer.options + LEAN)
            if (other := solve(self.tools, lean, model, run.seconds)) and not other.stopped:
                return lean, other
        return winner

    def interleave(self, model: Path, peer: Solver, first: Run, limit: float) -> Comparison | None:
        rounds = []
        for index in range(self.rounds):
            theirs = solve(self.tools, peer, model, HOUR) if index and not first.stopped else first
            ours = solve(self.tools, self.tools.ours(), model, limit)
            if not theirs or not ours or ours.stopped:
                return None
            if not (single := solve(self.tools, self.tools.ours("threads=1"), model, HOUR)):
                return None
            rounds.append((theirs, ours, single))
        return Comparison(model.stem, peer, rounds)

    def control_families(self) -> list[list[Path]]:
        """Boundary control and distributed control. Each is tuned apart, at full size: a smaller grid misleads."""
        return [[models.control(self.folder, name, 200) for name in names] for names in (CONTROL[:4], CONTROL[4:])]

    def control(self) -> None:
        self.compare([model for files in self.control_families() for model in files], self.tools.field(), HOUR)

    def power(self) -> None:
        self.compare([models.power_flow(self.folder, case) for case in models.POWER_FLOW], self.tools.field(), HOUR)

    def large(self) -> None:
        self.compare(models.large(self.folder), self.tools.field(), 60)

    def corpus(self) -> None:
        least = 0.2
        files = models.slow_candidates(
            self.folder, least, lambda model: clock([self.tools.saddle, model, "-AMPL"], least).stopped
        )
        self.compare(files, [*self.tools.field(), self.tools.ipopt("Ipopt 3.11", AMD)], 10, least)

    def small(self) -> None:
        ipopts = [self.tools.ipopt(name, AMD) for name in IPOPTS]
        self.compare(models.hock_schittkowski(self.folder), [*ipopts, self.tools.pounce()], 10)

    def cube(self) -> None:
        # Only here are the fronts large enough for a second BLAS thread to pay.
        peers = [with_threads(peer, 2) for peer in self.tools.field(DISSECTIONS)]
        self.compare([models.cube(self.folder, 40)], peers, HOUR)

    def iteration(self) -> None:
        """One outer iteration on one thread. Ours is the mean in mode paper, set-up included.

        Ipopt's is the mean of its third to eighth, which leaves out its set-up and its later, slower ones.
        """
        print("| Model | Ipopt's settings | Its ms | Ours | Share |\n|---|---|--:|--:|--:|")
        for files in self.control_families():
            ipopt = tune(self.tools, "Ipopt 3.14", files[0])
            for model in files:
                theirs = (first_iterations(ipopt, model, 8) - first_iterations(ipopt, model, 2)) / 6
                run = self.example(str(model), "mode=paper", "inner=hestenes", "threads=1")
                ours = run.seconds / run.iterations()
                figures = f"{1e3 * theirs:.0f} | {1e3 * ours:.0f} | {ours / theirs:.2f}"
                print(f"| {model.stem} | {ipopt.label()} | {figures} |", flush=True)

    def scaling(self) -> None:
        def growth(small: Run, large: Run) -> float:
            return large.seconds / large.iterations() / (small.seconds / small.iterations())

        rounds = range(self.rounds)
        threads = [[self.example("P1:400", f"threads={n}").seconds for n in (1, 2)] for _ in rounds]
        print(f"- Two threads against one, P1 at grid 400: {spread([one / two for one, two in threads])}")
        grids = [(self.example("P1:100"), self.example("P1:316")) for _ in rounds]
        print(f"- Time of an iteration, grid 316 over grid 100: {spread([growth(*runs) for runs in grids])}")
        print(f"- Memory, likewise: {spread([large.megabytes / small.megabytes for small, large in grids])}")
        run = self.example("P1:1000")
        print(f"- P1 at grid 1000: {run.iterations()} iterations, {run.seconds:.0f} s, {run.megabytes / 1024:.1f} GB")

    def threads(self) -> None:
        """One thread against two, with no peer between them: the run that follows a peer's is the slower."""
        files = [*models.large(self.folder), *(model for family in self.control_families() for model in family)]
        files += [models.power_flow(self.folder, case) for case in models.POWER_FLOW]
        print("| Model | One thread's time over two's |\n|---|--:|")
        for model in (model for model in files if re.search(self.only, model.stem)):
            times = [[self.example(str(model), f"threads={n}").seconds for n in (1, 2)] for _ in range(self.rounds + 1)]
            print(f"| {model.stem} | {spread([one / two for one, two in times[1:]])} |", flush=True)

    def multigrid(self) -> None:
        """Multigrid on P5 in 3-D: against direct, as the mesh grows, and under each N. It needs no peer."""
        rounds = range(self.rounds)
        for threads in ("threads=1", "threads=2"):
            pairs = [[self.example("P5-3D:40", threads, f"inner={s}") for s in ("direct", "auto")] for _ in rounds]
            print(f"- direct over auto, grid 40, {threads}: {spread([a.seconds / b.seconds for a, b in pairs])}")
        small, large = self.example("P5-3D:46"), self.example("P5-3D:100")
        print(f"- Grid 100: {large.seconds:.0f} s and {large.megabytes / 1024:.1f} GB,", end=" ")
        print(f"or {large.seconds / small.seconds:.1f} and {large.megabytes / small.megabytes:.1f} times grid 46's")
        print("\n| Mode | N | Outer | Inner | Seconds |\n|---|--:|--:|--:|--:|")
        for mode in ("paper", "auto"):
            for memory in (0, 4):
                runs = [self.example("P5-3D:40", "inner=multigrid", f"mode={mode}", f"memory={memory}") for _ in rounds]
                counts = f"{runs[0].iterations()} | {runs[0].inner_iterations()}"
                print(f"| {mode} | {memory} | {counts} | {spread([run.seconds for run in runs])} |", flush=True)

    def example(self, *arguments: str) -> Run:
        run = clock([self.tools.saddle, "solve", "-q", *arguments], HOUR)
        if not run.finished:
            raise SystemExit(f"saddle solve {' '.join(arguments)} failed: {run.output}")
        return run


WORKLOADS: dict[str, Callable[[Bench], None]] = {
    "control": Bench.control,
    "power": Bench.power,
    "large": Bench.large,
    "corpus": Bench.corpus,
    "small": Bench.small,
    "cube": Bench.cube,
    "iteration": Bench.iteration,
    "scaling": Bench.scaling,
    "threads": Bench.threads,
    "multigrid": Bench.multigrid,
}


def first_iterations(ipopt: Solver, model: Path, count: int) -> float:
    output = clock([ipopt.executable, model, f"max_iter={count}", *ipopt.options], HOUR, ipopt.environment).output
    return float(json.loads(output.splitlines()[-1])["seconds"])


def spread(values: list[float]) -> str:
    return f"{median(values):.2f}" + (f" ({min(values):.2f}–{max(values):.2f})" if len(values) > 1 else "")


def print_row(c: Comparison) -> None:
    bound = c.bound()
    seconds = f"{bound}{c.seconds(THEIRS):.3f} | {c.seconds(OURS):.3f}"
    ratios = f"{bound}{spread(c.ratios(OURS))} | {bound}{spread(c.ratios(SINGLE))}"
    megabytes = " | ".join(f"{max(runs[column].megabytes for runs in c.rounds):.0f}" for column in (THEIRS, OURS))
    peer = "none" if bound else c.peer.label().replace(" ".join(LEAN), "lean")
    print(f"| {c.model} | {peer} | {seconds} | {ratios} | {megabytes} |", flush=True)


def print_means(done: list[Comparison]) -> None:
    bound = max(c.bound() for c in done)
    for column, label in ((OURS, "All threads"), (SINGLE, "One thread")):
        means = [geometric_mean(ratios) for ratios in zip(*(c.ratios(column) for c in done), strict=True)]
        worst = min(done, key=lambda c: median(c.ratios(column)))
        print(f"\n{label}: geometric mean {bound}{spread(means)} over {len(done)} models;", end=" ")
        print(f"least {worst.bound()}{median(worst.ratios(column)):.2f}, on {worst.model}.")
    gains = {c.model: c.seconds(SINGLE) / c.seconds(OURS) for c in done}
    model = min(gains, key=gains.__getitem__)
    print(f"\nAll threads against one: {geometric_mean(gains.values()):.2f}; least {gains[model]:.2f}, on {model}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD", help=f"{', '.join(WORKLOADS)}; all by default")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--limit", type=float, help="seconds after which a solver is stopped; each workload has its own"
    )
    parser.add_argument("--only", default="", metavar="PATTERN", help="compare only the models whose names match")
    parser.add_argument("--same-peers", action="store_true", help="time the winner of each model's last race alone")
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir(), "saddle-speed"))
    args = parser.parse_args()
    if unknown := set(args.workloads) - set(WORKLOADS):
        parser.error(f"no workload {', '.join(unknown)}; give any of {', '.join(WORKLOADS)}")
    bench = Bench(install(args.cache), args.cache, args.rounds, args.limit, args.only, args.same_peers)
    for name in args.workloads or WORKLOADS:
        print(f"\n## {name}\n", flush=True)
        WORKLOADS[name](bench)


if __name__ == "__main__":
    main()
