import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import OptimizeWarning

import saddle

ca = pytest.importorskip("casadi")
from saddle.casadi import nlpsol  # noqa: E402

IPOPT = {"ipopt": {"print_level": 0, "sb": "yes", "tol": 1e-10}, "print_time": False}
UNARY = "sqrt exp log expm1 log1p sin cos tan asin acos atan sinh cosh tanh asinh atanh fabs sign floor ceil logic_not"
BINARY = "plus minus times rdivide power constpow hypot atan2 fmin fmax copysign fmod remainder"
LOGICAL = "lt le eq ne logic_and logic_or"
OPERATIONS = {
    **{name: lambda a, _, name=name: getattr(ca, name)(a) for name in UNARY.split()},
    **{name: getattr(ca, name) for name in BINARY.split() + LOGICAL.split()},
    "acosh": lambda a, _: ca.acosh(a + 2),
    "folded": lambda a, b: -(a**2) + (b + b) + 1 / a + a**2.5 + ca.fmin(a, ca.inf),
    "negative": lambda a, b: ca.sign(-a) + 2 * ca.copysign(a, -b) + ca.remainder(-5 * a, b) + ca.fmod(-5 * a, b),
    "if_else": lambda a, b: ca.if_else(a < b, a * b, ca.log(a - b)),
}


def pendulum(symbols):
    """Multiple shooting with a Runge–Kutta step, whose stages are shared. p is the first state and the gravity."""
    states, torques, p = symbols.sym("x", 2, 11), symbols.sym("u", 10), symbols.sym("p", 3)
    gaps = [states[:, 0] - p[:2]]
    for k in range(10):

        def slope(x, k=k):
            return ca.vertcat(x[1], p[2] * ca.sin(x[0]) + torques[k])

        gaps.append(states[:, k + 1] - states[:, k] - 0.1 * slope(states[:, k] + 0.05 * slope(states[:, k])))
    cost = ca.sumsqr(states) + 0.01 * ca.sumsqr(torques)
    return {"x": ca.vertcat(ca.vec(states), torques), "p": p, "f": cost, "g": ca.vertcat(*gaps)}


def assert_same(ours, theirs):
    assert ours.keys() == theirs.keys()
    for key, value in theirs.items():
        assert (type(ours[key]), ours[key].shape) == (ca.DM, value.shape), key
        assert_allclose(ours[key].full(), value.full(), atol=1e-5, err_msg=key)


@pytest.mark.parametrize("symbols", [ca.SX, ca.MX])
def test_each_call_answers_as_ipopt_does(symbols):
    nlp = pendulum(symbols)
    ours, theirs = nlpsol("s", nlp, IPOPT), ca.nlpsol("s", "ipopt", nlp, IPOPT)
    for p, torque, gap in [([0.3, 0, 9.8], 5, 0), ([-0.4, 0.2, 3], 2, 0), ([0.1, 0, 9.8], np.inf, 0.01)]:
        limits = np.r_[np.full(22, np.inf), np.full(10, torque)]
        inputs = {"p": p, "lbx": ca.DM(-limits), "ubx": limits, "lbg": -gap, "ubg": gap}
        assert_same(ours(**inputs), theirs(**inputs))
        assert ours.stats()["return_status"] == theirs.stats()["return_status"] == "Solve_Succeeded"


def test_multipliers_make_a_call_warm_and_no_call_remembers_another():
    with nlpsol("s", pendulum(ca.SX)) as solver:
        inputs = {"p": [0.3, 0, 9.8], "lbx": -5, "ubx": 5, "lbg": 0, "ubg": 0}
        first, cold = solver(**inputs), solver.stats()["iter_count"]
        assert_same(solver(**inputs, x0=first["x"], lam_x0=first["lam_x"], lam_g0=first["lam_g"]), first)
        assert solver.stats()["iter_count"] < cold / 2
        solver(**inputs)
        assert solver.stats()["iter_count"] == cold


@pytest.mark.parametrize("speed", [0, 1e-14, 1e-11, 1e-8])
def test_what_a_solve_leaves_of_zero_does_not_stall_the_next(speed):
    solver, warm = nlpsol("s", pendulum(ca.SX), {"max_iter": 20, "error_on_fail": True}), {}
    for k in range(20):
        answer = solver(p=[0.3 - k / 1000, speed, 9.8], lbx=-5, ubx=5, lbg=0, ubg=0, **warm)
        warm = {"x0": answer["x"], "lam_x0": answer["lam_x"], "lam_g0": answer["lam_g"]}
    assert_allclose(answer["x"].nonzeros()[:2], [0.281, speed], atol=1e-12)


@pytest.mark.parametrize("operation", OPERATIONS.values(), ids=OPERATIONS)
def test_an_operation_has_casadis_value_and_slopes(operation):
    x, p = ca.SX.sym("x"), ca.SX.sym("p", 2)
    value = operation(p[0], p[1])
    want = ca.Function("want", [p], [value, -ca.gradient(value, p)])([0.3, 0.7])
    got = nlpsol("s", {"x": x, "p": p, "f": (x - 1) ** 2 + value, "g": value})(p=[0.3, 0.7])
    assert_allclose(float(got["g"]), float(want[0]), rtol=1e-14)
    assert_allclose(got["lam_p"].full(), want[1].full(), atol=1e-8)


def test_log1p_and_expm1_keep_their_digits():
    x, p = ca.SX.sym("x"), ca.SX.sym("p")
    solver = nlpsol("s", {"x": x, "p": p, "f": x**2, "g": ca.vertcat(ca.log1p(p), ca.expm1(p))})
    for value in (1e-20, -1e-9, -0.999, 300):
        assert_allclose(solver(p=value)["g"].full().ravel(), [np.log1p(value), np.expm1(value)], rtol=1e-13)


