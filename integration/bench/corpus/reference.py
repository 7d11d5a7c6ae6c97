#!/usr/bin/env python3
"""Counts what Ipopt 3.14 and POUNCE solve, judged as count.py judges saddle.

    python3 integration/bench/corpus/reference.py FOLDER [SET ...]

For cute, engineering and hard it leaves FOLDER/SET.tsv, which `count.py --reference FOLDER` compares saddle with.
A row there is the peers' answer that took the fewest iterations.
"""

import argparse
import csv
import gzip
import os
import shlex
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from count import JOBS, ROOT, SHARED, STRICT, tool

Row = dict[str, str]


@dataclass
class Peers:
    tools: Any  # the toolbox of the speed benchmark, which installs them
    folder: Path

    def commands(self) -> dict[str, list[str]]:
        """Each peer's settings, in the order in which they are tried."""
        peers = tool("peers")
        ipopts = [self.tools.ipopt("Ipopt 3.14", peers.AMD, f"mu_strategy={rule}") for rule in ("monotone", "adaptive")]
        # Widened bounds fail the judge on some models, and rescue others.
        settings = [*(ipopt.options for ipopt in ipopts), ()]
        return {
            "Ipopt 3.14": [shlex.join([str(ipopts[0].executable), *options]) for options in settings],
            "POUNCE": [str(self.tools.pounce().executable)],
        }

    def run(self, script: str, solver: str, *arguments: str | Path) -> list[str]:
        command: list[str | Path] = [sys.executable, "-B", SHARED / "tools" / script, *arguments]
        command += ["--judge", self.tools.judge, "--solver", solver]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()

    def first_solved(self, solvers: list[str], models: list[Path], *options: str) -> dict[str, Row]:
        """Gives each setting the models that those before it missed. A model that all miss keeps its first verdict."""
        rows: dict[str, Row] = {}
        for solver in solvers:
            missed = [model for model in models if rows.get(model.stem, {}).get("verdict") != "solved"]
            lines = self.run("run_corpus.py", solver, JOBS, *options, *missed)[:-1] if missed else []
            for row in csv.DictReader(lines, delimiter="\t"):
                if row["verdict"] == "solved" or row["name"] not in rows:
                    rows[row["name"]] = row
        return rows

    def corpus(self, name: str) -> None:
        best: dict[str, Row] = {}
        with tempfile.TemporaryDirectory() as scratch:
            models = [self.as_text(packed, Path(scratch)) for packed in sorted((SHARED / "corpus" / name).iterdir())]
            for peer, solvers in self.commands().items():
                rows = self.first_solved(solvers, models, *STRICT[name])
                print(f"- {peer}: {dict(Counter(row['verdict'] for row in rows.values()).most_common())}", flush=True)
                best = {model: min(best.get(model, row), row, key=cost) for model, row in rows.items()}
        print(f"- Either: {sum(row['verdict'] == 'solved' for row in best.values())} of {len(best)}")
        with (self.folder / f"{name}.tsv").open("w") as file:
            table = csv.DictWriter(file, ["name", "verdict", "objective", "iterations", "seconds"], delimiter="\t")
            table.writeheader()
            table.writerows(best.values())

    def as_text(self, packed: Path, folder: Path) -> Path:
        """POUNCE reads no binary .nl."""
        model = folder / packed.stem
        model.write_bytes(gzip.decompress(packed.read_bytes()))
        self.tools.text_form(model).replace(model)
        return model

    def summary(self, script: str, *arguments: str | Path) -> None:
        for peer, solvers in self.commands().items():
            print(f"- {peer}: {self.run(script, solvers[0], *arguments)[-1].lstrip('# ')}", flush=True)

    def units(self) -> None:
        self.summary("other_units.py", JOBS, *sorted((SHARED / "corpus/cute").glob("hs[0-9][0-9][0-9].nl.gz")))

    def traps(self) -> None:
        for peer, solvers in self.commands().items():
            command = [sys.executable, "-B", str(SHARED / "tools/hard_cases.py"), *shlex.split(solvers[0])]
            lines = subprocess.run(command, capture_output=True, text=True, check=False).stdout.splitlines()
            print(f"- {peer}: {lines[-1]}", flush=True)


def cost(row: Row) -> tuple[bool, int]:
    return row["verdict"] != "solved", int(row["iterations"] or 0)


SETS: dict[str, Callable[[Peers], None]] = {
    "cute": lambda peers: peers.corpus("cute"),
    "engineering": lambda peers: peers.corpus("engineering"),
    "hard": lambda peers: peers.corpus("hard"),
    "units": Peers.units,
    "traps": Peers.traps,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"{', '.join(SETS)}; all by default")
    args = parser.parse_args()
    if unknown := set(args.sets) - set(SETS):
        parser.error(f"no set {', '.join(unknown)}; give any of {', '.join(SETS)}")
    sys.dont_write_bytecode = True
    sys.path.append(str(ROOT / "integration/bench/speed"))
    os.environ.update(dict.fromkeys(tool("peers").PEER_THREADS, "1"))  # as saddle is counted
    os.environ.pop("OPENBLAS_CORETYPE", None)  # which would keep OpenBLAS off its best kernels
    args.folder.mkdir(parents=True, exist_ok=True)
    peers = Peers(tool("peers").install(Path(tempfile.gettempdir(), "saddle-speed")), args.folder)
    for name in args.sets or SETS:
        print(f"\n## {name}\n", flush=True)
        SETS[name](peers)


if __name__ == "__main__":
    main()
