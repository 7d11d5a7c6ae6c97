#!/usr/bin/env python3
"""Draws the ratios that run.py printed, one row for each workload, as SVG.

python3 integration/bench/speed/plot.py < tables.md > docs/speed.svg
"""

import math
import sys
from collections.abc import Iterable, Iterator
from statistics import geometric_mean

TITLES = {
    "control": "P1 to P8, grid 200",
    "large": "After Mittelmann",
    "power": "AC power flow",
    "cube": "3-D control, 40³",
    "corpus": "Test models over 0.2 s",
    "small": "Hock–Schittkowski",
}
TICKS = (0.1, 0.3, 1, 3, 10, 30, 100)
LEFT, WIDTH, ROW = 190, 560, 46
RATIO_COLUMN = 5


def read_ratios(lines: Iterable[str]) -> dict[str, list[float]]:
    ratios: dict[str, list[float]] = {}
    workload = ""
    for line in lines:
        if line.startswith("## "):
            workload = line[3:].strip()
        elif workload in TITLES and line.startswith("| ") and not line.startswith("| Model"):
            ratios.setdefault(workload, []).append(float(line.split("|")[RATIO_COLUMN].split()[0].lstrip("≥")))
    return {workload: ratios[workload] for workload in TITLES if workload in ratios}


def across(ratio: float) -> float:
    return LEFT + WIDTH * math.log(ratio / TICKS[0]) / math.log(TICKS[-1] / TICKS[0])


def text(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{words}</text>'


def draw(ratios: dict[str, list[float]]) -> Iterator[str]:
    bottom = ROW * len(ratios) + 14
    yield f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {LEFT + WIDTH + 40} {bottom + 50}"'
    yield ' font-family="sans-serif" font-size="13"><rect width="100%" height="100%" fill="white"/>'
    for tick in TICKS:
        yield f'<path d="M{across(tick):.0f} 8V{bottom}" stroke="{"#555" if tick == 1 else "#ddd"}"/>'
        yield text(across(tick), bottom + 16, f"{tick:g}")
    caption = "The best peer's time over saddle's. A dot is a model; a bar is the geometric mean."
    yield text(LEFT + WIDTH / 2, bottom + 38, caption)
    for row, (workload, values) in enumerate(ratios.items()):
        y, mean = ROW * row + 38, geometric_mean(values)
        yield text(LEFT - 12, y + 4, TITLES[workload], "end")
        for index, value in enumerate(values):
            lane = (index + 2) % 5 - 2
            yield f'<circle cx="{across(value):.0f}" cy="{y + 4 * lane}" r="3" fill="#0072b2" opacity="0.5"/>'
        yield f'<path d="M{across(mean):.0f} {y - 13}v26" stroke="#d55e00" stroke-width="3"/>'
        yield text(across(mean), y - 17, f"{mean:.1f}")
    yield "</svg>"


if __name__ == "__main__":
    print("\n".join(draw(read_ratios(sys.stdin))))
