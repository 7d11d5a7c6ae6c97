#!/usr/bin/env python3
"""Counts what saddle solves, with default options, on every set of models in ../shared.

    python3 integration/bench/corpus/count.py [--reference FOLDER] [SET ...]

It needs Debian's coinor-libipopt-dev, libamplsolver-dev and libopenblas-dev, to build the judge.
"""

import argparse
import csv
import gzip
import importlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[3]
SHARED = ROOT.parent / "shared"
JOBS = f"--jobs={os.cpu_count()}"
STRICT = {"cute": ["--strict"], "engineering": ["--strict"], "hard": []}
E226_CONSTANT = 7.113  # which its published optimum leaves out


@dataclass
class Outcome:
    status: str
    objective: float
    rules: list[str]  # the one that accepted each step

    def reaches(self, value: float, tolerance: float) -> bool:
        return self.status == "STATUS_OPTIMAL" and abs(self.objective - value) <= tolerance


@dataclass
class Corpus:
    folder: Path
    references: Path | None  # where reference.py left the peers' answers
    optima: dict[str, str] = field(default_factory=lambda: {r["name"]: r["value"] for r in rows("corpus/optima.tsv")})

    def solve(self, *arguments: str | Path) -> Outcome:
        command = [self.folder / "saddle", "solve", "--json", *arguments]
        lines = subprocess.run(command, capture_output=True, text=True, check=False).stdout.splitlines()
        events = [json.loads(line) for line in lines]
        result = next((e["result"] for e in events if "result" in e), {"status": "CRASH", "objective": "NaN"})
        rules = [e["iteration"]["rule"] for e in events if "iteration" in e]
        return Outcome(result["status"], float(result["objective"]), rules)

    def solve_all(self, inputs: Iterable[str | Path], *options: str) -> list[Outcome]:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return list(pool.map(lambda name: self.solve(name, "threads=1", *options), inputs))

    def table(self, script: str, *arguments: str | Path) -> list[list[str]]:
        """Runs a tool that judges saddle's answers, prints its last line, and returns its rows."""
        command: list[str | Path] = [sys.executable, "-B", SHARED / "tools" / script, *arguments]
        command += ["--judge", self.folder / "check_sol", "--solver", f"{self.folder}/saddle threads=1"]
        lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
        print(lines[-1].lstrip("# "))
        return [line.split("\t") for line in lines if not line.startswith("#")]

    def judged(self, script: str, *arguments: str | Path) -> list[dict[str, str]]:
        heads, *table = self.table(script, *arguments)
        outcomes = [dict(zip(heads, row, strict=True)) for row in table]
        print_misses(f"{o['name']} ({o['verdict']})" for o in outcomes if o["verdict"] != "solved")
        return outcomes

    def against(self, folder: str, stored: str) -> None:
        models = SHARED / "corpus" / folder
        reference = self.references.resolve() / f"{folder}.tsv" if self.references else SHARED / stored
        outcomes = self.judged("run_corpus.py", JOBS, models, f"--reference={reference}", *STRICT[folder])
        theirs = {r["name"]: float(r["objective"]) for r in rows(reference) if r["verdict"] == "solved"}
        gains = [
            (theirs[o["name"]] - float(o["objective"]))
            * sense(models / f"{o['name']}.nl.gz")
            / max(1, abs(theirs[o["name"]]))
            for o in outcomes
            if o["verdict"] == "solved" and o["name"] in theirs
        ]
        print(
            f"Our objective is better on {sum(g > 1e-4 for g in gains)}, and worse on {sum(g < -1e-4 for g in gains)}"
        )

    def flowsheets(self) -> None:
        self.judged("run_flowsheets.py", SHARED / "corpus/flowsheets")

    def units(self) -> None:
        models = sorted((SHARED / "corpus/cute").glob("hs[0-9][0-9][0-9].nl.gz"))
        for seed in range(1, 6):
            table = self.table("other_units.py", JOBS, f"--seed={seed}", *models)
            print_misses(f"{name}, {kind} ({verdict})" for name, kind, verdict in table if verdict != "solved")

    def share(self) -> None:
        """The share of steps that the paper's test accepts, on the models that take under a second."""
        files = sorted(f for folder in ("cute", "engineering") for f in (SHARED / "corpus" / folder).iterdir())
        solved = [o for o in self.solve_all(files, "max_cpu_time=1") if o.status == "STATUS_OPTIMAL" and o.rules]
        shares = [(o.rules.count("RULE_NONMONOTONE"), len(o.rules)) for o in solved]
        overall = sum(a for a, _ in shares) / sum(n for _, n in shares)
        mean = sum(a / n for a, n in shares) / len(shares)
        print(
            f"(47) accepted {overall:.0%} of all steps on {len(solved)} models, and {mean:.0%} of a model's on average"
        )

    def traps(self) -> None:
        subprocess.run([sys.executable, "-B", SHARED / "tools/hard_cases.py", self.folder / "saddle"], check=False)

    def write_case(self, packed: Path, load: float = 1) -> Path:
        opf = tool("opf_nl")
        text = gzip.decompress(packed.read_bytes()).decode()
        buses = [[*bus[:2], load * bus[2], load * bus[3], *bus[4:]] for bus in opf.table(text, "bus")]
        table = "".join(" ".join(map(str, bus)) + ";\n" for bus in buses)
        path = self.folder / packed.name.replace(".m.gz", ".nl")
        head, _, rest = text.partition("mpc.bus = [")
        path.write_text(opf.build(f"{head}mpc.bus = [\n{table}];{rest.partition('];')[2]}").to_nl("opf")[0])
        return path

    def opf(self) -> None:
        cases = map(self.write_case, sorted((SHARED / "corpus/opf").iterdir()))
        outcomes = self.judged("run_corpus.py", JOBS, "--limit=120", *cases)
        published = {o["name"]: float(self.optima[f"opf/{o['name']}.m"]) for o in outcomes}
        good = [o for o in outcomes if o["verdict"] == "solved"]
        near = sum(abs(float(o["objective"]) / published[o["name"]] - 1) <= 1e-4 for o in good)
        print(f"{near} of {len(outcomes)} at the published objective, which has five digits")

    def warm(self) -> None:
        print("| Case | Cold | Warm |\n|---|--:|--:|")
        for packed in sorted((SHARED / "corpus/opf").iterdir(), key=lambda f: f.stat().st_size):
            saved = self.folder / "solution.json"
            self.solve(self.write_case(packed), "--out", saved)
            changed = self.write_case(packed, load=0.99)  # more load leaves the congested cases infeasible
            runs = self.solve(changed), self.solve(changed, "--warm-start", saved)
            counts = " | ".join(str(len(o.rules)) if o.status == "STATUS_OPTIMAL" else o.status for o in runs)
            print(f"| {changed.stem.removeprefix('pglib_opf_')} | {counts} |", flush=True)

    def programs(self, folder: str) -> None:
        files = sorted((SHARED / "corpus" / folder).iterdir())
        tally: dict[str, list[bool]] = {}
        misses = []
        for file, outcome in zip(files, self.solve_all(files), strict=True):
            name = file.name.removesuffix(".gz")
            if name.startswith("infeas_"):
                kind, right = "called infeasible", outcome.status == "STATUS_INFEASIBLE"
            else:
                value = float(self.optima[f"{folder}/{name}"]) + (E226_CONSTANT if name == "e226.mps" else 0)
                kind, right = "at the published optimum", outcome.reaches(value, 1e-6 * max(1, abs(value)))
            tally.setdefault(kind, []).append(right)
            if not right:
                misses.append(f"{name} ({outcome.status}, {outcome.objective:.9g})")
        print("; ".join(f"{sum(rights)} of {len(rights)} {kind}" for kind, rights in tally.items()))
        print_misses(misses)

    def table3(self, title: str, inputs: Callable[[str, str], str | Path | None], *options: str) -> None:
        runs = {i: float(r["objective"]) for r in rows("table3.tsv") if (i := inputs(r["problem"], r["grid"]))}
        outcomes = self.solve_all(runs, *options)
        near = sum(o.reaches(value, 1e-6) for o, value in zip(outcomes, runs.values(), strict=True))
        print(f"- {title}: {near} of {len(runs)} within 1e-6, in {sum(len(o.rules) for o in outcomes)} iterations")

    def control(self) -> None:
        self.table3("auto", lambda name, grid: f"{name}:{grid}")
        self.table3("auto, direct starts", lambda name, grid: f"{name}:{grid}:direct" if name <= "P4" else None)

    def paper(self) -> None:
        def file(name: str, grid: str) -> Path:
            path = self.folder / f"{name}_{grid}.nl"
            path.write_text(tool("elliptic_nl").build(name, int(grid)).to_nl(name)[0])
            return path

        self.table3("hestenes", lambda name, grid: f"{name}:{grid}", "mode=paper", "inner=hestenes")
        self.table3("hestenes, from .nl", file, "mode=paper", "inner=hestenes")
        self.table3("direct", lambda name, grid: f"{name}:{grid}", "mode=paper", "inner=direct")