def test_matrices_structural_zeros_and_inputs_in_order():
    x, p = ca.SX.sym("x", 2), ca.SX.sym("p", 2, 3)
    nlp = {"x": x, "p": p, "f": ca.sumsqr(x - p @ ca.DM([1, 2, 4])), "g": ca.vertcat(ca.SX(1, 1), x[1], 7)}
    table = np.arange(6).reshape(2, 3)
    x, _, g, _, lam_g, lam_p = nlpsol("s", nlp)([], table, [], [], [], [1, 30, 8], [], [])
    assert_allclose(ca.vertcat(x, g, lam_g).nonzeros(), [10, 30, 0, 30, 7, 0, 2, 0], atol=1e-6)
    assert_allclose(lam_p.full(), [[0, 0, 0], [-2, -4, -8]], atol=1e-6)


def test_a_parameter_need_not_have_a_derivative():
    x, p = ca.SX.sym("x"), ca.SX.sym("p", 2)
    solver = nlpsol("s", {"x": x, "p": p, "f": (x - 3) ** p[0] + ca.sqrt(p[1]) * x})
    assert_allclose(float(solver(p=[2, 0])["x"]), 3, atol=1e-7)


def test_a_long_sum_is_no_deep_expression():
    x = ca.SX.sym("x", 20_000)
    assert_allclose(nlpsol("s", {"x": x, "f": ca.sumsqr(x - 2)})()["x"].full(), 2, atol=1e-7)


def test_a_corner_follows_the_sign_of_its_parameter():
    x, p = ca.SX.sym("x"), ca.SX.sym("p")
    solver = nlpsol("s", {"x": x, "p": p, "f": p * ca.fabs(x) + (x - 1) ** 2})
    assert_allclose([float(solver(p=p, x0=1)["x"]) for p in (3, -2, 1)], [0, 2, 0.5], atol=1e-6)


def test_an_opti_model_is_solved_as_the_manual_says():
    opti = ca.Opti()
    x, p = opti.variable(2), opti.parameter()
    opti.minimize(ca.sumsqr(x - 3))
    opti.subject_to(x[0] + x[1] <= p)
    opti.set_value(p, 2)
    solver = nlpsol("s", {"x": opti.x, "p": opti.p, "f": opti.f, "g": opti.g})
    assert_allclose(solver(p=2, lbg=opti.value(opti.lbg), ubg=opti.value(opti.ubg))["x"].full(), 1, atol=1e-7)


def test_structs_state_the_variables_and_their_values():
    tools = pytest.importorskip("casadi.tools")
    x = tools.struct_symSX([tools.entry("a"), tools.entry("b", shape=2)])
    upper = x(ca.inf)
    upper["b"] = [1, 2]
    assert_allclose(nlpsol("s", {"x": x, "f": ca.sumsqr(x.cat - 3)})(ubx=upper)["x"].nonzeros(), [3, 1, 2], atol=1e-7)


def test_a_failure_is_in_the_statistics_unless_it_is_to_raise(capsys):
    x = ca.SX.sym("x")
    nlp, inputs = {"x": x, "f": x, "g": x**2}, {"x0": 1, "ubg": -1}
    solver = nlpsol("s", nlp, {"ipopt.print_level": 5})
    solver(**inputs)
    assert (solver.stats()["success"], solver.stats()["return_status"]) == (False, "Infeasible_Problem_Detected")
    assert solver.stats()["message"] in capsys.readouterr().out
    with pytest.raises(RuntimeError, match="limit of 1 iteration"):
        nlpsol("s", nlp, {"error_on_fail": True, "max_iter": 1})(**inputs)


def test_a_session_that_has_ended_is_opened_again():
    x, p = ca.SX.sym("x"), ca.SX.sym("p")
    client = saddle.Client()
    solver = nlpsol("s", {"x": x, "p": p, "f": (x - p) ** 2}, client=client)
    for value in (1, 2):
        assert_allclose(float(solver(p=value)["x"]), value)
        client.close()


def test_what_cannot_be_done_is_named():
    x, y = ca.SX.sym("x", 2), ca.MX.sym("y")
    nlp = {"x": x, "f": ca.sumsqr(x)}
    with pytest.raises(NotImplementedError, match="operation erf"):
        nlpsol("s", {"x": x, "f": ca.erf(x[0])})
    with pytest.raises(NotImplementedError, match="LinearInterpolant 'table'"):
        nlpsol("s", {"x": y, "f": ca.interpolant("table", "linear", [[0, 1, 2]], [1, 0, 1])(y)})
    with pytest.raises(TypeError, match="no name of a plugin"):
        nlpsol("s", "ipopt", nlp)
    with pytest.raises(ValueError, match="no integer variables"):
        nlpsol("s", nlp, {"discrete": [True, False]})
    with pytest.warns(OptimizeWarning, match="linear_solver"):
        solver = nlpsol("s", nlp, {"ipopt.linear_solver": "ma27"})
    for inputs, message in [
        ({"x0": [1, 2, 3]}, "x0 has 3 values"),
        ({"x0": [1, np.nan]}, r"x0\[1\] is nan"),
        ({"lbx": [0, 2], "ubx": 1}, r"lbx\[1\] is 2"),
        ({"lb": 0}, "no input 'lb'"),
        ({"x0": x}, "symbolic"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            solver(**inputs)
