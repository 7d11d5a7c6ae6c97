#!/usr/bin/env python3
"""Times saddle against Ipopt 3.11, Ipopt 3.14 and POUNCE, and prints Markdown tables.

    python3 integration/bench/speed/run.py [--rounds 3] [WORKLOAD ...]

It installs the peers on first use and needs ../shared. Run it on an idle machine.
A ratio is the best peer's time over ours, for the whole process; its spread is over the rounds.
"""

import argparse
import json
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, median

import models
from peers import IPOPTS, TUNED_IPOPTS, Solver, Toolbox, install
from timing import DISSECTIONS, Run, clock, race, solve, tune, with_threads

HOUR = 3600.0
CONTROL = [f"P{i}" for i in range(1, 9)]


@dataclass(frozen=True)
class Comparison:
    """The interleaved runs on one model: the best peer's, ours, and ours on one thread."""

    model: str
    peer: Solver
    rounds: list[tuple[Run, Run, Run]]

    def ratios(self, column: int) -> list[float]:
        return [runs[0].seconds / runs[column].seconds for runs in self.rounds]


@dataclass(frozen=True)
class Bench:
    tools: Toolbox
    folder: Path
    rounds: int

    def tuned_peers(self, sample: Path) -> list[Solver]:
        return [*(tune(self.tools, name, sample) for name in TUNED_IPOPTS), self.tools.pounce()]

    def compare(self, files: list[Path], peers: list[Solver], limit: float, least: float = 0) -> None:
        """Prints a row for each model that takes the best peer over `least` seconds, then their mean."""
        print("| Model | Best peer | Its seconds | Ours | Ratio | One thread | Its MB | Ours |")
        print("|---|---|--:|--:|--:|--:|--:|--:|")
        done, lost = [], []
        for model in files:
            winner = race(self.tools, peers, model, limit)
            if winner is None or winner[1].seconds <= least:
                continue
            if comparison := self.interleave(model, *winner, limit):
                done.append(comparison)
                print_row(comparison)
            else:
                lost.append(model.stem)
        for column, label in ((1, "All threads"), (2, "One thread")) if done else ():
            means = [geometric_mean(ratios) for ratios in zip(*(c.ratios(column) for c in done), strict=True)]
            worst = min(done, key=lambda c: median(c.ratios(column)))
            print(f"\n{label}: geometric mean {spread(means)} over {len(done)} models;", end=" ")
            print(f"least {median(worst.ratios(column)):.2f}, on {worst.model}.")
        print(f"\nSolved by a peer and not by saddle, so left out: {', '.join(lost) or 'none'}.")

    def interleave(self, model: Path, peer: Solver, first: Run, limit: float) -> Comparison | None:
        rounds = []
        for index in range(self.rounds):
            theirs = solve(self.tools, peer, model, HOUR) if index else first
            ours = solve(self.tools, self.tools.ours(), model, limit)
            single = ours and solve(self.tools, self.tools.ours("threads=1"), model, HOUR)
            if not (theirs and ours and single):
                return None
            rounds.append((theirs, ours, single))
        return Comparison(model.stem, peer, rounds)

    def control_families(self) -> list[list[Path]]:
        """Boundary control and distributed control. Each is tuned apart, at full size: a smaller grid misleads."""
        return [[models.control(self.folder, name, 200) for name in names] for names in (CONTROL[:4], CONTROL[4:])]

    def control(self) -> None:
        families = self.control_families()
        peers = {peer.label(): peer for files in families for peer in self.tuned_peers(files[0])}
        self.compare([model for files in families for model in files], list(peers.values()), HOUR)

    def power(self) -> None:
        files = [models.power_flow(self.folder, case) for case in models.POWER_FLOW]
        self.compare(files, self.tuned_peers(files[0]), HOUR)

    def corpus(self) -> None:
        ipopts = [self.tools.ipopt(name, ordering) for name in TUNED_IPOPTS for ordering in (0, 5)]
        self.compare(models.slow_candidates(self.folder), [*ipopts, self.tools.pounce()], 10, least=0.2)

    def small(self) -> None:
        ipopts = [self.tools.ipopt(name, 0) for name in IPOPTS]
        self.compare(models.hock_schittkowski(self.folder), [*ipopts, self.tools.pounce()], 10)

    def cube(self) -> None:
        # The orderings race whole solves: PORD wins the first iteration, and loses the solve severalfold.
        ipopts = [self.tools.ipopt(name, ordering) for name in TUNED_IPOPTS for ordering in DISSECTIONS]
        # Only here are the fronts large enough for a second BLAS thread to pay.
        peers = [with_threads(peer, 2) for peer in (*ipopts, self.tools.pounce())]
        self.compare([models.cube(self.folder, 40)], peers, HOUR)

    def iteration(self) -> None:
        """One outer iteration on one thread. Ours is the mean in mode paper, set-up included.

        Ipopt's is the mean of its third to eighth, which leaves out its set-up and its later, slower ones.
        """
        print("| Model | Ipopt's settings | Its ms | Ours | Share |\n|---|---|--:|--:|--:|")
        for files in self.control_families():
            ipopt = tune(self.tools, "Ipopt 3.11", files[0])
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

    def example(self, *arguments: str) -> Run:
        run = clock([self.tools.saddle, "solve", "-q", *arguments], HOUR)
        if not run.finished:
            raise SystemExit(f"saddle solve {' '.join(arguments)} failed: {run.output}")
        return run


WORKLOADS: dict[str, Callable[[Bench], None]] = {
    "control": Bench.control,
    "power": Bench.power,
    "corpus": Bench.corpus,
    "small": Bench.small,
    "cube": Bench.cube,
    "iteration": Bench.iteration,
    "scaling": Bench.scaling,
}


def first_iterations(ipopt: Solver, model: Path, count: int) -> float:
    output = clock([ipopt.executable, model, f"max_iter={count}", *ipopt.options], HOUR, ipopt.environment).output
    return float(json.loads(output.splitlines()[-1])["seconds"])


def spread(values: list[float]) -> str:
    return f"{median(values):.2f}" + (f" ({min(values):.2f}–{max(values):.2f})" if len(values) > 1 else "")


def print_row(c: Comparison) -> None:
    theirs, ours = ([runs[column] for runs in c.rounds] for column in (0, 1))
    seconds = " | ".join(f"{median(run.seconds for run in runs):.3f}" for runs in (theirs, ours))
    megabytes = " | ".join(f"{max(run.megabytes for run in runs):.0f}" for runs in (theirs, ours))
    ratios = f"{spread(c.ratios(1))} | {spread(c.ratios(2))}"
    print(f"| {c.model} | {c.peer.label()} | {seconds} | {ratios} | {megabytes} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD", help=f"{', '.join(WORKLOADS)}; all by default")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir(), "saddle-speed"))
    args = parser.parse_args()
    if unknown := set(args.workloads) - set(WORKLOADS):
        parser.error(f"no workload {', '.join(unknown)}; give any of {', '.join(WORKLOADS)}")
    bench = Bench(install(args.cache), args.cache, args.rounds)
    for name in args.workloads or WORKLOADS:
        print(f"\n## {name}\n", flush=True)
        WORKLOADS[name](bench)


if __name__ == "__main__":
    main()