SETS: dict[str, Callable[[Corpus], None]] = {
    "cute": lambda corpus: corpus.against("cute", "corpus/ipopt.tsv"),
    "engineering": lambda corpus: corpus.against("engineering", "corpus/ipopt.tsv"),
    "hard": lambda corpus: corpus.against("hard", "corpus/hard.tsv"),
    "flowsheets": Corpus.flowsheets,
    "units": Corpus.units,
    "traps": Corpus.traps,
    "opf": Corpus.opf,
    "qps": lambda corpus: corpus.programs("qps"),
    "mps": lambda corpus: corpus.programs("mps"),
    "control": Corpus.control,
    "paper": Corpus.paper,
    "warm": Corpus.warm,
    "share": Corpus.share,
}


def rows(name: str | Path) -> list[dict[str, str]]:
    with (SHARED / name).open() as table:
        return list(csv.DictReader(table, delimiter="\t"))


def sense(packed: Path) -> int:
    """1 if the model of an .nl file, text or binary, minimises, and -1 if it maximises."""
    data = gzip.decompress(packed.read_bytes())
    return -1 if (b"\nO0 1" if data.startswith(b"g") else b"O\0\0\0\0\1\0\0\0") in data else 1


def tool(name: str) -> Any:
    return importlib.import_module(name)


def print_misses(misses: Iterable[str]) -> None:
    print(f"Missed: {', '.join(misses) or 'none'}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"{', '.join(SETS)}; all by default")
    parser.add_argument("--reference", type=Path, metavar="FOLDER", help="compare with reference.py's answers there")
    args = parser.parse_args()
    chosen = args.sets or list(SETS)
    if unknown := set(chosen) - set(SETS):
        parser.error(f"no set {', '.join(unknown)}; give any of {', '.join(SETS)}")
    sys.dont_write_bytecode = True
    sys.path.append(str(SHARED / "tools"))
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["sh", SHARED / "tools/build.sh", scratch], check=True)
        subprocess.run(["go", "build", "-o", f"{scratch}/saddle", "./cmd/saddle"], cwd=ROOT, check=True)
        for name in chosen:
            print(f"\n## {name}\n", flush=True)
            SETS[name](Corpus(Path(scratch), args.reference))


if __name__ == "__main__":
    main()
