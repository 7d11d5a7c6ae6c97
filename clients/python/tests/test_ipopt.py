import subprocess
import sys
import warnings

import numpy as np
import pytest
import support as hs
from numpy.testing import assert_allclose
from scipy.optimize import NonlinearConstraint, OptimizeWarning

import saddle
import saddle.ipopt as cyipopt
from saddle._ipopt_names import NAMES

BOUNDS = {"n": 4, "m": 2, "lb": [1] * 4, "ub": [5] * 4, "cl": [25, 40], "cu": [2e19, 40]}


class FirstOrder:
    objective, gradient = staticmethod(hs.objective), staticmethod(hs.gradient)
    constraints, jacobian = staticmethod(hs.rows), staticmethod(hs.jacobian)


class Dense(FirstOrder):
    entries = np.tril_indices(4)

    def hessian(self, x, lagrange, obj_factor):
        return (obj_factor * hs.objective_hessian(x) + hs.rows_hessian(x, lagrange))[self.entries]


class Structured(Dense):
    """Lists the Jacobian by columns, and the Hessian on both sides of the diagonal."""

    entries = ([0, 1, 2, 3, 0, 2, 0, 1, 3, 2], [0, 1, 2, 3, 1, 0, 3, 2, 1, 3])

    def hessianstructure(self):
        return self.entries

    def jacobianstructure(self):
        return np.tile([0, 1], 4), np.repeat(range(4), 2)

    def jacobian(self, x):
        return hs.jacobian(x).T.ravel()


class Subclass(Dense, cyipopt.Problem):
    pass


@pytest.mark.parametrize("kind", [FirstOrder, Dense, Structured, Subclass])
def test_hs71_gives_ipopts_answer(kind):
    problem = Subclass(**BOUNDS) if kind is Subclass else cyipopt.Problem(problem_obj=kind(), **BOUNDS)
    problem.add_option("tol", 1e-8)
    x, info = problem.solve(hs.HS71_START)
    assert (info["status"], type(info["status_msg"])) == (0, bytes)
    assert_allclose(x, hs.HS71_X, atol=1e-6)
    assert_allclose(info["obj_val"], hs.HS71_OBJECTIVE)
    assert_allclose(info["g"], [25, 40])
    assert_allclose(info["mult_g"], hs.HS71_MULT_G, atol=1e-6)
    assert_allclose(info["mult_x_L"], hs.HS71_MULT_X_L, atol=1e-6)
    assert_allclose(info["mult_x_U"], 0, atol=1e-6)


def test_intermediate_sees_the_iterate_and_can_stop():
    seen = []

    class Watched(Subclass):
        def intermediate(self, mode, count, objective, *others):
            assert len(others) == 8
            assert_allclose(objective, hs.objective(self.get_current_iterate()["x"]))
            seen.append(count)
            return count < 2

    assert Watched(**BOUNDS).solve(hs.HS71_START)[1]["status"] == 5
    assert seen == [0, 1, 2]


def test_a_warm_start_takes_the_multipliers():
    problem = Subclass(**BOUNDS)
    x, info = problem.solve(hs.HS71_START)
    problem.add_option(b"max_iter", 2)
    assert problem.solve(hs.HS71_START)[1]["status"] == -1
    problem.add_option(b"warm_start_init_point", b"yes")
    assert problem.solve(x, lagrange=info["mult_g"], zl=info["mult_x_L"], zu=info["mult_x_U"])[1]["status"] == 0


def test_a_negative_scaling_factor_maximises():
    class Line:
        constraints = staticmethod(np.sum)
        jacobian = staticmethod(np.ones_like)

        def objective(self, x):
            return 3 * x[0] + x[1]

        def gradient(self, x):
            return [3, 1]

    problem = cyipopt.Problem(2, 1, Line(), lb=[0, 0], ub=[1, 1e20], cu=[4])
    problem.add_option("obj_scaling_factor", -1.0)
    x, info = problem.solve([0, 0])
    assert_allclose([*x, info["obj_val"]], [1, 3, 6], atol=1e-6)
    assert_allclose([*info["mult_g"], *info["mult_x_U"]], [-1, -2, 0], atol=1e-6)


