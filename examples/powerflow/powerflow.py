"""Dispatch two generators on a three-bus AC network, with Pyomo and saddle.

    python powerflow.py        # with saddle on the PATH

The cheap generator is at North and the load at Town. The line between them is
too small to carry all that it would like, so the price at Town rises above both
generators' marginal costs. Powers are per unit of 100 MVA.
"""

import math

import pyomo.environ as pyo  # type: ignore[import-untyped]

BASE_MVA = 100.0
DEMAND = {"North": (0.0, 0.0), "South": (0.3, 0.1), "Town": (1.5, 0.5)}  # active, reactive
COST = {"North": (0.02, 15.0), "South": (0.05, 30.0)}  # $/h per MW², and per MW
LINES = {  # impedance, and the most apparent power
    ("North", "South"): (0.02 + 0.10j, 1.5),
    ("North", "Town"): (0.02 + 0.10j, 0.9),
    ("South", "Town"): (0.02 + 0.10j, 1.5),
}
ARCS = LINES | {(j, i): line for (i, j), line in LINES.items()}


def build() -> pyo.ConcreteModel:
    """State the optimal power flow in polar form."""
    m = pyo.ConcreteModel()
    m.voltage = pyo.Var(list(DEMAND), bounds=(0.95, 1.05), initialize=1.0)
    m.angle = pyo.Var(list(DEMAND), initialize=0.0)
    m.angle["North"].fix(0.0)
    m.p_made = pyo.Var(list(COST), bounds=(0.0, 2.0))
    m.q_made = pyo.Var(list(COST), bounds=(-1.0, 1.0))

    p, q = {}, {}  # what leaves bus i for bus j
    m.capacity = pyo.ConstraintList()
    for (i, j), (impedance, limit) in ARCS.items():
        g, b = (1 / impedance).real, (1 / impedance).imag
        across, shift = m.voltage[i] * m.voltage[j], m.angle[i] - m.angle[j]
        p[i, j] = g * m.voltage[i] ** 2 - across * (g * pyo.cos(shift) + b * pyo.sin(shift))
        q[i, j] = -b * m.voltage[i] ** 2 - across * (g * pyo.sin(shift) - b * pyo.cos(shift))
        m.capacity.add(p[i, j] ** 2 + q[i, j] ** 2 <= limit**2)

    m.active_balance = pyo.Constraint(list(DEMAND))
    m.reactive_balance = pyo.Constraint(list(DEMAND))
    for bus, (active, reactive) in DEMAND.items():
        leaving = [arc for arc in ARCS if arc[0] == bus]
        made = (m.p_made[bus], m.q_made[bus]) if bus in COST else (0.0, 0.0)
        m.active_balance[bus] = made[0] - sum(p[arc] for arc in leaving) == active
        m.reactive_balance[bus] = made[1] - sum(q[arc] for arc in leaving) == reactive

    megawatts = {bus: BASE_MVA * m.p_made[bus] for bus in COST}
    m.cost = pyo.Objective(expr=sum(a * megawatts[bus] ** 2 + b * megawatts[bus] for bus, (a, b) in COST.items()))
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


def main() -> None:
    """Solve, and print each bus with its price: the dual of its active balance."""
    m = build()
    pyo.assert_optimal_termination(pyo.SolverFactory("saddle").solve(m))
    print(f"cost {pyo.value(m.cost):.2f} $/h")
    print("bus    voltage   angle      MW   $/MWh")
    for bus in DEMAND:
        made = BASE_MVA * m.p_made[bus].value if bus in COST else 0.0
        price = m.dual[m.active_balance[bus]] / BASE_MVA
        print(f"{bus:6} {m.voltage[bus].value:7.4f} {math.degrees(m.angle[bus].value):7.3f} {made:7.2f} {price:7.2f}")


if __name__ == "__main__":
    main()
