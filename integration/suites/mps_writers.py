"""Has HiGHS, GLPK, PuLP and OR-Tools write random models as MPS, and checks that saddle reads each file as HiGHS does.

    python integration/suites/mps_writers.py [--models N]

Needs saddle's client, highspy, pulp, ortools and glpsol. Both readers solve the relaxation, and must find the
same number of variables and the same objective.
"""

import argparse
import dataclasses
import math
import multiprocessing
import random
import subprocess
import sys
import tempfile
import warnings
from importlib import import_module
from pathlib import Path

import saddle

# Each library is imported only where it is used: OR-Tools carries a HiGHS of its own, which clashes with highspy.
REACH = 20  # a row keeps each column that is used within this, so that a model is bounded in either sense


@dataclasses.dataclass
class Column:
    lower: float
    upper: float
    integer: bool
    cost: float


@dataclasses.dataclass
class Row:
    lower: float
    upper: float
    entries: dict[int, float]


@dataclasses.dataclass
class Model:
    columns: list[Column]
    rows: list[Row]
    constant: float
    maximize: bool


def draw(seed: int) -> Model:
    """Returns a model with every kind of bound and row, which a point of whole numbers satisfies."""
    rng = random.Random(seed)

    def around(value: float) -> tuple[float, float]:
        low, high = value - rng.randint(1, 4), value + rng.randint(1, 4)
        return rng.choice([(low, high), (low, math.inf), (-math.inf, high), (value, value)])

    point = [rng.randint(-5, 5) for _ in range(rng.randint(2, 8))]
    columns = []
    for value in point:
        usual = [(-math.inf, math.inf), *[(0, math.inf)] * (value >= 0), *[(0, 1)] * 3 * (value in (0, 1))]
        lower, upper = rng.choice([around(value), around(value), rng.choice(usual)])
        columns.append(Column(lower, upper, rng.random() < 0.3, rng.randint(-40, 40) / 8))
    rows = [Row(-REACH, REACH, {j: 1}) for j in range(len(point))]
    for _ in range(rng.randint(1, 5)):
        entries = {j: rng.choice([-1, 1]) * rng.randint(1, 40) / 8 for j in rng.sample(range(len(point)), 2)}
        rows.append(Row(*around(sum(a * point[j] for j, a in entries.items())), entries))
    if rng.random() < 0.3:
        columns.append(Column(*around(3), integer=False, cost=0))  # which nothing uses
    return Model(columns, rows, rng.choice([0, 2.5, -7]), rng.random() < 0.5)


def write_with_highs(model: Model, stem: Path) -> None:
    highspy = import_module("highspy")
    highs = highspy.Highs()
    highs.silent()
    for j, column in enumerate(model.columns):
        highs.addCol(column.cost, column.lower, column.upper, 0, [], [])
        highs.changeColIntegrality(j, highspy.HighsVarType(int(column.integer)))
    for row in model.rows:
        highs.addRow(row.lower, row.upper, len(row.entries), list(row.entries), list(row.entries.values()))
    highs.changeObjectiveOffset(model.constant)
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize if model.maximize else highspy.ObjSense.kMinimize)
    highs.writeModel(f"{stem}-highs.mps")


def write_with_glpk(model: Model, stem: Path) -> None:
    def linear(entries: dict[int, float]) -> str:
        return " + ".join(f"({a})*x{j}" for j, a in entries.items())

    def sides(lower: float, upper: float) -> list[str]:
        both = [f">= {lower}"] * math.isfinite(lower) + [f"<= {upper}"] * math.isfinite(upper)
        return [f"= {lower}"] if lower == upper else both

    lines = [
        f"var x{j} {' '.join(['integer'] * c.integer + sides(c.lower, c.upper))};" for j, c in enumerate(model.columns)
    ]
    costs = linear({j: column.cost for j, column in enumerate(model.columns)})
    lines.append(f"{'maximize' if model.maximize else 'minimize'} cost: {costs} + ({model.constant});")
    for i, row in enumerate(model.rows):
        *first, last = sides(row.lower, row.upper)
        lines.append(f"r{i}: {f'{row.lower} <=' if first else ''} {linear(row.entries)} {last};")
    Path(f"{stem}.mod").write_text("\n".join([*lines, "end;", ""]))
    outputs = ["--wmps", f"{stem}-glpk-fixed.mps", "--wfreemps", f"{stem}-glpk-free.mps"]
    subprocess.run(["glpsol", "--check", "--math", f"{stem}.mod", *outputs], check=True, stdout=subprocess.DEVNULL)


