#!/usr/bin/env python3
"""Counts the models with complementarity constraints in ../shared that saddle solves, and those at the best objective.

    python3 integration/bench/corpus/complementarity.py SADDLE CHECK_SOL

The judge, which ../shared/tools/build.sh makes, reads no pairs. So it is given the model with each pair
replaced by the bounds of the branch that the answer is on, and says whether the answer keeps to them.
"""

import argparse
import csv
import gzip
import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

CORPUS = Path(__file__).resolve().parents[4] / "shared" / "corpus"
FEASIBILITY = 1e-6  # as in run_corpus.py
SAME_OBJECTIVE = 1e-4  # likewise
LEAST_SOLVED, LEAST_AT_BEST = 44, 32  # what saddle reaches when the pairs are written as products by hand


def bounds_of(line: str) -> tuple[float, float]:
    kind, *numbers = map(float, line.split("#")[0].split())
    return numbers[0] if kind in (0, 2, 4) else -math.inf, numbers[-1] if kind in (0, 1, 4) else math.inf


def on_branch(lines: list[str], solution: list[str]) -> list[str]:
    """A row may be positive if its variable is at its lower bound, and negative if at its upper one."""
    n, m = map(int, lines[1].split()[:2])
    starts = {line.split()[0]: k + 1 for k, line in enumerate(lines) if line[:1] in ("r", "b")}
    end = next(k for k, line in enumerate(solution) if line.startswith("objno"))
    x = [float(value) for value in solution[end - n : end]]
    lines = [*lines[:2], " ".join(lines[2].split()[:2]), *lines[3:]]
    for k in range(starts["r"], starts["r"] + m):
        if lines[k].startswith("5"):
            j = int(lines[k].split()[2]) - 1
            at_lower, at_upper = (abs(x[j] - bound) <= FEASIBILITY for bound in bounds_of(lines[starts["b"] + j]))
            lines[k] = "3" if at_lower and at_upper else "2 0" if at_lower else "1 0" if at_upper else "4 0"
    return lines


def judged(path: Path, saddle: str, judge: str) -> dict[str, float]:
    text = gzip.decompress(path.read_bytes()).decode()
    with tempfile.TemporaryDirectory() as scratch:
        nl, sol = Path(scratch, "model.nl"), Path(scratch, "model.sol")
        nl.write_text(text)
        subprocess.run([saddle, nl, "-AMPL", "threads=1"], check=True, stdout=subprocess.DEVNULL)
        nl.write_text("\n".join([*on_branch(text.splitlines(), sol.read_text().splitlines()), ""]))
        verdict: dict[str, float] = json.loads(subprocess.check_output([judge, nl, sol]).splitlines()[-1])
    return verdict


def main() -> None:
    parser = argparse.ArgumentParser(
        description="Counts the models with complementarity constraints that saddle solves."
    )
    parser.add_argument("saddle")
    parser.add_argument("judge")
    arguments = parser.parse_args()
    with (CORPUS / "complementarity.tsv").open() as table:
        known = dict(list(csv.reader(table, delimiter="\t"))[1:])
    solved = at_best = 0
    for name, best in known.items():
        verdict = judged(CORPUS / "complementarity" / f"{name}.nl.gz", arguments.saddle, arguments.judge)
        objective, code = verdict["objective"], verdict["solve_result_num"]
        if code >= 100 or verdict["rel_violation"] > FEASIBILITY:
            print(f"{name}: solve_result_num {code}, violation {verdict['rel_violation']}")
            continue
        solved += 1
        # The table gives some maxima with the other sign.
        if best and abs(abs(objective) - abs(float(best))) <= SAME_OBJECTIVE * max(1, abs(objective)):
            at_best += 1
        elif best:
            print(f"{name}: {objective:.6g}, where the best known is {best}")
    print(f"{solved} of {len(known)} solved; {at_best} of {sum(map(bool, known.values()))} at the best known objective")
    sys.exit(solved < LEAST_SOLVED or at_best < LEAST_AT_BEST)


if __name__ == "__main__":
    main()
