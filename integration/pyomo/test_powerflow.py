"""The worked power flow obeys the physics and the economics."""

import cmath
import runpy
from pathlib import Path

import pyomo.environ as pyo
from pytest import approx

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "powerflow" / "powerflow.py"))


def solved():
    m = EXAMPLE["build"]()
    pyo.assert_optimal_termination(pyo.SolverFactory("saddle").solve(m))
    return m


def test_the_voltages_carry_the_demand_by_ohms_law():
    m = solved()
    v = {bus: cmath.rect(m.voltage[bus].value, m.angle[bus].value) for bus in m.voltage}
    flow = {(i, j): v[i] * ((v[i] - v[j]) / z).conjugate() for (i, j), (z, _) in EXAMPLE["ARCS"].items()}
    assert flow["Town", "North"] + flow["Town", "South"] == approx(-1.5 - 0.5j, abs=1e-7)
    assert abs(flow["North", "Town"]) == approx(0.9, abs=1e-6)


def test_a_price_is_the_cost_of_more_demand(monkeypatch):
    m = solved()
    step = 1e-4
    monkeypatch.setitem(EXAMPLE["DEMAND"], "Town", (1.5 + step, 0.5))
    assert m.dual[m.active_balance["Town"]] == approx((solved().cost() - m.cost()) / step, rel=1e-2)


def test_the_script_prints_a_price_that_congestion_has_raised(capsys):
    EXAMPLE["main"]()
    north, south, town = (float(line.split()[-1]) for line in capsys.readouterr().out.splitlines()[2:])
    assert north < south < town