def write_with_pulp(model: Model, stem: Path) -> None:
    pulp = import_module("pulp")
    problem = pulp.LpProblem("random", pulp.LpMaximize if model.maximize else pulp.LpMinimize)
    x = []
    for j, column in enumerate(model.columns):
        bounds = (bound if math.isfinite(bound) else None for bound in (column.lower, column.upper))
        x.append(pulp.LpVariable(f"a_long_name_{j}", *bounds, "Integer" if column.integer else "Continuous"))
    problem += pulp.lpSum(column.cost * x[j] for j, column in enumerate(model.columns)) + model.constant
    for row in model.rows:
        body = pulp.lpSum(a * x[j] for j, a in row.entries.items())
        if math.isfinite(row.lower):
            problem += body == row.lower if row.lower == row.upper else body >= row.lower
        if row.lower < row.upper < math.inf:
            problem += body <= row.upper
    problem.writeMPS(f"{stem}-pulp.mps")
    problem.writeMPS(f"{stem}-pulp-sense.mps", rename=True, with_objsense=True)


def write_with_ortools(model: Model, stem: Path) -> None:
    solver = import_module("ortools.linear_solver.pywraplp").Solver.CreateSolver("SAT")
    x = [solver.Var(c.lower, c.upper, c.integer, f"x[{j}]") for j, c in enumerate(model.columns)]
    for row in model.rows:
        constraint = solver.RowConstraint(row.lower, row.upper, "")
        for j, a in row.entries.items():
            constraint.SetCoefficient(x[j], a)
    objective = solver.Objective()
    for variable, column in zip(x, model.columns, strict=True):
        objective.SetCoefficient(variable, column.cost)
    objective.SetOffset(model.constant)
    objective.SetOptimizationDirection(model.maximize)
    Path(f"{stem}-ortools.mps").write_text(solver.ExportModelAsMpsFormat(False, False))


def read_with_highs(path: Path) -> tuple[int, float | None]:
    """Returns the number of variables, and the objective if there is an optimum."""
    highspy = import_module("highspy")
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("solve_relaxation", True)
    highs.readModel(str(path))
    highs.run()
    optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getNumCol(), highs.getObjectiveValue() if optimal else None


def disagreement(path: Path) -> str | None:
    variables, objective = read_with_highs(path)
    try:
        result = saddle.solve(saddle.File(path))
    except saddle.Error as refusal:
        return f"{path.name}: {refusal}"
    same = not result.success if objective is None else result.success and abs(result.fun - objective) < 1e-5
    if same and result.x.size == variables:
        return None
    return (
        f"{path.name}: {result.x.size} variables and {result.fun} ({result.message}), not {variables} and {objective}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Checks that saddle reads other programs' MPS files as HiGHS does.")
    parser.add_argument("--models", type=int, default=100)
    parser.add_argument("--keep", type=Path, help="the folder to leave the files in")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        cases = [(draw(seed), folder / str(seed)) for seed in range(arguments.models)]
        with multiprocessing.get_context("spawn").Pool(1) as apart:
            apart.starmap(write_with_ortools, cases)
        for case in cases:
            for write in (write_with_highs, write_with_glpk, write_with_pulp):
                write(*case)
        files = sorted(folder.glob("*.mps"))
        faults = [fault for path in files if (fault := disagreement(path))]
    print(*faults, f"mps: {len(files) - len(faults)} of {len(files)}", sep="\n")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