def test_ipopts_tolerances_and_scale_factors_are_taken():
    problem = Subclass(**BOUNDS)
    for key, value in {"constr_viol_tol": 1e-9, "bound_push": 1e-8, "nlp_scaling_method": "user-scaling"}.items():
        problem.add_option(key, value)
    problem.set_problem_scaling(0.1, [1, 0.2, 0.25, 1], [0.04, 0.025])
    assert_allclose(problem.solve(hs.HS71_START)[1]["obj_val"], 17.0140173)
    problem.set_problem_scaling(x_scaling=[1, -1, 1, 1])
    with pytest.raises(ValueError, match=r"scales.variables\[1\]"):
        problem.solve(hs.HS71_START)


def test_cyipopts_own_evaluation_error_shortens_the_step():
    class CyIpoptEvaluationError(ArithmeticError):
        pass

    class Logarithm:
        def objective(self, x):
            if x[0] <= 0:
                raise CyIpoptEvaluationError
            return x[0] - np.log(x[0])

        def gradient(self, x):
            return 1 - 1 / x

        def hessian(self, x, lagrange, obj_factor):
            return obj_factor / x**2

    assert_allclose(cyipopt.Problem(1, 0, Logarithm()).solve([10])[0], [1])


def test_options_are_mapped_warned_about_or_refused():
    problem = Subclass(**BOUNDS)
    problem.hessian = lambda *_: pytest.fail("the Hessian was to be approximated")
    problem.add_option("hessian_approximation", "limited-memory")
    with pytest.warns(OptimizeWarning, match="mu_strategy"):
        problem.add_option("mu_strategy", "adaptive")
    with pytest.raises(TypeError, match="did you mean 'max_iter'"):
        problem.add_option("max_itre", 5)
    assert problem.solve(hs.HS71_START)[1]["status"] == 0


def test_bad_objects_are_named():
    with pytest.raises(ValueError, match="needs a method named objective"):
        cyipopt.Problem(1, 0, object())
    functions = Structured()
    functions.jacobianstructure = lambda: ([0, 2], [0, 0])
    with pytest.raises(ValueError, match=r"entry 1 of jacobianstructure\(\) is \(2, 0\)"):
        cyipopt.Problem(problem_obj=functions, **BOUNDS).solve(hs.HS71_START)
    functions.jacobianstructure = lambda: ([0, 1], [0, 0])
    with pytest.raises(ValueError, match="jacobian has 8 values, but should have 2"):
        cyipopt.Problem(problem_obj=functions, **BOUNDS).solve(hs.HS71_START)


@pytest.mark.parametrize("kind", [Dense, Structured])
@pytest.mark.parametrize("sense", [1, -1])
def test_intermediate_sees_multipliers_and_violations(kind, sense):
    seen = []

    class Watched(kind, cyipopt.Problem):
        def objective(self, x):
            return sense * hs.objective(x)

        def gradient(self, x):
            return sense * hs.gradient(x)

        def hessian(self, x, lagrange, obj_factor):
            return super().hessian(x, lagrange, sense * obj_factor)

        def intermediate(self, *_):
            seen.append(self.get_current_iterate() | self.get_current_violations())

    problem = Watched(**BOUNDS)
    problem.add_option("obj_scaling_factor", sense)
    problem.solve(hs.HS71_START)
    for at in seen:
        x, (product, sphere) = at["x"], hs.rows(at["x"])
        slope = sense * hs.gradient(x) + at["mult_g"] @ hs.jacobian(x) - at["mult_x_L"] + at["mult_x_U"]
        assert_allclose(at["grad_lag_x"], slope, atol=1e-12)
        assert_allclose(at["g_violation"], [max(25 - product, 0), abs(sphere - 40)])
        assert_allclose(at["compl_x_L"], (x - 1) * abs(at["mult_x_L"]))
        assert_allclose(at["compl_x_U"], (5 - x) * abs(at["mult_x_U"]))
    assert_allclose(at["compl_g"][0], (product - 25) * abs(at["mult_g"][0]))
    assert_allclose([*at["mult_g"], *at["mult_x_L"]], sense * np.r_[hs.HS71_MULT_G, hs.HS71_MULT_X_L], atol=1e-6)
    with pytest.raises(RuntimeError, match="from intermediate"):
        problem.get_current_violations()


@pytest.mark.parametrize("structure", [None, lambda: (np.tile([0, 1], 8), np.tile(np.repeat(range(4), 2), 2))])
def test_differences_stand_in_for_stubs(structure):
    functions = Dense()
    functions.gradient = functions.jacobian = lambda x: pytest.fail("a stub was called")
    functions.jacobianstructure = structure
    problem = cyipopt.Problem(problem_obj=functions, **BOUNDS)
    for key in ("gradient_approximation", "jacobian_approximation"):
        problem.add_option(key, "finite-difference-values")
    x, info = problem.solve(hs.HS71_START)
    assert_allclose([*x, *info["mult_g"]], [*hs.HS71_X, *hs.HS71_MULT_G], atol=1e-6)


