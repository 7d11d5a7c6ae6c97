"""Writes the models of each workload as .nl files."""

import csv
import gzip
import importlib
import itertools
import math
import re
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from peers import SHARED

POWER_FLOW = ["1354_pegase", "1354_pegase__sad", "2383wp_k", "2869_pegase", "10000_goc"]


def tool(name: str) -> Any:
    sys.dont_write_bytecode = True
    if str(SHARED / "tools") not in sys.path:
        sys.path.append(str(SHARED / "tools"))
    return importlib.import_module(name)


def cached(path: Path, build: Callable[[], Any]) -> Path:
    if not path.exists():
        path.write_text(build().to_nl(path.stem)[0])
    return path


def control(folder: Path, name: str, grid: int) -> Path:
    return cached(folder / f"{name}_{grid}.nl", partial(tool("elliptic_nl").build, name, grid))


def published(model: Path) -> float | None:
    """The objective in the paper's Table 3, if the model is there."""
    with (SHARED / "table3.tsv").open() as table:
        known = {f"{row['problem']}_{row['grid']}": row["objective"] for row in csv.DictReader(table, delimiter="\t")}
    return float(known[model.stem]) if model.stem in known else None


def power_flow(folder: Path, case: str) -> Path:
    text = gzip.decompress((SHARED / f"corpus/opf/pglib_opf_case{case}.m.gz").read_bytes()).decode()
    return cached(folder / f"case{case}.nl", partial(tool("opf_nl").build, text))


def cube(folder: Path, grid: int) -> Path:
    return cached(folder / f"cube_{grid}.nl", partial(build_cube, grid))


def build_cube(grid: int) -> Any:
    """P5 on the unit cube."""
    nl = tool("nlfile")
    model, h = nl.Model(), 1 / grid
    y = {p: model.var(0, upper=0.371) for p in itertools.product(range(1, grid), repeat=3)}
    costs = []
    for p, state in y.items():
        u, laplacian = model.var(3, -8, 9), 6 * state
        for axis, step in itertools.product(range(3), (-1, 1)):
            neighbour = y.get((*p[:axis], p[axis] + step, *p[axis + 1 :]))
            if neighbour is None:
                neighbour = model.var(0)
                model.equate((1 + h) * neighbour - state, 0)
            laplacian = laplacian - neighbour
        model.equate(laplacian - h * h * (nl.exp(state) + u), 0)
        target = math.prod(math.sin(2 * math.pi * i * h) for i in p)
        costs += [h**3 / 2 * (state - target) ** 2, 0.001 * h**3 / 2 * u**2]
    model.objective = nl.total(costs)
    return model


def corpus(folder: Path, keep: Callable[[dict[str, str]], bool]) -> list[Path]:
    """Unpacks the models whose row of ipopt.tsv passes keep."""
    with (SHARED / "corpus/ipopt.tsv").open() as table:
        names = [row["name"] for row in csv.DictReader(table, delimiter="\t") if keep(row)]
    return [unpack(folder, next((SHARED / "corpus").glob(f"*/{name}.nl.gz"))) for name in names]


def hock_schittkowski(folder: Path) -> list[Path]:
    return corpus(folder, lambda row: bool(re.fullmatch(r"hs\d+\w*", row["name"])))


def slow_candidates(folder: Path, least: float, slow_for_us: Callable[[Path], bool]) -> list[Path]:
    """The models that may take either side over `least` seconds. The reference's times, from a busy machine, err high."""
    theirs = set(corpus(folder, lambda row: float(row["seconds"] or math.inf) > least))
    return [model for model in corpus(folder, lambda _: True) if model in theirs or slow_for_us(model)]


def large(folder: Path) -> list[Path]:
    return [unpack(folder, packed) for packed in sorted((SHARED / "corpus/large").glob("*.nl.gz"))]


def unpack(folder: Path, packed: Path) -> Path:
    (folder / packed.stem).write_bytes(gzip.decompress(packed.read_bytes()))
    return folder / packed.stem
