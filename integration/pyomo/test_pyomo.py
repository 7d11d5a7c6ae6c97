"""Pyomo's interfaces drive the real binary."""

import logging
import subprocess

import pyomo.environ as pyo
import pytest
from pyomo.contrib import appsi
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.ipopt import Ipopt
from pytest import approx

Condition = pyo.TerminationCondition


@pytest.fixture(params=["saddle", "ipopt", "ipopt_v2"])
def solver(request, saddle):
    if request.param == "saddle":
        return pyo.SolverFactory("saddle")
    return pyo.SolverFactory(
        request.param, executable=str(saddle.with_name("ipopt") if "v2" in request.param else saddle)
    )


@pytest.fixture
def new_interface(saddle):
    return Ipopt(executable=str(saddle.with_name("ipopt")))


@pytest.fixture(params=["saddle", "ipopt"])
def persistent(request, saddle):
    solver = appsi.solvers.Ipopt()
    solver.config.executable = appsi.solvers.ipopt.Executable(request.param)
    if not solver.available():
        pytest.skip("this Pyomo lacks APPSI's compiled extension")
    return solver


def hs71():
    m = pyo.ConcreteModel()
    m.x = x = pyo.Var([1, 2, 3, 4], bounds=(1, 5), initialize={1: 1, 2: 5, 3: 5, 4: 1})
    m.f = pyo.Objective(expr=x[1] * x[4] * (x[1] + x[2] + x[3]) + x[3])
    m.product = pyo.Constraint(expr=x[1] * x[2] * x[3] * x[4] >= 25)
    m.sphere = pyo.Constraint(expr=sum(x[i] ** 2 for i in x) == 40)
    return m


def corner(sense):
    """Moving a bound of x, y or z by t changes the minimum by 2t, -4t or 6t."""
    m = pyo.ConcreteModel()
    m.x, m.y, m.z = pyo.Var(bounds=(1, None)), pyo.Var(bounds=(None, -2)), pyo.Var()
    m.f = pyo.Objective(expr=int(sense) * (m.x**2 + m.y**2 + m.z**2), sense=sense)
    m.row = pyo.Constraint(expr=m.z >= 3)
    return m


def import_suffixes(m):
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    m.ipopt_zL_out = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.ipopt_zU_out = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


def test_hs71_reaches_the_published_point(solver):
    m = hs71()
    assert solver.available()
    pyo.assert_optimal_termination(solver.solve(m))
    assert pyo.value(m.f) == approx(17.0140173, abs=1e-6)
    assert [v.value for v in m.x.values()] == approx([1, 4.7429994, 3.8211503, 1.3794082], abs=1e-5)


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_duals_are_shadow_prices(solver, sense):
    m = import_suffixes(corner(sense))
    solver.solve(m)
    assert m.dual[m.row] == approx(6 * int(sense), abs=1e-6)


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize("name", ["saddle", "ipopt"])
def test_bound_multipliers_arrive_as_suffixes(saddle, name, sense):
    m = import_suffixes(corner(sense))
    pyo.SolverFactory(name, executable=str(saddle)).solve(m)
    assert [m.ipopt_zL_out[m.x], m.ipopt_zU_out[m.y]] == approx([2 * int(sense), -4 * int(sense)], abs=1e-6)


def test_the_new_interface_reads_reduced_costs_and_the_log(new_interface, caplog):
    m = corner(pyo.minimize)
    with caplog.at_level(logging.WARNING):
        results = new_interface.solve(m, solver_options={"memory": 2, "mu_strategy": "adaptive"})
    costs = results.solution_loader.get_reduced_costs()
    assert [costs[m.x], costs[m.y]] == approx([2, -4], abs=1e-6)
    assert len(results.extra_info.iteration_log) == results.extra_info.iteration_count + 1
    assert "memory=2" in results.solver_log and "ignored: mu_strategy" in results.solver_log
    assert not caplog.records


def test_appsi_reads_the_point_and_its_duals(persistent):
    m = corner(pyo.minimize)
    assert persistent.solve(m).best_feasible_objective == approx(14)
    costs = persistent.get_reduced_costs()
    assert [costs[m.x], costs[m.y], persistent.get_duals()[m.row]] == approx([2, -4, 6], abs=1e-6)
    m.x.bounds = m.y.bounds = None, None
    assert persistent.solve(m).best_feasible_objective == approx(9)