def test_no_option_of_ipopt_is_taken_for_a_misspelling(binary, tmp_path):
    words = {
        "derivative_test": "None",
        "gradient_approximation": "exact",
        "hessian_approximation": "Limited-Memory",
        "jacobian_approximation": "exact",
        "nlp_scaling_method": "none",
        "warm_start_init_point": "NO",
    }
    numbers = {"max_iter": 99, "max_cpu_time": 1e20, "max_wall_time": 1e20, "print_level": 0, "mu_target": 0}
    numbers |= {"nlp_lower_bound_inf": -1e19, "nlp_upper_bound_inf": 1e19}
    options = dict.fromkeys([*NAMES, "ma57_pivtol", "resto.tol"], 1e-7) | words | numbers
    problem = Subclass(**BOUNDS)
    with warnings.catch_warnings(action="ignore", category=OptimizeWarning):
        for key, value in options.items():
            problem.add_option(key, value)
        assert saddle.minimize(np.square, 1, linear_solver="ma57", eta_min=10, delta_y_max=1).success
    assert_allclose(problem.solve(hs.HS71_START)[0], hs.HS71_X, atol=1e-5)

    (tmp_path / "empty.nl").touch()
    settings = [f"{key}={value}" for key, value in options.items() if "file" not in key and key != "resto.tol"]
    said = subprocess.run([binary, tmp_path / "empty.nl", *settings], capture_output=True, text=True).stderr
    assert "empty.nl" in said


def test_the_shorter_time_limit_holds_and_a_low_print_level_shows_only_the_verdict(capsys):
    problem = Subclass(**BOUNDS)
    for key, value in {"max_wall_time": 1e-9, "max_cpu_time": 1e20, "print_level": 3}.items():
        problem.add_option(key, value)
    info = problem.solve(hs.HS71_START)[1]
    assert (info["status"], capsys.readouterr().out) == (-4, info["status_msg"].decode() + "\n")


@pytest.mark.parametrize("method", [None, "slsqp"])
def test_minimize_ipopt_passes_keywords_and_shares_one_pair_of_bounds(method):
    constraints = [
        {"type": "ineq", "fun": lambda x, *, least: x.prod() - least, "kwargs": {"least": 25}},
        {"type": "eq", "fun": lambda x, size: x @ x - size, "args": [40]},
    ]
    result = cyipopt.minimize_ipopt(
        lambda x, a, *, b: hs.objective(x) * a / b,
        hs.HS71_START,
        (2,),
        {"b": 2},
        method,
        bounds=[1, 5],
        constraints=constraints,
        options={"maxiter": 99},
    )
    assert (result.success, result.status) == (True, 0)
    assert_allclose(result.x, hs.HS71_X, atol=1e-4)
    if method is None:
        assert_allclose(result.info["mult_g"], hs.HS71_MULT_G, atol=1e-6)


def test_minimize_ipopt_reads_ipopts_options():
    options = dict.fromkeys(["gradient_approximation", b"jacobian_approximation"], "finite-difference-values")
    disc = NonlinearConstraint(lambda x: x @ x, -np.inf, 2, jac=np.zeros_like)
    arguments = {"jac": True, "bounds": [(None, None)] * 2, "constraints": disc}
    result = cyipopt.minimize_ipopt(
        lambda x: (x.sum(), None), [0, 0], options=options | {"obj_scaling_factor": -1.0}, **arguments
    )
    assert_allclose([*result.x, result.fun], [1, 1, 2], atol=1e-6)
    assert cyipopt.minimize_ipopt(lambda x: (x.sum(), [1, 1]), [0, 0], options={"maxiter": 0}, **arguments).status == -1


def test_install_puts_saddle_in_cyipopts_place():
    program = """
import importlib.util, saddle.ipopt
saddle.ipopt.install()
saddle.ipopt.install()
assert importlib.util.find_spec("cyipopt")
import cyipopt
from cyipopt.exceptions import CyIpoptEvaluationError
assert cyipopt.Problem is saddle.ipopt.Problem and cyipopt.__version__
print(round(cyipopt.minimize_ipopt(lambda x: (x[0] - 7) ** 2, [0]).x[0]))
"""
    assert subprocess.check_output([sys.executable, "-W", "error", "-c", program], text=True) == "7\n"
