"""sIPOPT's suffixes, through Pyomo's sensitivity toolbox."""

import pyomo.environ as pyo
import pytest
from pyomo.contrib.sensitivity_toolbox.sens import sensitivity_calculation


def estimated(objective):
    """Projects (p, 2, -p) onto x + y ≤ q and z ≥ 0, and moves (p, q) from (3, 4) to (3.5, 3.75)."""
    m = pyo.ConcreteModel()
    m.x, m.y, m.z = pyo.Var(), pyo.Var(), pyo.Var(bounds=(0, None))
    m.p, m.q = pyo.Param(initialize=3, mutable=True), pyo.Param(initialize=4, mutable=True)
    m.cost = pyo.Objective(expr=objective(m))
    m.cap = pyo.Constraint(expr=m.x + m.y <= m.q)
    return sensitivity_calculation("sipopt", m, [m.p, m.q], [3.5, 3.75])


def test_the_estimate_of_a_quadratic_program_is_exact():
    m = estimated(lambda m: (m.x - m.p) ** 2 + (m.y - 2) ** 2 + (m.z + m.p) ** 2)
    assert [m.x.value, m.y.value] == pytest.approx([2.5, 1.5])
    assert [m.sens_sol_state_1[v] for v in (m.x, m.y, m.z)] == pytest.approx([2.625, 1.125, 0], abs=1e-6)
    assert m.sens_sol_state_1_z_L[m.z] == pytest.approx(7)


def test_there_is_no_estimate_where_there_is_no_slope():
    m = estimated(lambda m: (m.x - m.p) ** 2 + (m.y - 2) ** 2 + (m.z + m.p - 3) ** 2)
    assert m.x not in m.sens_sol_state_1
