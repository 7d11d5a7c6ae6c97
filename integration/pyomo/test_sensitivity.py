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


def test_the_estimate_agrees_with_ipopt_sens():
    """The values are those of sIPOPT 3.14, on problem 71 of Hock and Schittkowski with one more variable."""
    m = pyo.ConcreteModel()
    m.x, m.u = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1]))), pyo.Var(bounds=(None, 1))
    m.p, m.q = pyo.Param(initialize=25, mutable=True), pyo.Param(initialize=40, mutable=True)
    a, b, c, d = m.x.values()
    m.cost = pyo.Objective(expr=a * d * (a + b + c) + c + (m.u - m.p / 10) ** 2)
    m.product = pyo.Constraint(expr=a * b * c * d >= m.p)
    m.sphere = pyo.Constraint(expr=a**2 + b**2 + c**2 + d**2 == m.q)
    m = sensitivity_calculation("sipopt", m, [m.p, m.q], [25.5, 39])
    rows = m.component_data_objects(pyo.Constraint, active=True)
    got = [m.sens_sol_state_1[part] for part in (*m.x.values(), *rows)]
    got += [m.sens_sol_state_1_z_L[m.x[0]], m.sens_sol_state_1_z_U[m.u]]
    wanted = [1, 4.6409305, 3.7925964, 1.4469889, 0.5647397, 0.1774766, -0.8747397, 0.1774766, 1.06634, 3.1]
    assert got == pytest.approx(wanted, abs=1e-6)