def test_appsi_tells_the_outcomes_apart(persistent):
    persistent.config.load_solution = False
    infeasible, unbounded = hs71(), corner(pyo.minimize)
    infeasible.impossible = pyo.Constraint(expr=infeasible.x[1] ** 2 + infeasible.x[2] ** 2 <= 1)
    unbounded.f.expr = unbounded.y + unbounded.x**2
    assert persistent.solve(infeasible).termination_condition.name == "infeasible"
    assert persistent.solve(unbounded).termination_condition.name == "unbounded"
    persistent.ipopt_options["max_iter"] = 1
    assert persistent.solve(hs71()).termination_condition.name == "maxIterations"


def test_ipopts_linear_solvers_are_taken_and_no_others(new_interface):
    assert new_interface.has_linear_solver("ma57")
    assert not new_interface.has_linear_solver("abacus")


def test_a_warm_start_saves_iterations(solver, new_interface, capfd):
    m = import_suffixes(hs71())

    def iterations(solver, **options):
        solver.solve(m, tee=True, options=options)
        return int(capfd.readouterr().out.split("Number of Iterations....:")[1].split()[0])

    cold = iterations(pyo.SolverFactory("saddle"))
    for side in "LU":
        m.add_component(f"ipopt_z{side}_in", pyo.Suffix(direction=pyo.Suffix.EXPORT))
        m.component(f"ipopt_z{side}_in").update(m.component(f"ipopt_z{side}_out"))
    assert iterations(solver, warm_start_init_point="yes", warm_start_bound_push=1e-9) <= cold // 2
    assert pyo.value(m.f) == approx(17.0140173, abs=1e-6)


def test_a_square_system_is_solved(solver):
    m = import_suffixes(pyo.ConcreteModel())
    m.x, m.y = pyo.Var(initialize=1), pyo.Var(initialize=2)
    m.circle = pyo.Constraint(expr=m.x**2 + m.y**2 == 25)
    m.product = pyo.Constraint(expr=m.x * m.y == 12)
    pyo.assert_optimal_termination(solver.solve(m, options={"tol": 1e-9, "nlp_scaling_method": "gradient-based"}))
    assert [m.x.value, m.y.value] == approx([3, 4])


def test_an_infeasible_model_is_called_so(solver):
    m = hs71()
    m.impossible = pyo.Constraint(expr=m.x[1] ** 2 + m.x[2] ** 2 <= 1)
    assert solver.solve(m, load_solutions=False).solver.termination_condition == Condition.infeasible


def test_an_unbounded_model_is_called_so(solver):
    m = corner(pyo.minimize)
    m.f.expr = m.y + m.x**2
    assert solver.solve(m, load_solutions=False).solver.termination_condition == Condition.unbounded


@pytest.mark.parametrize("limit", [{"max_iter": 1}, {"max_iter": 0}, {"max_cpu_time": 1e-6}])
def test_a_limit_is_called_so(solver, limit):
    results = solver.solve(hs71(), options=limit, load_solutions=False)
    assert results.solver.termination_condition == Condition.maxIterations


def test_a_misspelt_option_is_an_error_with_a_suggestion(new_interface):
    legacy = pyo.SolverFactory("saddle").solve(hs71(), options={"max_itre": 5}, load_solutions=False)
    assert legacy.solver.status == pyo.SolverStatus.error
    assert "did you mean max_iter?" in legacy.solver.message

    new = new_interface.solve(
        hs71(), solver_options={"max_itre": 5}, load_solutions=False, raise_exception_on_nonoptimal_result=False
    )
    assert new.termination_condition == TerminationCondition.error
    assert "did you mean max_iter?" in new.solver_log


def test_a_value_may_hold_spaces(solver, tmp_path):
    log = tmp_path / "my solve.log"
    solver.solve(hs71(), options={"output_file": str(log)})
    assert "Number of Iterations" in log.read_text()


def test_a_server_gives_the_same_answer(solver, saddle):
    command = [saddle, "serve", "--listen", "127.0.0.1:0", "--until-stdin-closes"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as server:
        m = hs71()
        solver.solve(m, options={"server": server.stdout.readline().split()[-1]})
        assert pyo.value(m.f) == approx(17.0140173, abs=1e-6)
        assert "SolveDuplex" in server.communicate()[1]
