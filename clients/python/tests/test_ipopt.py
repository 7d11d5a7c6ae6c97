import numpy as np
import pytest
import support as hs
from numpy.testing import assert_allclose
from scipy.optimize import OptimizeWarning

import saddle.ipopt as cyipopt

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
